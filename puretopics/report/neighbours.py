"""Which documents are most like each other: by their words, and by their vectors if the model has them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.documents.typical import Typicality
from puretopics.mixture.vectors import centred
from puretopics.model.fitted import Fitted
from puretopics.shards.shard import Shard

#: A document is compared by so many of its heaviest words. The rest cost much time and change little.
_MOST_WORDS = 48
#: What the cosine of two documents' vectors counts, where that of their words counts 1.
_VECTOR_WEIGHT = 2.0
#: A document is tied to so many others, each with its likeness over this power of its rank.
_NEIGHBOURS = 12
_RANK_POWER = 0.7
#: What is left of the likeness of two documents with different topics, and again with different subtopics.
_FOREIGN = 0.6
#: The likenesses that are in memory at once.
_CHUNK_ENTRIES = 1_000_000


@dataclass(frozen=True, eq=False)
class Features:
    """The likeness of two documents is the product of their `words` plus that of their `vectors`."""

    words: csr_matrix
    #: (documents, width); of width 0 if the model uses no vectors, and zeros where they are missing.
    vectors: np.ndarray

    @classmethod
    def of(
        cls, model: Fitted, counts: csr_matrix, vectors: np.ndarray | None, strata: np.ndarray | None = None
    ) -> Self:
        words = Typicality(model).to_short_vectors(counts, _MOST_WORDS)
        if model.vectors is None or vectors is None:
            width = 0 if model.vectors is None else len(model.vectors.mean)
            return cls(words, np.zeros((counts.shape[0], width), np.float32))
        return cls(
            words, _VECTOR_WEIGHT**0.5 * centred(Shard.of(counts, vectors=vectors, strata=strata), model.vectors)
        )

    @classmethod
    def stack(cls, parts: Sequence[Self]) -> Self:
        return cls(vstack([part.words for part in parts], "csr"), np.vstack([part.vectors for part in parts]))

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


def tie_neighbours(features: Features, families: Sequence[np.ndarray]) -> csr_matrix:
    """Symmetric (documents, documents) affinities. Each of `families` numbers the documents, by topic or subtopic."""
    n_documents = len(features)
    most = min(_NEIGHBOURS, n_documents - 1)
    columns = np.empty((n_documents, most), int)
    weights = np.empty((n_documents, most), np.float32)
    for rows, likeness in features.compare(features):
        # So a document that is like none is tied to some of its own family.
        likeness += break_ties(rows, n_documents)
        for family in families:
            np.multiply(likeness, _FOREIGN, out=likeness, where=family[rows, None] != family)
        likeness[np.arange(len(rows)), rows] = -np.inf
        columns[rows], values = pick_nearest(likeness, most)
        weights[rows] = np.maximum(values, 1e-6) / np.arange(1, most + 1) ** _RANK_POWER
    weights /= weights.sum(1, keepdims=True)
    starts = np.arange(n_documents + 1) * most
    ties = csr_matrix((weights.ravel(), columns.ravel(), starts), (n_documents, n_documents))
    return (ties + ties.T) * np.float32(0.5)


def break_ties(numbers: np.ndarray, width: int) -> np.ndarray:
    """(numbers, width) of tiny values, other ones for each number, so that copies do not all pick one neighbour."""
    noise = np.random.default_rng(0).uniform(7e-5, 1e-4, 2 * width).astype(np.float32)
    return np.lib.stride_tricks.sliding_window_view(noise, width)[numbers % width]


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
