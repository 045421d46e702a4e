"""How documents are shared out among topics: each among a few, so the table is sparse."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.shards.shard import Shard
from puretopics.shards.state import Kept

#: A document is shared among at most this many topics.
_MOST_TOPICS = 8


class Responsibilities(NamedTuple):
    """Document d gives `shares[j]` of itself to `topics[j]`, for j in `starts[d]:starts[d + 1]`."""

    starts: np.ndarray
    topics: np.ndarray
    shares: np.ndarray

    @classmethod
    def from_scores(cls, scores: np.ndarray, filled: np.ndarray, resolution: float) -> tuple[Self, float]:
        """The softmax of (documents, topics) scores in multiples of `resolution`, and the log-likelihood.

        Only the `filled` documents take part.
        """
        best = scores.argmax(1)
        top = np.take_along_axis(scores, best[:, None], 1)[:, 0]
        floor = np.where(filled, top + np.float32(np.log(resolution / 2)), np.inf)
        documents, topics = _likeliest(scores, floor)
        odds = np.exp(scores[documents, topics] - top[documents])
        totals = np.bincount(documents, odds, len(top))
        steps = odds / (totals[documents] * resolution)
        first = topics == best[documents]
        # The likeliest topic takes what rounding leaves, which must not be less than nothing.
        steps[first] = 0
        shares = np.rint(steps) * resolution
        crowded = np.bincount(documents, shares, len(top))[documents] >= 1
        shares[crowded] = np.floor(steps[crowded]) * resolution
        shares[first] = 1 - np.bincount(documents, shares, len(top))[documents[first]]
        kept = shares > 0
        starts = np.r_[0, np.cumsum(np.bincount(documents[kept], minlength=len(top)))].astype(np.int32)
        likelihood = float((top[filled] + np.log(totals[filled])).sum())
        return cls(starts, topics[kept].astype(np.int32), shares[kept].astype(np.float32)), likelihood

    @property
    def documents(self) -> np.ndarray:
        """The document of each share."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def among(self, chosen: np.ndarray) -> Self:
        """Only the shares of the topics that a (topics,) mask picks."""
        if chosen.all():
            return self
        kept = chosen[self.topics]
        starts = np.r_[0, np.cumsum(kept)][self.starts]
        return type(self)(starts, self.topics[kept], self.shares[kept])

    def totals(self, topics: int) -> np.ndarray:
        """(topics,): each one's documents."""
        return np.bincount(self.topics, self.shares, topics).astype(float)

    def matrix(self, topics: int) -> csr_matrix:
        """(documents, topics)"""
        return csr_matrix((self.shares.astype(float), self.topics, self.starts), (len(self.starts) - 1, topics))

    def table(self, topics: int) -> np.ndarray:
        """`matrix`, but dense."""
        return self.matrix(topics).astype(np.float32).toarray()


@dataclass(frozen=True)
class Members:
    """The documents of each topic, for a step that looks inside topics; or one half of them, drawn by their words."""

    responsibilities: Kept[Responsibilities]
    topics: int
    half: int | None = None

    def table(self, shard: Shard) -> np.ndarray:
        """(documents, topics): each document's shares, which are 0 in the other half."""
        table = self.responsibilities.of(shard).table(self.topics)
        if self.half is not None:
            table[shard.fingerprints % np.uint64(2) != self.half] = 0
        return table


def _likeliest(scores: np.ndarray, floor: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The documents and topics of the scores that reach their document's floor, and are among its best."""
    documents, topics = np.divmod(np.flatnonzero(scores >= floor[:, None]), scores.shape[1])
    crowded = np.flatnonzero(np.bincount(documents, minlength=len(floor)) > _MOST_TOPICS)
    if len(crowded):
        floor[crowded] = np.partition(scores[crowded], -_MOST_TOPICS, axis=1)[:, -_MOST_TOPICS]
        kept = scores[documents, topics] >= floor[documents]
        documents = documents[kept]
        topics = topics[kept]
    return documents, topics
