"""One shard of documents, and what a step over shards may return."""

from collections.abc import Callable, Collection, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np
from scipy.sparse import csr_matrix, issparse

from puretopics.records import NO_STRATUM
from puretopics.shards.entries import Entries
from puretopics.storage.store import Store


@dataclass(frozen=True)
class WordRows:
    """Some rows of a table with `height` rows, one a word. The other rows are zero."""

    words: np.ndarray
    rows: np.ndarray
    height: int


class Shard:
    """Some documents' counts, which never change. Without a store they are all in memory."""

    def __init__(
        self,
        entries: Entries,
        n_words: int,
        store: Store | None = None,
        vectors: np.ndarray | None = None,
        strata: np.ndarray | None = None,
    ) -> None:
        self.documents = len(entries.starts) - 1
        self.n_words = n_words
        self._words = entries.words
        self._large = entries.large
        self._store = store or Store(None)
        #: Sets this shard's keys apart from those of others in the store.
        self._name = object()
        self._states: dict[Hashable, Any] = {}
        self._derived: set[Hashable] = set()
        self._store[self._name, "starts"] = entries.starts
        self._store[self._name, "columns"] = entries.columns
        self._store[self._name, "values"] = entries.values
        self._has_vectors = vectors is not None
        if vectors is not None:
            self._store[self._name, "vectors"] = vectors
        self._has_strata = strata is not None
        if strata is not None:
            self._store[self._name, "strata"] = strata

    @classmethod
    def of(
        cls,
        counts: csr_matrix,
        store: Store | None = None,
        *,
        large: bool = False,
        vectors: np.ndarray | None = None,
        strata: np.ndarray | None = None,
    ) -> Self:
        return cls(Entries.of(counts, large=large), counts.shape[1], store, vectors, strata)

    def entries(self, values: np.ndarray | None = None) -> Entries:
        """The counts, or other values in their places."""
        values = self._store[self._name, "values"] if values is None else values
        starts = self._store[self._name, "starts"]
        return Entries(starts, self._store[self._name, "columns"], values, self._words, self._large)

    @property
    def lengths(self) -> np.ndarray:
        """(documents,): how many tokens each has."""
        return self.derived(_lengths)

    @property
    def vectors(self) -> np.ndarray | None:
        """As in `Batch`."""
        return self._store[self._name, "vectors"] if self._has_vectors else None

    @property
    def strata(self) -> np.ndarray:
        """(documents,): the stratum of each, or `NO_STRATUM`."""
        return self._store[self._name, "strata"] if self._has_strata else np.full(self.documents, NO_STRATUM)

    def filled(self, *, with_vectors: bool) -> np.ndarray:
        """(documents,): whether each has a word, or else a vector."""
        vectors = self.vectors if with_vectors else None
        return self.lengths > 0 if vectors is None else (self.lengths > 0) | vectors.any(1)

    @property
    def fingerprints(self) -> np.ndarray:
        return self.derived(_fingerprints)

    def derived(self, function: Callable[..., np.ndarray], *arguments: Hashable) -> np.ndarray:
        """What a module-level function makes of this shard alone; computed once."""
        key = self._name, function, arguments
        if key not in self._derived:
            self._store[key] = function(self, *arguments)
            self._derived.add(key)
        return self._store[key]

    def widened(self, table: csr_matrix) -> csr_matrix:
        """From a column for each of this shard's own words to one for each word of the vocabulary."""
        columns = self._words.astype(np.int32).take(table.indices)
        return csr_matrix((table.data, columns, table.indptr), (table.shape[0], self.n_words))

    def sample(self, share: float) -> tuple[csr_matrix, np.ndarray]:
        """The counts and strata of about this share of the documents, chosen by their words alone."""
        drawn = (self.fingerprints >> np.uint64(16)) < share * 2**32
        return self.widened(self.entries().matrix[drawn]), self.strata[drawn]

    def word_rows(self, rows: np.ndarray) -> WordRows:
        """Mark a table whose rows are this shard's own words."""
        return WordRows(self._words, rows, self.n_words)

    def hold(self, key: int, state: Any, wanted: Collection[int]) -> None:
        """Keep a named tuple of arrays, and let go of those no longer wanted. Only `shards.state` calls it."""
        for old in [old for old in self._states if old not in wanted]:
            for name in self._states.pop(old)._fields:
                self._store.discard((self._name, old, name))
        self._states[key] = type(state)
        for name, array in state._asdict().items():
            self._store[self._name, key, name] = array

    def held(self, key: int) -> Any:
        kind = self._states[key]
        return kind(*(self._store[self._name, key, name] for name in kind._fields))


def _lengths(shard: Shard) -> np.ndarray:
    return shard.entries().document_sums()


def _fingerprints(shard: Shard) -> np.ndarray:
    return shard.entries().fingerprints()


#: A module-level function (shard, *arguments) that returns a tuple of numbers, arrays, CSR matrices,
#: `WordRows` or sets, which are united. They must be its own, for the first shard's are added to in place.
Step = Callable[..., tuple[Any, ...]]


class Corpus(Protocol):
    """Documents × words counts, wherever they are kept."""

    n_words: int

    def sum(self, step: Step, *arguments: Any) -> list[Any]:
        """Run a step on every shard and add the results up, term by term."""

    def sample(self, share: float) -> "Corpus":
        """About this share of the documents, kept where they are and for as long as this corpus is."""


def add_up(results: Iterable[Iterable[Any]]) -> list[Any]:
    """Add steps' results in the order given; `WordRows` and sparse matrices become whole tables."""
    totals: list[Any] = []
    for result in results:
        for place, term in enumerate(result):
            if place == len(totals):
                totals.append(_start_total(term))
            elif issparse(term):
                rows = np.repeat(np.arange(term.shape[0]) * term.shape[1], np.diff(term.indptr))
                totals[place].reshape(-1)[rows + term.indices] += term.data
            elif isinstance(term, WordRows):
                totals[place][term.words] += term.rows
            elif isinstance(term, set):
                totals[place] |= term
            else:
                totals[place] += term
    return totals


def _start_total(term: Any) -> Any:
    if issparse(term):
        return term.toarray()
    if not isinstance(term, WordRows):
        return term
    if len(term.words) == term.height:
        return term.rows
    table = np.zeros((term.height, *term.rows.shape[1:]), term.rows.dtype)
    table[term.words] = term.rows
    return table
