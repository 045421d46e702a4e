"""One shard of documents, and what a step over shards may return."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.shards.lanes import kernel
from puretopics.shards.store import Store


class Entries(NamedTuple):
    """Document d holds `values[j]` of the word `words[columns[j]]`, for j in `starts[d]:starts[d + 1]`."""

    starts: np.ndarray
    columns: np.ndarray
    words: np.ndarray
    values: np.ndarray


@dataclass(frozen=True)
class WordRows:
    """Some rows of a table with `height` rows, one a word. The other rows are zero."""

    words: np.ndarray
    rows: np.ndarray
    height: int


class Shard:
    """Some documents' counts, and the arrays that stages leave with them from one pass to the next."""

    def __init__(self, counts: csr_matrix, store: Store) -> None:
        self.documents, self.height = counts.shape
        self._store, self._name = store, object()
        present = np.zeros(self.height, bool)
        present[counts.indices] = True
        self._words = np.flatnonzero(present).astype(np.int32)
        self["starts"] = counts.indptr.astype(np.int64)
        self["columns"] = (np.cumsum(present, dtype=np.int32) - 1)[counts.indices]
        self["counts"] = counts.data.astype(np.float32)

    def __getitem__(self, name: str) -> np.ndarray:
        return self._store[self._name, name]

    def __setitem__(self, name: str, array: np.ndarray) -> None:
        self._store[self._name, name] = array

    def discard(self, name: str) -> None:
        self._store.discard((self._name, name))

    def entries(self, damped: bool = False) -> Entries:
        values = self["counts"]
        return Entries(self["starts"], self["columns"], self._words, damp(values) if damped else values)

    def sample(self, share: float) -> csr_matrix:
        """About this share of the documents, chosen by their words and so wherever they stand."""
        entries = self.entries()
        counts = csr_matrix(
            (entries.values, self._words[entries.columns], entries.starts), (self.documents, self.height)
        )
        return counts[fingerprints(entries) >> np.uint64(16) < share * 2**32]

    def word_rows(self, rows: np.ndarray) -> WordRows:
        """Mark a table whose rows are this shard's own words."""
        return WordRows(self._words, rows, self.height)


_DAMPED = (1 + np.log(np.maximum(np.arange(256), 1))).astype(np.float32)


@kernel
def damp(counts: np.ndarray) -> np.ndarray:
    """1 + log(count): in real text a word's second use says much less than its first."""
    result = np.empty_like(counts)
    for at, count in enumerate(counts):
        if count < 256 and count == np.uint8(count):
            result[at] = _DAMPED[np.uint8(count)]
        else:
            result[at] = count if count < 1 else 1 + np.log(count)
    return result


@kernel
def document_sums(starts: np.ndarray, values: np.ndarray) -> np.ndarray:
    sums = np.zeros(len(starts) - 1)
    for document in range(len(sums)):
        for at in range(starts[document], starts[document + 1]):
            sums[document] += values[at]
    return sums


@kernel
def word_sums(entries: Entries, weights: np.ndarray) -> np.ndarray:
    """For each of the shard's words, its values summed over documents with the given weights."""
    starts, columns, words, values = entries
    sums = np.zeros(len(words))
    for document, weight in enumerate(weights):
        for at in range(starts[document], starts[document + 1]):
            sums[columns[at]] += weight * values[at]
    return sums


@kernel
def fingerprints(entries: Entries) -> np.ndarray:
    """A hash of each document's words: it can stand in for a random draw that ignores their order."""
    starts, columns, words, values = entries
    hashes = np.zeros(len(starts) - 1, np.uint64)
    for document in range(len(hashes)):
        state = np.uint64(0)
        for at in range(starts[document], starts[document + 1]):
            state = (state + np.uint64(words[columns[at]] + 1)) * np.uint64(0x9E3779B97F4A7C15)
            state = (state ^ (state >> np.uint64(29))) + np.uint64(min(values[at], 1e15) * 1024)
        hashes[document] = (state * np.uint64(0xBF58476D1CE4E5B9)) >> np.uint64(16)
    return hashes


#: A module-level function (shard, *arguments) that returns a tuple of numbers, arrays, `WordRows` or sets.
#: They must be its own, for the first shard's are added to in place.
Step = Callable[..., tuple[Any, ...]]


class Corpus(Protocol):
    """Documents × words counts, wherever they are kept."""

    n_words: int

    def sum(self, step: Step, *arguments: Any) -> list[Any]:
        """Run a step on every shard and add the results up, term by term."""

    def sample(self, share: float) -> "Corpus":
        """About this share of the documents, kept where they are and for as long as this corpus is."""


def add_up(results: Iterable[Iterable[Any]]) -> list[Any]:
    """Add steps' results in the order given; `WordRows` become whole tables, and sets are united.

    Sums are float64 and their terms float32, so the order of the documents hardly changes a digit.
    """
    totals: list[Any] = []
    for result in results:
        for place, term in enumerate(result):
            first = place == len(totals)
            if isinstance(term, WordRows) and first and len(term.words) == term.height:
                totals.append(term.rows)
            elif isinstance(term, WordRows):
                if first:
                    totals.append(np.zeros((term.height, *term.rows.shape[1:])))
                if len(term.words):
                    table = totals[place].reshape(term.height, -1)
                    _add_rows(table, term.words, term.rows.reshape(len(term.words), -1))
            elif first:
                totals.append(term)
            elif isinstance(term, set):
                totals[place] |= term
            else:
                totals[place] += term
    return totals


@kernel
def _add_rows(total: np.ndarray, words: np.ndarray, rows: np.ndarray) -> None:
    for place, word in enumerate(words):
        target, source = total[word], rows[place]
        for column in range(len(source)):
            target[column] += source[column]
