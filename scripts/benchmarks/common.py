"""The labelled corpora, and the tables that results go into."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from puretopics import PureTopicsError
from puretopics.comparison.corpus import Prepared, prepare
from puretopics.ingest.read import read_files
from puretopics.ingest.text import TextOptions
from puretopics.model.fitted import Fitted
from puretopics.options import FitOptions
from puretopics.pipeline.fit import fit_counts
from puretopics.pipeline.method import DEFAULT, Method
from puretopics.shards.local import LocalCorpus

#: The corpus for the sections on size, and one that is shown but left out of the means.
LARGE, APART = "arxiv_large", "thucnews_titles_zh"


@dataclass(frozen=True)
class Labelled:
    path: Path

    @property
    def name(self) -> str:
        return self.path.name.partition(".")[0]

    @property
    def tokenized(self) -> bool:
        return ".tokens." in self.path.name

    def read(self) -> tuple[list[str], np.ndarray]:
        """The texts and their labels."""
        batches = list(read_files([self.path]))
        if not batches or not all("label" in batch.metadata and batch.texts for batch in batches):
            raise PureTopicsError(f'{self.path} needs a "text" and a "label" on each line.')
        texts = list(chain.from_iterable(batch.texts or () for batch in batches))
        return texts, np.concatenate([batch.metadata["label"] for batch in batches])

    def counted(self) -> tuple[Prepared, int]:
        """The documents with a known word, and the number of classes."""
        corpus = prepare(read_files([self.path]), TextOptions(tokenized=self.tokenized), "label").filled()
        return corpus, len(np.unique(np.asarray(corpus.labels)))


@dataclass(frozen=True)
class Setting:
    folder: Path
    seeds: int
    #: The folder that scripts/rivals.py has filled.
    rivals: Path | None = None

    def file(self, name: str) -> Path:
        path = self.folder / f"{name}.jsonl.gz"
        if not path.exists():
            raise PureTopicsError(f"This section needs {path}.")
        return path

    def corpora(self, without: Sequence[str] = (LARGE, APART)) -> Iterator[Labelled]:
        found = [Labelled(path) for path in sorted(self.folder.glob("*.jsonl*"))]
        if not found:
            raise PureTopicsError(f"{self.folder} holds no .jsonl file. Give a folder of labelled corpora.")
        for corpus in found:
            if corpus.name not in without:
                print(corpus.name, file=sys.stderr, flush=True)
                yield corpus


def fitted(counts: csr_matrix, options: FitOptions, method: Method = DEFAULT) -> Fitted:
    with LocalCorpus.of_counts(counts) as corpus:
        return fit_counts(corpus, {"words": list(map(str, range(counts.shape[1])))}, options, method=method)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Floats get three decimals."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(f"{c:.3f}" if isinstance(c, float) else str(c) for c in line) + " |" for line in lines
    )


def means(rows: Sequence[Sequence[Any]]) -> list[Any]:
    """A last row with the mean of each column of floats."""
    columns = list(zip(*rows, strict=True))[1:]
    return [
        "**mean**",
        *(float(np.mean(column)) if isinstance(column[0], float) else "" for column in columns),
    ]
