"""A corpus on this machine: cut into shards, and summed over by threads."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.ingest.records import Batch
from puretopics.ingest.strata import Strata
from puretopics.ingest.text import TermCounts, TermFrequencies, TextOptions, Vocabulary, count_terms
from puretopics.ingest.text.key_phrases import KeyPhrases
from puretopics.shards.entries import Entries
from puretopics.shards.shard import Shard, Step, add_up
from puretopics.shards.threads import Threads
from puretopics.storage.spool import Spool
from puretopics.storage.store import Store

#: Bytes kept in memory, of terms while reading and of shards while fitting. The rest goes to disk.
TERMS_BUDGET = 128 << 20
SHARDS_BUDGET = 256 << 20
#: From this many tokens, a corpus repays compiling the kernels.
LARGE = 10_000_000
#: The most in one shard.
_MOST_TOKENS = 3_000_000
_MOST_DOCUMENTS = 50_000


class Machine(ExitStack):
    """The threads and the room for shards that one corpus uses. Closing it frees all that was entered in it."""

    def __init__(self, jobs: int | None) -> None:
        super().__init__()
        # Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise every pass maps
        # fresh pages for its tables, which can take as long as filling them.
        np.empty(31 << 20, np.uint8)
        self.store = Store(SHARDS_BUDGET)
        self.callback(self.store.close)
        self.threads = Threads(jobs)
        self.callback(self.threads.close)


class LocalCorpus:
    """A `Corpus`. Closing it closes its machine, and so its samples too."""

    def __init__(self, machine: Machine, shards: list[Shard], n_words: int, *, large: bool) -> None:
        self.n_words = n_words
        self._machine = machine
        self._shards = shards
        self._large = large
        self._samples: dict[float, LocalCorpus] = {}

    @staticmethod
    def of_counts(
        counts: csr_matrix, jobs: int | None = None, vectors: np.ndarray | None = None, strata: np.ndarray | None = None
    ) -> "LocalCorpus":
        """A corpus from a matrix that is already checked and has sorted indices."""
        return _cut_counts(Machine(jobs), counts, vectors, strata, large=counts.nnz >= LARGE)

    def sum(self, step: Step, *arguments: Any) -> list[Any]:
        return add_up(self._machine.threads.map(lambda shard: step(shard, *arguments), self._shards))

    def sample(self, share: float) -> "LocalCorpus":
        if share not in self._samples:
            drawn = list(self._machine.threads.map(lambda shard: shard.sample(share), self._shards))
            counts = vstack([csr_matrix((0, self.n_words), dtype=np.float32), *(rows for rows, _ in drawn)], "csr")
            strata = np.concatenate([np.empty(0, int), *(own for _, own in drawn)])
            order = np.argsort(Entries.of(counts).fingerprints())  # So even rounding ignores the input's order.
            self._samples[share] = _cut_counts(self._machine, counts[order], None, strata[order], large=self._large)
        return self._samples[share]

    def close(self) -> None:
        self._machine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()


class _BatchTerms(NamedTuple):
    #: As `TermCounts.to_arrays` gives them.
    arrays: dict[str, np.ndarray]
    vectors: np.ndarray | None
    metadata: dict[str, list[str]]


@dataclass(frozen=True, eq=False)
class Terms:
    """Documents that are split into terms, and wait for a vocabulary."""

    frequencies: TermFrequencies
    _machine: Machine
    _batches: Spool[_BatchTerms]
    #: (batches + 1,): the documents and the tokens before each batch, and in all.
    _documents: np.ndarray
    _tokens: np.ndarray
    #: That of the vectors, or 0.
    _width: int

    @classmethod
    def read(
        cls, batches: Iterable[Batch], options: TextOptions, machine: Machine, key_phrases: KeyPhrases | None = None
    ) -> Self:
        def count(batch: Batch) -> tuple[TermCounts, TermFrequencies, np.ndarray | None, dict[str, list[str]]]:
            terms = count_terms(batch, options, key_phrases)
            return terms, terms.frequencies(), batch.vectors, batch.metadata

        spool: Spool[_BatchTerms] = Spool(TERMS_BUDGET)
        machine.callback(spool.close)
        total = TermFrequencies()
        sizes = [(0, 0)]
        width = 0
        for terms, frequencies, vectors, metadata in machine.threads.map(count, batches):
            spool.append(_BatchTerms(terms.to_arrays(), vectors, metadata))
            sizes.append((len(terms), len(terms.tokens)))
            total += frequencies
            if vectors is not None:
                width = vectors.shape[1]
        documents, tokens = np.cumsum(sizes, axis=0).T
        return cls(total, machine, spool, documents, tokens, width)

    def encode(self, vocabulary: Vocabulary, strata: Strata | None = None) -> LocalCorpus:
        large = bool(self._tokens[-1] >= LARGE)

        def build(span: tuple[int, int]) -> Shard:
            counts, vectors, values = self._project(vocabulary, strata, *span)
            places = None if strata is None else strata.place(values)
            return Shard.of(counts, self._machine.store, large=large, vectors=vectors, strata=places)

        shards = list(self._machine.threads.map(build, _spans(self._documents, self._tokens)))
        return LocalCorpus(self._machine, shards, len(vocabulary), large=large)

    def close(self) -> None:
        self._batches.close()

    def _project(
        self, vocabulary: Vocabulary, strata: Strata | None, start: int, stop: int
    ) -> tuple[csr_matrix, np.ndarray | None, list[str]]:
        """The counts and the vectors of a run of documents, and their values in the strata's column."""
        counts = []
        vectors = []
        values = []
        for number, (first, end) in enumerate(pairwise(self._documents)):
            if first < stop and start < end:
                arrays, given, metadata = self._batches[number]
                rows = slice(max(start - first, 0), stop - first)
                counts.append(vocabulary.project(TermCounts.from_arrays(arrays))[rows])
                if given is None:
                    given = np.zeros((end - first, self._width), np.float32)
                vectors.append(given[rows])
                if strata is not None:  # A stand-in for copies has no columns.
                    values += metadata.get(strata.column, [""] * (end - first))[rows]
        return vstack(counts, "csr"), np.vstack(vectors) if self._width else None, values


def _cut_counts(
    machine: Machine, counts: csr_matrix, vectors: np.ndarray | None, strata: np.ndarray | None, *, large: bool
) -> LocalCorpus:
    def build(span: tuple[int, int]) -> Shard:
        rows = slice(*span)
        own_vectors = None if vectors is None else vectors[rows]
        own_strata = None if strata is None else strata[rows]
        return Shard.of(counts[rows], machine.store, large=large, vectors=own_vectors, strata=own_strata)

    spans = _spans(np.arange(counts.shape[0] + 1), counts.indptr)
    return LocalCorpus(machine, list(machine.threads.map(build, spans)), counts.shape[1], large=large)


def _spans(documents: np.ndarray, tokens: np.ndarray) -> list[tuple[int, int]]:
    """Cut the corpus evenly, given both running totals. The cuts never depend on the number of threads.

    Each shard costs a words × topics table a pass, so a small corpus gets few.
    """
    wanted = 1 if tokens[-1] < 25_000 else 2 ** np.clip(np.round(np.log2(tokens[-1] / 1e6)), 1, 4)
    shards = int(max(wanted, np.ceil(tokens[-1] / _MOST_TOKENS)))
    cuts = np.interp(np.arange(1, shards) * tokens[-1] / shards, tokens, documents).astype(int)
    spans: list[tuple[int, int]] = []
    for first, end in pairwise(sorted({0, *cuts.tolist(), int(documents[-1])})):
        pieces = ceil((end - first) / _MOST_DOCUMENTS)
        spans += pairwise(np.linspace(first, end, pieces + 1).astype(int).tolist())
    return spans
