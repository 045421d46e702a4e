"""How much a word's repeats count, and a document's pairs of words: as the model says, or as suits real text."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.shards.entries import Entries
from puretopics.shards.shard import Corpus, Shard


def document_weights(lengths: np.ndarray) -> np.ndarray:
    """A longer document gives a better average, up to a point."""
    return np.sqrt(np.minimum(lengths, 50))


def sublinear_tf(counts: np.ndarray) -> np.ndarray:
    """1 + log(count): in real text a word's second use says much less than its first."""
    return np.minimum(counts, 1 + np.log(np.maximum(counts, 1)))


class Weighting(ABC):
    @abstractmethod
    def entries(self, shard: Shard) -> Entries:
        """The counts as the 2-snapshots and the likelihood see them."""

    @abstractmethod
    def tokens(self, shard: Shard) -> Entries:
        """The counts as a coin problem sees them."""

    @abstractmethod
    def self_pairs(self, entries: Entries) -> Entries:
        """The part of each value's square that is no pair."""

    @abstractmethod
    def partners(self, shard: Shard) -> np.ndarray:
        """(documents,): with how many tokens each of a document's is paired."""

    @abstractmethod
    def pair_weights(self, shard: Shard) -> np.ndarray:
        """(documents,): what each pair of a document's tokens counts."""

    @abstractmethod
    def token_weights(self, shard: Shard) -> tuple[np.ndarray, float]:
        """What each of a document's tokens counts in the mean; and the weight of all the shard's documents."""

    def weigh(self, counts: csr_matrix) -> csr_matrix:
        """`entries` for a matrix, with all its columns."""
        shard = Shard.of(counts)
        return shard.widened(self.entries(shard).matrix)

    def lengths(self, shard: Shard) -> np.ndarray:
        """(documents,): the sum of each one's values."""
        return shard.derived(_lengths, self)

    def totals(self, corpus: Corpus) -> np.ndarray:
        """(words,): each word's values, summed over the documents."""
        return corpus.sum(_totals, self)[0]


@dataclass(frozen=True)
class RawCounts(Weighting):
    """A document's pairs sum to 1, and estimate the sum over topics of weight × p pᵀ without bias."""

    def entries(self, shard: Shard) -> Entries:
        return shard.entries()

    def tokens(self, shard: Shard) -> Entries:
        return shard.entries()

    def self_pairs(self, entries: Entries) -> Entries:
        return entries

    def partners(self, shard: Shard) -> np.ndarray:
        return shard.lengths - 1

    def pair_weights(self, shard: Shard) -> np.ndarray:
        return (self.token_weights(shard)[0] / np.maximum(shard.lengths - 1, 1)).astype(np.float32)

    def token_weights(self, shard: Shard) -> tuple[np.ndarray, float]:
        lengths = shard.lengths
        weights = np.where(lengths >= 2, document_weights(lengths), 0)
        return weights / np.maximum(lengths, 2), float(weights.sum())


@dataclass(frozen=True)
class SublinearCounts(Weighting):
    """For real text. A word is never paired with itself, and counts once a document in a coin problem."""

    #: A document weighs the sum of its squared values to this power: long ones count a little more.
    length_power: float = -0.7

    def entries(self, shard: Shard) -> Entries:
        return shard.entries(shard.derived(_sublinear_values))

    def tokens(self, shard: Shard) -> Entries:
        entries = shard.entries()
        return entries.with_values(np.ones_like(entries.values))

    def self_pairs(self, entries: Entries) -> Entries:
        return entries.with_values(entries.values**2)

    def partners(self, shard: Shard) -> np.ndarray:
        return self.lengths(shard)

    def pair_weights(self, shard: Shard) -> np.ndarray:
        return shard.derived(_sublinear_pair_weights, self)

    def token_weights(self, shard: Shard) -> tuple[np.ndarray, float]:
        return np.ones(shard.documents), float(self.pair_weights(shard).sum(dtype=float))


def _sublinear_values(shard: Shard) -> np.ndarray:
    return sublinear_tf(shard.entries().values)


def _sublinear_pair_weights(shard: Shard, weighting: SublinearCounts) -> np.ndarray:
    sizes = weighting.self_pairs(weighting.entries(shard)).document_sums()
    return np.where(sizes > 0, np.maximum(sizes, 1) ** weighting.length_power, 0).astype(np.float32)


def _lengths(shard: Shard, weighting: Weighting) -> np.ndarray:
    return weighting.entries(shard).document_sums()


def _totals(shard: Shard, weighting: Weighting) -> tuple[Any, ...]:
    return (shard.word_rows(weighting.entries(shard).scatter(np.ones(shard.documents))),)
