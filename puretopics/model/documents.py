"""A corpus counted in a model's words, for the tools that look at it more than once. A large one lies on disk."""

import json
import weakref
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.ingest.openings import openings
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.vocabulary import DiscountingVocabulary
from puretopics.model.fitted import Fitted
from puretopics.model.passages import unit_batches
from puretopics.storage.store import Store

_QUOTED = 70
#: The bytes that one spool keeps in memory.
SPOOL_BUDGET = 32 << 20


class Spool:
    """Records that can be read again in their order. A record's fields are arrays, or values that JSON can hold."""

    def __init__(self) -> None:
        self._store = Store(SPOOL_BUDGET)
        self._are_arrays: list[list[bool]] = []
        weakref.finalize(self, self._store.close)

    def append(self, *fields: Any) -> None:
        are_arrays = [isinstance(field, np.ndarray) for field in fields]
        for place, (field, is_array) in enumerate(zip(fields, are_arrays, strict=True)):
            stored = field if is_array else np.frombuffer(json.dumps(field).encode(), np.uint8)
            self._store[len(self._are_arrays), place] = stored
        self._are_arrays.append(are_arrays)

    def __iter__(self) -> Iterator[list[Any]]:
        for number, are_arrays in enumerate(self._are_arrays):
            stored = ((self._store[number, place], is_array) for place, is_array in enumerate(are_arrays))
            yield [array if is_array else json.loads(array.tobytes()) for array, is_array in stored]


@dataclass(frozen=True)
class Block:
    """Some documents, in memory."""

    ids: list[str]
    counts: csr_matrix
    #: (documents,): whether each is one of the copies that the model discounts.
    copies: np.ndarray
    #: How each begins, and its place in the input.
    openings: list[str]
    positions: np.ndarray
    vectors: np.ndarray | None = None

    @property
    def lengths(self) -> np.ndarray:
        return self.counts @ np.ones(self.counts.shape[1])

    def rows(self, kept: np.ndarray) -> "Block":
        if kept.all():
            return self
        ids, begun = list(compress(self.ids, kept)), list(compress(self.openings, kept))
        return Block(
            ids,
            self.counts[kept],
            self.copies[kept],
            begun,
            self.positions[kept],
            None if self.vectors is None else self.vectors[kept],
        )


class Documents:
    """Gives a block for each batch that it was made of, as often as asked."""

    def __init__(self, vocabulary: DiscountingVocabulary, unread: Iterable[Batch] = ()) -> None:
        self._vocabulary, self._unread, self._spool = vocabulary, iter(unread), Spool()
        self._size, self._has_originals = 0, False

    @classmethod
    def of(cls, batches: Iterable[Batch], vocabulary: DiscountingVocabulary) -> "Documents":
        """Empty until `read` is given the model, which says whether the batches are to be cut."""
        return cls(vocabulary, batches)

    def read(self, model: Fitted) -> "Documents":
        """Take in what is unread. For a model of passages, each passage counts as a document."""
        for batch in unit_batches(model, self._unread):
            self.add(batch)
        return self

    def add(self, batch: Batch) -> csr_matrix:
        """Returns the batch's counts."""
        counts, copies = self._vocabulary.encode_with_copies(batch)
        begun = list(openings(batch, _QUOTED))
        self._spool.append(counts.data, counts.indices, counts.indptr, copies, batch.ids, begun, batch.vectors)
        self._size += len(batch)
        self._has_originals |= bool(np.diff(counts.indptr)[~copies].any())
        return counts

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Block]:
        first = 0
        for data, indices, starts, copies, ids, begun, vectors in self._spool:
            counts = csr_matrix((data, indices, starts), (len(ids), len(self._vocabulary)))
            yield Block(ids, counts, copies, begun, np.arange(first, first + len(ids)), vectors)
            first += len(ids)

    def originals(self) -> Iterator[Block]:
        """Without the copies, unless there is nothing else."""
        return (block.rows(~block.copies) if self._has_originals else block for block in self)

    def stacked(self, parts: Sequence[csr_matrix]) -> csr_matrix:
        return vstack([csr_matrix((0, len(self._vocabulary)), dtype=np.float32), *parts], "csr")
