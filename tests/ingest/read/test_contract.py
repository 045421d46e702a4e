"""What every format promises: the same documents, in order, in the same batches."""

import bz2
import gzip
import io
import lzma
import random
import sys
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import scipy.io
import scipy.sparse
from gensim import corpora

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import batching, streams

TEXTS = [
    "Der Bäcker öffnet früh",
    "",
    "NA",
    'She said "no", twice; then left',
    "下雨了\u2028हिन्दी",
    "last one",
]
IDS = ["007", "008", "x", "1.10", "NA", "12"]
LABELS = ["a", "", "null", "01", "b", "c"]
FRAME = pd.DataFrame({"id": IDS, "text": TEXTS, "label": LABELS})
COUNTS = [[0, 0, 0, 0], [2, 0, 1, 0], [0, 0, 0, 0], [1, 70000, 0, 3], [0, 1, 0, 0], [0, 0, 0, 0]]
BAGS = [[(word, count) for word, count in enumerate(row) if count] for row in COUNTS]
WORDS = ["rain", "café", "007", "NA"]


def _bags(corpus_class):
    return lambda path: corpus_class.serialize(str(path), BAGS, id2word=dict(enumerate(WORDS)))


WRITERS = {
    "a.txt": lambda path: path.write_bytes("".join(text + "\n" for text in TEXTS).encode()),
    "a.csv": lambda path: FRAME.to_csv(path, index=False),
    "a.tsv": lambda path: FRAME.to_csv(path, index=False, sep="\t"),
    "a.jsonl": lambda path: FRAME.to_json(path, orient="records", lines=True, force_ascii=False),
    "a.json": lambda path: FRAME.to_json(path, orient="records", indent=2),
    "columns.json": lambda path: FRAME.to_json(path),
    "index.json": lambda path: FRAME.to_json(path, orient="index"),
    "split.json": lambda path: FRAME.to_json(path, orient="split"),
    "table.json": lambda path: FRAME.to_json(path, orient="table", index=False),
    "a.xlsx": lambda path: FRAME.to_excel(path, index=False),
    "a.parquet": lambda path: FRAME.to_parquet(path),
    "a.sav": lambda path: pyreadstat.write_sav(FRAME, path),
    "a.zsav": lambda path: pyreadstat.write_sav(FRAME, path, compress=True),
    "a.dta": lambda path: FRAME.to_stata(path, write_index=False, version=118),
    "a.mm": _bags(corpora.MmCorpus),
    "a.uci": _bags(corpora.UciCorpus),
    "a.ldac": _bags(corpora.BleiCorpus),
    "by-column.mtx": lambda path: scipy.io.mmwrite(path, scipy.sparse.csc_matrix(np.array(COUNTS))),
}
PACKERS = {".gz": gzip.compress, ".bz2": bz2.compress, ".xz": lzma.compress}


@pytest.fixture(params=WRITERS)
def sample(request, tmp_path):
    path = tmp_path / request.param
    WRITERS[request.param](path)
    return path


@pytest.mark.parametrize("way", ["plain", *PACKERS, ".zip", "piped"])
def test_every_format_gives_the_same_documents(sample, way, read, monkeypatch):
    monkeypatch.setattr(batching, "BATCH_DOCUMENTS", 4)
    path = sample if way == "plain" else sample.with_name(sample.name + way)
    if way in PACKERS:
        path.write_bytes(PACKERS[way](sample.read_bytes()))
    elif way == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(sample, sample.name)
    elif way == "piped":
        path = "-"
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(sample.read_bytes())))

    found = read(path)

    assert found.sizes == [4, 2]
    is_counts = sample.suffix in (".mm", ".mtx", ".uci", ".ldac")
    assert (found.counts, found.texts) == ((COUNTS, []) if is_counts else (None, TEXTS))
    if is_counts or sample.suffix == ".txt":
        assert found.ids == list("123456")
    else:
        assert (found.ids, found.metadata) == (IDS, {"label": LABELS})
        assert "text from column 'text', ids from 'id'" in found.notices
    if sample.suffix in (".uci", ".ldac") and way not in (".zip", "piped"):
        assert found.words == WORDS


def test_batches_are_cut_by_the_documents_alone(sample, read, read_object, monkeypatch):
    monkeypatch.setattr(batching, "BATCH_CHARACTERS", 24)
    monkeypatch.setattr(batching, "BATCH_NONZEROS", 2)
    monkeypatch.setattr(streams, "CHUNK_BYTES", 64)
    found = read(sample)
    assert found.sizes == read_object(found.counts or TEXTS).sizes == ([2, 2, 2] if found.counts else [3, 1, 2])


@pytest.mark.parametrize("packer", [bytes, gzip.compress])
def test_a_damaged_file_is_read_or_refused_by_name(sample, packer, read):
    whole, rng = packer(sample.read_bytes()), random.Random(0)
    for _ in range(12):
        data = bytearray(whole[: rng.choice([len(whole), rng.randrange(len(whole))])])
        for _ in range(rng.randrange(4) if data else 0):
            data[rng.randrange(len(data))] = rng.choice([*b'"\n,:{[-9 \0', rng.randrange(256)])
        sample.write_bytes(data)
        try:
            found = read(sample)
        except PureTopicsError as error:
            assert sample.name in str(error) and "\n" not in str(error)
        else:
            assert len(found.ids) == len(found.counts or found.tokens or found.texts)
