"""A sparse documents × words matrix over the words that it uses, and its products."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_matrix

from puretopics import kernels


@dataclass(frozen=True, eq=False)
class Entries:
    """Document d holds `values[j]` of the word `words[columns[j]]`, for j in `starts[d]:starts[d + 1]`."""

    starts: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    words: np.ndarray
    #: Whether the corpus is large enough to repay compiling.
    large: bool = False

    @classmethod
    def of(cls, counts: csr_matrix, *, large: bool = False) -> Self:
        present = np.zeros(counts.shape[1], bool)
        present[counts.indices] = True
        columns = (np.cumsum(present, dtype=np.int32) - 1)[counts.indices]
        starts = counts.indptr.astype(np.int32)
        values = counts.data.astype(np.float32)
        return cls(starts, columns, values, np.flatnonzero(present), large)

    def with_values(self, values: np.ndarray) -> Self:
        return replace(self, values=values)

    @cached_property
    def matrix(self) -> csr_matrix:
        """(documents, own words)"""
        return csr_matrix((self.values, self.columns, self.starts), (len(self.starts) - 1, len(self.words)))

    @property
    def compiled(self) -> bool:
        return self.large and kernels.enabled()

    @property
    def sizes(self) -> np.ndarray:
        """(documents,): how many different words each holds."""
        return np.diff(self.starts)

    def gather(self, table: np.ndarray, dtype: type | None = None) -> np.ndarray:
        """(documents, columns): counts @ table, for a table with a row for every word of the vocabulary."""
        dtype = dtype or table.dtype.type
        all_float32 = dtype is np.float32 and table.dtype == np.float32
        if self.compiled and table.ndim == 2 and all_float32:
            from puretopics.kernels.sparse import gather

            sums = np.zeros((len(self.starts) - 1, table.shape[1]), np.float32)
            gather(self.starts, self.columns, self.values, self.words, np.ascontiguousarray(table), sums)
            return sums
        if len(self.words) < len(table):
            table = table.take(self.words, axis=0)
        return self.matrix @ table.astype(dtype, copy=False)

    def scatter(self, table: np.ndarray) -> np.ndarray:
        """(own words, columns): countsᵀ @ table, for a table with a row a document.

        The sum is in float64, so the order of the documents hardly changes a digit. In a large corpus a
        float32 table is summed in float32, which is twice as quick.
        """
        return self.matrix.T @ (table if self.large and table.ndim == 2 else table.astype(float, copy=False))

    def weighted_sums(self, weights: csr_matrix) -> csr_matrix:
        """(columns, own words): weightsᵀ @ counts, for sparse float64 weights with a row a document."""
        return weights.T.tocsr() @ self.matrix

    def document_sums(self) -> np.ndarray:
        return segment_sums(self.values, self.starts)

    def fingerprints(self) -> np.ndarray:
        """A 48-bit hash of each document's words: it can stand in for a random draw that ignores their order."""
        words = _mixed(self.words.astype(np.uint64) + np.uint64(1)).take(self.columns)
        words += np.ascontiguousarray(self.values, np.float32).view(np.uint32)
        return _mixed(segment_sums(_mixed(words), self.starts, np.uint64)) >> np.uint64(16)


def segment_sums(values: np.ndarray, starts: np.ndarray, dtype: type = float) -> np.ndarray:
    """The sum of `values[starts[i]:starts[i + 1]]` for each i; the last start is the number of values."""
    sums: np.ndarray = np.zeros(len(starts) - 1, dtype)
    filled = np.flatnonzero(np.diff(starts))
    if len(filled):
        sums[filled] = np.add.reduceat(values, starts[filled], dtype=dtype)
    return sums


def _mixed(numbers: np.ndarray) -> np.ndarray:
    numbers = numbers * np.uint64(0x9E3779B97F4A7C15)
    numbers ^= numbers >> np.uint64(29)
    numbers *= np.uint64(0xBF58476D1CE4E5B9)
    return numbers
