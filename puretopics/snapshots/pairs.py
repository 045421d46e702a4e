"""The 2-snapshots: a words × words matrix that is only ever applied, never formed."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from puretopics.shards.shard import Corpus, Shard
from puretopics.snapshots.centring import Shifts, find_shifts, project
from puretopics.snapshots.weighting import Weighting


@dataclass(frozen=True)
class Pairs:
    """The weighted sum, over documents, of their pairs of tokens. What lies between strata is left out."""

    corpus: Corpus
    weighting: Weighting
    #: (words,): the weighted frequency of each word, and what pairing a token with itself would add.
    mean: np.ndarray
    own: np.ndarray
    #: What the sums are divided by.
    total: float

    @classmethod
    def of(cls, corpus: Corpus, weighting: Weighting) -> Self:
        mean, own, total = corpus.sum(_margins, weighting)
        total = total or 1.0
        return cls(corpus, weighting, mean / (mean.sum() or 1.0), (own / total).astype(np.float32), total)

    def times(self, block: np.ndarray) -> np.ndarray:
        """The matrix times a float32 (words, columns) block."""
        (sums,) = self.corpus.sum(_times, block, self.weighting, find_shifts(self.corpus, block, self.weighting))
        image = sums.astype(np.float32, copy=False)
        image *= np.float32(1 / self.total)
        image -= self.own[:, None] * block
        return image


def _margins(shard: Shard, weighting: Weighting) -> tuple[Any, ...]:
    entries = weighting.entries(shard)
    weights, total = weighting.token_weights(shard)
    own = weighting.self_pairs(entries).scatter(weighting.pair_weights(shard))
    return shard.word_rows(entries.scatter(weights)), shard.word_rows(own), total


def _times(shard: Shard, block: np.ndarray, weighting: Weighting, shifts: Shifts) -> tuple[Any, ...]:
    sums = weighting.pair_weights(shard)[:, None] * project(shard, weighting, block, shifts)
    return (shard.word_rows(weighting.entries(shard).scatter(sums)),)
