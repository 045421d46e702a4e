"""Rows that are not independent: which cluster each belongs to, and sums over each cluster's rows."""

from collections.abc import Iterable, Iterator
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from puretopics.ingest.grouping import require_column
from puretopics.ingest.read.column_names import column_values, match_column
from puretopics.ingest.records import Batch
from puretopics.shares.weights import sums_by
from puretopics.storage.spool import Spool

#: The numbers that one bucket of clusters holds.
_BUCKET = 4_000_000


class ClusterColumn:
    """Gives a key to each document as the batches are read. Without a column, each is a cluster of its own."""

    def __init__(self, name: str | None, id_column: str | None) -> None:
        self.name = name
        #: The documents whose cell is empty, each of which is taken to be independent.
        self.n_empty = 0
        self._id_names = ["id", id_column or "id"]
        self._present: dict[str, None] = {}
        self._n_read = 0

    def add(self, batch: Batch) -> np.ndarray:
        self._present.update(dict.fromkeys(batch.metadata))
        alone = -1 - np.arange(self._n_read, self._n_read + len(batch))  # Below any hash.
        self._n_read += len(batch)
        if self.name is None:
            return alone
        values = batch.ids if self._means_ids(self.name) else [cell.strip() for cell in column_values(batch, self.name)]
        hashes = _hash_values(values)
        self.n_empty += int((hashes < 0).sum())
        return np.where(hashes < 0, alone, hashes)

    def require(self) -> None:
        """After the last batch: that some batch had the column."""
        if self.name is not None and not self._means_ids(self.name):
            require_column(self.name, self._present, "cluster by")

    def _means_ids(self, name: str) -> bool:
        """Readers take the column of ids out of the others."""
        return match_column(name, self._present) is None and match_column(name, self._id_names) is not None


class Parts(NamedTuple):
    """A row for each cluster's part in each group."""

    clusters: np.ndarray
    groups: np.ndarray
    #: What is summed over a part's rows: their weights, and (parts, columns) any other numbers.
    sizes: np.ndarray
    sums: np.ndarray

    def take(self, rows: np.ndarray) -> "Parts":
        return Parts(*(field[rows] for field in self))


def gather_parts(pieces: Iterable[Parts]) -> Iterator[Parts]:
    """Buckets of whole clusters. A cluster's rows may lie anywhere in the input, so they wait on disk."""
    spool: Spool[Parts] = Spool()
    n_numbers = 0
    for piece in pieces:
        if len(piece.clusters):
            parts = sum_parts(piece)
            spool.append(parts)
            n_numbers += parts.sums.size
    n_buckets = n_numbers // _BUCKET + 1
    for bucket in range(n_buckets if len(spool) else 0):
        parts = join_parts(parts.take(parts.clusters % n_buckets == bucket) for parts in spool)
        if len(parts.clusters):
            yield sum_parts(parts)


def join_parts(pieces: Iterable[Parts]) -> Parts:
    return Parts(*map(np.concatenate, zip(*pieces, strict=True)))


def sum_parts(parts: Parts) -> Parts:
    """Add up the rows that have the same cluster and group."""
    first, rows = number_pairs(parts.clusters, parts.groups)
    sums = sums_by(rows, len(first), parts.sums)
    return Parts(parts.clusters[first], parts.groups[first], np.bincount(rows, parts.sizes), sums)


def number_pairs(clusters: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first row of each pair of a cluster and a code that occurs, and the number of each row's pair."""
    ranks = np.unique(clusters, return_inverse=True)[1]
    _, first, rows = np.unique(ranks * (int(codes.max()) + 1) + codes, return_index=True, return_inverse=True)
    return first, rows


def _hash_values(values: list[str]) -> np.ndarray:
    """56 bits for each value, and -1 for an empty one."""
    hashes = {
        value: int.from_bytes(blake2b(value.encode(errors="replace"), digest_size=7).digest()) for value in set(values)
    }
    hashes[""] = -1
    return np.array([hashes[value] for value in values], np.int64)
