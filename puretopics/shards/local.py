"""A corpus on this machine: read once, cut into shards, and summed over by threads."""

from collections.abc import Callable, Iterable
from copy import copy
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.ingest.records import Batch
from puretopics.ingest.text import TermCounts, TermFrequencies, TextOptions, Vocabulary, count_terms
from puretopics.shards.entries import Entries
from puretopics.shards.shard import Shard, Step, add_up
from puretopics.shards.threads import Threads
from puretopics.storage.store import Store

Result = TypeVar("Result")

#: Bytes kept in memory, of terms while reading and of shards while fitting. The rest goes to disk.
TERMS_BUDGET = 128 << 20
SHARDS_BUDGET = 256 << 20
#: From this many tokens, a corpus repays compiling the kernels.
LARGE = 10_000_000
_MOST_TOKENS = 3_000_000
_MOST_DOCUMENTS = 50_000


class LocalCorpus:
    """Call `read`, choose a vocabulary from its frequencies, call `encode`; then `sum` as often as needed."""

    def __init__(self, jobs: int | None = None) -> None:
        # Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise every pass maps
        # fresh pages for its tables, which can take as long as filling them.
        np.empty(31 << 20, np.uint8)
        self.n_words, self._large, self._width = 0, False, 0
        self._threads = Threads(jobs)
        self._terms, self._store = Store(TERMS_BUDGET), Store(SHARDS_BUDGET)
        self._sizes: list[tuple[int, int]] = []
        self._names: list[str] = []
        self._shards: list[Shard] = []
        self._samples: dict[float, LocalCorpus] = {}

    def read(self, batches: Iterable[Batch], options: TextOptions) -> TermFrequencies:
        def count(batch: Batch) -> tuple[TermCounts, TermFrequencies, np.ndarray | None]:
            terms = count_terms(batch, options)
            return terms, terms.frequencies(), batch.vectors

        total, self._sizes = TermFrequencies(), []
        for terms, frequencies, vectors in self._threads.map(count, batches):
            arrays = terms.to_arrays()
            self._names = list(arrays)
            for name, array in arrays.items():
                self._terms[len(self._sizes), name] = array
            self._terms[len(self._sizes), "vectors"] = np.empty(0) if vectors is None else vectors
            self._width = self._width if vectors is None else vectors.shape[1]
            self._sizes.append((len(terms), len(terms.tokens)))
            total += frequencies
        return total

    def encode(self, vocabulary: Vocabulary) -> None:
        self.n_words = len(vocabulary)
        documents, tokens = np.cumsum([(0, 0), *self._sizes], axis=0).T
        self._large = tokens[-1] >= LARGE

        def build(span: tuple[int, int]) -> Shard:
            pieces, vectors = [], []
            for number, (first, end) in enumerate(pairwise(documents)):
                if first < span[1] and span[0] < end:
                    terms = TermCounts.from_arrays({name: self._terms[number, name] for name in self._names})
                    rows, given = slice(max(span[0] - first, 0), span[1] - first), self._terms[number, "vectors"]
                    pieces.append(vocabulary.project(terms)[rows])
                    vectors.append(
                        given[rows] if given.size else np.zeros((pieces[-1].shape[0], self._width), np.float32)
                    )
            return Shard.of(
                vstack(pieces, "csr"),
                self._store,
                large=self._large,
                vectors=np.vstack(vectors) if self._width else None,
            )

        self._shards = list(self._threads.map(build, _spans(documents, tokens)))
        self._terms.close()

    @classmethod
    def of_counts(cls, counts: csr_matrix, jobs: int | None = None, vectors: np.ndarray | None = None) -> "LocalCorpus":
        """A corpus from a matrix that is already checked and has sorted indices."""
        corpus = cls(jobs)
        corpus._large = counts.nnz >= LARGE
        corpus._cut(counts, vectors)
        return corpus

    def sample(self, share: float) -> "LocalCorpus":
        if share not in self._samples:
            part = self._samples[share] = copy(self)
            rows = self._threads.map(lambda shard: shard.sample(share), self._shards)
            counts = vstack([csr_matrix((0, self.n_words), dtype=np.float32), *rows], "csr")
            part._cut(counts[np.argsort(Entries.of(counts).fingerprints())])  # So even rounding ignores the order.
        return self._samples[share]

    def _cut(self, counts: csr_matrix, vectors: np.ndarray | None = None) -> None:
        self.n_words, self._samples = counts.shape[1], {}
        spans = _spans(np.arange(counts.shape[0] + 1), counts.indptr)

        def build(span: tuple[int, int]) -> Shard:
            some = None if vectors is None else vectors[slice(*span)]
            return Shard.of(counts[slice(*span)], self._store, large=self._large, vectors=some)

        self._shards = list(self._threads.map(build, spans))

    def sum(self, step: Step, *arguments: Any) -> list[Any]:
        return add_up(self._threads.map(lambda shard: step(shard, *arguments), self._shards))

    def run(self, job: Callable[[], Result]) -> Result:
        """Run a whole fit. A corpus on a cluster starts it again here when it loses a worker."""
        return job()

    def close(self) -> None:
        self._threads.close()
        self._terms.close()
        self._store.close()

    def __enter__(self) -> "LocalCorpus":
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()


def _spans(documents: np.ndarray, tokens: np.ndarray) -> list[tuple[int, int]]:
    """Cut the corpus evenly, given both running totals. The cuts never depend on the number of threads.

    Each shard costs a words × topics table a pass, so a small corpus gets few.
    """
    wanted = 1 if tokens[-1] < 25_000 else 2 ** np.clip(np.round(np.log2(tokens[-1] / 1e6)), 1, 4)
    shards = int(max(wanted, np.ceil(tokens[-1] / _MOST_TOKENS)))
    cuts = np.interp(np.arange(1, shards) * tokens[-1] / shards, tokens, documents).astype(int)
    spans: list[tuple[int, int]] = []
    for first, end in pairwise(sorted({0, *cuts.tolist(), int(documents[-1])})):
        pieces = -(-(end - first) // _MOST_DOCUMENTS)
        spans += pairwise(np.linspace(first, end, pieces + 1).astype(int).tolist())
    return spans
