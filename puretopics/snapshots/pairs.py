"""The 2-snapshots: a words × words matrix that is only ever applied, never formed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.shards.lanes import LANES, add_lanes, kernel, padded
from puretopics.shards.shard import Corpus, Entries, Shard, document_sums, word_sums

#: A damped document weighs (sum of its squared values) to this power: long ones count a little more.
_LENGTH_POWER = -0.7


def document_weights(lengths: np.ndarray) -> np.ndarray:
    """A longer document gives a better average, up to a point."""
    return np.sqrt(np.minimum(lengths, 50))


@dataclass(frozen=True)
class Pairs:
    """The weighted sum, over documents, of their pairs of tokens.

    Plain pairs sum to 1 and estimate the sum over topics of weight × p pᵀ without bias. Damped pairs are
    for real text: they use damped counts, and leave out a word's pairs with itself.
    """

    corpus: Corpus
    damped: bool
    #: (words,): the weighted frequency of each word, and what pairing a token with itself would add.
    mean: np.ndarray
    own: np.ndarray
    #: What the sums are divided by.
    total: float

    @classmethod
    def of(cls, corpus: Corpus, damped: bool) -> "Pairs":
        mean, own, total = corpus.sum(_weigh, damped)
        total = total or 1.0
        return cls(corpus, damped, mean / (mean.sum() or 1.0), (own / total).astype(np.float32), total)

    def times(self, block: np.ndarray, scale: np.ndarray) -> np.ndarray:
        """The matrix times a float32 (words, columns) block, with each word's row then multiplied by its scale."""
        (sums,) = self.corpus.sum(_times, padded(block), self.damped)
        return _finish(sums, 1 / self.total, self.own, block, scale)


def pair_weights(shard: Shard, damped: bool) -> np.ndarray:
    return shard[f"pair weights {damped}"]


def _weigh(shard: Shard, damped: bool) -> tuple[Any, ...]:
    entries = shard.entries(damped)
    if damped:
        own = entries._replace(values=entries.values**2)
        sizes = document_sums(own.starts, own.values)
        weights = np.where(sizes > 0, np.maximum(sizes, 1) ** _LENGTH_POWER, 0).astype(np.float32)
        mean, total = word_sums(entries, np.ones(shard.documents)), weights.sum(dtype=float)
    else:
        own, lengths = entries, np.maximum(shard["lengths"], 2)
        share = document_weights(lengths) * (shard["lengths"] >= 2)
        weights = (share / lengths / (lengths - 1)).astype(np.float32)
        mean, total = word_sums(entries, share / lengths), share.sum()
    shard[f"pair weights {damped}"] = weights
    return shard.word_rows(mean), shard.word_rows(word_sums(own, weights.astype(float))), total


def _times(shard: Shard, block: np.ndarray, damped: bool) -> tuple[Any, ...]:
    entries = shard.entries(damped)
    return (shard.word_rows(scatter(entries, pair_weights(shard, damped)[:, None] * gather(entries, block))),)


@kernel
def gather(entries: Entries, block: np.ndarray) -> np.ndarray:
    """counts @ block, for a padded block with a row for every word of the vocabulary."""
    starts, columns, words, values = entries
    width = block.shape[1]
    result = np.zeros((len(starts) - 1, width), np.float32)
    for document in range(len(result)):
        for at in range(starts[document], starts[document + 1]):
            value, row = values[at], words[columns[at]] * width
            for lane in range(0, width, LANES):
                add_lanes(result, document * width + lane, value, block, row + lane)
    return result


@kernel
def scatter(entries: Entries, block: np.ndarray) -> np.ndarray:
    """countsᵀ @ block, for a padded block with a row a document. The result has the shard's own words."""
    starts, columns, words, values = entries
    width = block.shape[1]
    result = np.zeros((len(words), width))
    for document in range(len(block)):
        for at in range(starts[document], starts[document + 1]):
            value, row = values[at], columns[at] * width
            for lane in range(0, width, LANES):
                add_lanes(result, row + lane, value, block, document * width + lane)
    return result


@kernel
def _finish(sums: np.ndarray, factor: float, own: np.ndarray, block: np.ndarray, scale: np.ndarray) -> np.ndarray:
    result = np.empty(block.shape, np.float32)
    for word in range(len(block)):
        for column in range(block.shape[1]):
            pairs = np.float32(sums[word, column] * factor) - own[word] * block[word, column]
            result[word, column] = pairs * scale[word]
    return result
