"""Which documents are most like each other: by their words, and by their vectors if the model has them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.typical import Typicality
from puretopics.model.fitted import Fitted

#: A document is compared by so many of its heaviest words. The rest cost much time and change little.
_MOST_WORDS = 48
#: What the cosine of two documents' vectors counts, where that of their words counts 1.
_VECTOR_WEIGHT = 2.0
#: The likenesses that are in memory at once.
_CHUNK_ENTRIES = 1_000_000


@dataclass(frozen=True, eq=False)
class Features:
    """The likeness of two documents is the product of their `words` plus that of their `vectors`."""

    words: csr_matrix
    #: (documents, width); of width 0 if the model uses no vectors, and zeros where they are missing.
    vectors: np.ndarray

    @classmethod
    def of(cls, model: Fitted, counts: csr_matrix, vectors: np.ndarray) -> Self:
        words = _keep_heaviest(Typicality(model).to_vectors(counts))
        if model.vectors is not None:
            centred = np.where(vectors.any(1, keepdims=True), vectors - model.vectors.mean, 0)
            lengths = np.linalg.norm(centred, axis=1, keepdims=True)
            vectors = _VECTOR_WEIGHT**0.5 * centred / np.maximum(lengths, 1e-9)
        return cls(words, vectors.astype(np.float32))

    def __len__(self) -> int:
        return len(self.vectors)

    def take(self, rows: np.ndarray | slice) -> Self:
        return type(self)(self.words[rows], self.vectors[rows])

    def compare(self, others: Self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Some of these documents at a time: their rows, and their (rows, others) likenesses."""
        by_word = others.words.T.tocsr()
        step = max(_CHUNK_ENTRIES // len(others), 1)
        for start in range(0, len(self), step):
            some = self.take(slice(start, start + step))
            likeness = (some.words @ by_word).toarray()
            if self.vectors.shape[1]:
                likeness += some.vectors @ others.vectors.T
            yield np.arange(start, start + len(some)), likeness


def pick_nearest(likeness: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """The columns of each row's `most` greatest likenesses, and those likenesses, the greatest first.

    They are struck from `likeness`.
    """
    rows = np.arange(len(likeness))
    columns = np.empty((len(likeness), most), int)
    values = np.empty((len(likeness), most), np.float32)
    # For so few this is quicker than a partition, which rows that are mostly zeros slow down.
    for rank in range(most):
        columns[:, rank] = likeness.argmax(1)
        values[:, rank] = likeness[rows, columns[:, rank]]
        likeness[rows, columns[:, rank]] = -np.inf
    return columns, values


def _keep_heaviest(words: csr_matrix) -> csr_matrix:
    """With rows of length 1 again. The values must lie in (0, 1]."""
    lengths = np.diff(words.indptr)
    rows = np.repeat(np.arange(words.shape[0]), lengths)
    order = np.argsort(rows - words.data / 2)
    kept = order[np.arange(len(order)) - words.indptr[rows] < _MOST_WORDS]
    values = words.data[kept] / np.sqrt(np.bincount(rows[kept], words.data[kept] ** 2))[rows[kept]]
    starts = np.r_[0, np.minimum(lengths, _MOST_WORDS).cumsum()]
    return csr_matrix((values.astype(np.float32), words.indices[kept], starts), words.shape)
