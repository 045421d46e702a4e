import bz2
import gzip
import json
import lzma
import subprocess
import sys
import tracemalloc
import zipfile

import pytest

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import batching, json_file, limits, read_files, streams


@pytest.mark.parametrize(
    ("name", "template"),
    [
        ("a.txt", "%s"),
        ("a.md", "%s"),
        ("a.csv", 'id,text\n1,"%s'),
        ("a.jsonl", '{"text": "%s"}'),
        ("a.json", '[{"text": "%s"}]'),
    ],
)
def test_a_document_past_the_limit_is_refused(name, template, read, saved, monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT_CHARACTERS", 1000)
    monkeypatch.setattr(streams, "CHUNK_BYTES", 100)
    with pytest.raises(PureTopicsError, match=f"{name}.*limit of 1,000 characters"):
        read(saved(name, template % ("word " * 1000)))


@pytest.mark.parametrize("name", ["a.json", "a.jsonl"])
@pytest.mark.parametrize("depth", [101, 100_000])
def test_deep_nesting_is_refused(name, depth, read, saved):
    with pytest.raises(PureTopicsError, match="line 1.*100 levels"):
        read(saved(name, '{"text": "a", "b": ' + "[" * depth + "]" * depth + "}"))


def test_a_zip_that_expands_too_far_is_refused(read, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_ALLOWANCE", 1000)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.txt", "a" * 2_000_000)
    with pytest.raises(PureTopicsError, match="500 times"):
        read(tmp_path / "a.zip")


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_gigabytes_in_a_small_file_are_refused_under_a_memory_cap(saved):
    script = (
        "import resource, sys\n"
        "resource.setrlimit(resource.RLIMIT_DATA, (400_000_000, 400_000_000))\n"
        "from puretopics.ingest.read import read_files\n"
        "list(read_files(sys.argv[1:]))"
    )
    path = saved("a.txt.bz2", bz2.compress(b"a" * 4_000_000) * 2000)
    result = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert "PureTopicsError" in result.stderr and "500 times" in result.stderr


def test_millions_of_blank_lines_are_refused_before_the_first_batch(saved):
    path = saved("a.txt.gz", gzip.compress(b"\n" * 4_000_000) * 200)
    with pytest.raises(PureTopicsError, match="50 lines"):
        next(read_files([path]))


def test_a_compressed_file_cut_short_is_refused(read, saved):
    with pytest.raises(PureTopicsError, match="cut short"):
        read(saved("a.txt.gz", gzip.compress(b"rain\n" * 100)[:-6]))


@pytest.mark.parametrize("name", ["a.txt", "a.csv", "a.jsonl", "a.json", "wrapped.json"])
def test_a_file_streams_in_a_fraction_of_its_size(name, saved, monkeypatch):
    monkeypatch.setattr(batching, "BATCH_CHARACTERS", 50_000)
    monkeypatch.setattr(json_file, "WINDOW", 50_000)
    monkeypatch.setattr(streams, "CHUNK_BYTES", 20_000)
    records = [{"text": "word " * 400}] * 3000
    lines = "".join(record["text"] + "\n" for record in records)
    content = {
        "a.txt": lines,
        "a.csv": "text\n" + lines,
        "a.jsonl": "\n".join(map(json.dumps, records)),
        "a.json": json.dumps(records),
        "wrapped.json": json.dumps({"data": records}),
    }[name]
    path = saved(name, content)
    tracemalloc.start()
    try:
        documents = sum(map(len, read_files([path])))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert documents == 3000 and peak < len(content) / 3


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("padding", [0, 4, 20_000])
def test_every_part_of_a_compressed_file_is_read(pack, padding, read, saved):
    content = b"".join(pack(part) + bytes(padding) for part in (b"a\n", b"", b"b\n"))
    assert read(saved("a.txt", content)).texts == ["a", "b"]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("damage", [lambda part: b"?" + part[1:], lambda part: part[:12] + bytes(30), lambda p: p[:-5]])
def test_a_damaged_later_part_is_refused(pack, damage, read, saved):
    with pytest.raises(PureTopicsError, match="damaged or cut short"):
        read(saved("a.txt", pack(b"a\n") + damage(pack(b"b\n"))))


def test_reading_small_text_files_imports_nothing_slow(saved):
    script = (
        "import sys; from puretopics.ingest.read import read_files\nlist(read_files(sys.argv[1:])); print(*sys.modules)"
    )
    paths = [saved("a.txt", "é\n"), saved("a.csv", "id,text\n1,é\n"), saved("a.jsonl", '{"text": "é"}\n')]
    loaded = subprocess.check_output([sys.executable, "-c", script, *paths], text=True).split()
    assert not {"numpy", "pandas", "pyarrow", "openpyxl", "chardet", "pypdf", "bibtexparser", "email"} & set(loaded)
