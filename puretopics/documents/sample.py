"""A bounded sample of each topic's documents, in memory: the same in any order, and on any cluster."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.ingest.text_sample import TextSample
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.records import NO_STRATUM
from puretopics.shards.entries import Entries

#: Makes numbers that add up from some copies' counts, vectors and strata. It may be sent to a cluster.
CountCopies = Callable[[csr_matrix, np.ndarray | None, np.ndarray | None], np.ndarray]


@dataclass(frozen=True, eq=False)
class TopicSample:
    """Of each topic, the `most` documents with the lowest hashes. Samples add up."""

    counts: csr_matrix
    #: (documents,): the row of each one's topic, and its hash.
    rows: np.ndarray
    hashes: np.ndarray
    #: (documents, width); of width 0 if the model uses no vectors, and zeros where they are missing.
    vectors: np.ndarray
    #: (documents,), with `NO_STRATUM` for those that have none.
    strata: np.ndarray
    most: int
    #: (topics,): the documents that it was drawn from.
    totals: np.ndarray

    @classmethod
    def empty(cls, model: Fitted, most: int) -> Self:
        return cls.of(model, csr_matrix((0, len(model.words)), dtype=np.float32), None, np.empty(0, int), most)

    @classmethod
    def of(
        cls,
        model: Fitted,
        counts: csr_matrix,
        vectors: np.ndarray | None,
        rows: np.ndarray,
        most: int,
        strata: np.ndarray | None = None,
    ) -> Self:
        """From the documents whose `rows` are not `NO_TOPIC`."""
        if vectors is None or model.vectors is None:
            width = 0 if model.vectors is None else len(model.vectors.mean)
            vectors = np.zeros((len(rows), width), np.float32)
        if strata is None:
            strata = np.full(len(rows), NO_STRATUM)
        wanted = rows != NO_TOPIC
        counts = counts[wanted]
        totals = np.bincount(rows[wanted], minlength=len(model))
        return cls(
            counts, rows[wanted], Entries.of(counts).fingerprints(), vectors[wanted], strata[wanted], most, totals
        )._cut()

    def __len__(self) -> int:
        return len(self.rows)

    def __add__(self, other: Self) -> Self:
        return replace(
            self,
            counts=vstack([self.counts, other.counts], "csr"),
            rows=np.r_[self.rows, other.rows],
            hashes=np.r_[self.hashes, other.hashes],
            vectors=np.vstack([self.vectors, other.vectors]),
            strata=np.r_[self.strata, other.strata],
            totals=self.totals + other.totals,
        )._cut()

    def where(self, chosen: np.ndarray) -> Self:
        return replace(
            self,
            counts=self.counts[chosen],
            rows=self.rows[chosen],
            hashes=self.hashes[chosen],
            vectors=self.vectors[chosen],
            strata=self.strata[chosen],
        )

    def _cut(self) -> Self:
        order = np.lexsort((self.strata, self.hashes, self.rows))
        ranks = np.arange(len(order)) - np.searchsorted(self.rows[order], self.rows[order])
        return self.where(order[ranks < self.most])


class Population(Protocol):
    """A model's documents, wherever they lie: those of a workspace, or the corpus of a fit."""

    @property
    def model(self) -> Fitted: ...

    def sample_topics(self, most: int) -> TopicSample:
        """Without the copies that the model discounts."""

    def sample_text(self) -> TextSample:
        """For names."""

    def count_copies(self, count: CountCopies) -> np.ndarray | int:
        """The sum of `count` over the copies, which may be 0 if there are none."""
