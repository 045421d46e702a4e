"""A document's score for each topic: the log of the topic's weight, plus a term for each view of the document.

Fit, update, check and assign all use this one score.
"""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from puretopics.mixture.habits import StratumTerms
from puretopics.mixture.likelihood import ExactLikelihood, Likelihood, LogProbabilities
from puretopics.mixture.responsibilities import Responsibilities
from puretopics.shards.entries import Entries, segment_sums
from puretopics.shards.shard import Shard

#: What is left of a smoothed count, and of a topic's size, at the least when a document is taken out.
_LEAST_COUNT = 0.001
_LEAST_SIZE = 1e-6
#: No stratum is taken to speak of a topic less than this, as a multiple of what all do.
_EVEN_LIKING = 0.05


class View(Protocol):
    def score(self, shard: Shard, own: Responsibilities | None) -> np.ndarray:
        """(documents, topics). `own` is what these documents added to the topics, which is not to count."""


@dataclass(frozen=True, eq=False)
class WordView:
    """Scores a document by its words."""

    likelihood: Likelihood
    #: (words, topics): what one unit of a word adds to each topic's score.
    evidence: np.ndarray
    #: What the evidence came from. Only with it can a document's own words be left out.
    source: LogProbabilities | None = None
    #: float32 is enough to choose among topics; the probabilities of a huge document need float64.
    precision: type = float
    strata: StratumTerms | None = None

    @classmethod
    def for_fitting(cls, likelihood: Likelihood, source: LogProbabilities) -> Self:
        """A view that can leave a document's own words out."""
        return cls(likelihood, source.evidence(), source, np.float32, source.strata)

    @classmethod
    def of_distributions(cls, topic_word: np.ndarray) -> Self:
        """The pure topic model's own log-probabilities, for (topics, words) distributions."""
        return cls(ExactLikelihood(), np.log(topic_word.T, order="C"))

    def score(self, shard: Shard, own: Responsibilities | None) -> np.ndarray:
        entries = self.likelihood.weighting.entries(shard)
        scores = entries.gather(self.evidence, self.precision)
        if own is not None and self.source is not None:
            scores[own.documents, own.topics] = _leave_one_out(entries, own, self.source)
        if self.strata is not None:
            lengths = entries.gather(self.strata.term_weights, self.precision)
            scores -= lengths[:, None] * self.strata.log_norms[shard.strata]
        scores *= self.likelihood.temper(self.likelihood.weighting.lengths(shard)).astype(self.precision)[:, None]
        return scores


@dataclass(frozen=True, eq=False)
class LikingView:
    """Scores a document by how much its stratum speaks of each topic."""

    #: (strata + 1, topics), with 0 in the last row.
    table: np.ndarray

    @classmethod
    def of(cls, stratum_tokens: np.ndarray) -> Self:
        tokens = stratum_tokens.T + 1e-6
        lifts = tokens / tokens.sum(1, keepdims=True) / (tokens.sum(0) / tokens.sum())
        table = np.log((1 - _EVEN_LIKING) * lifts + _EVEN_LIKING)
        return cls(np.pad(table, [(0, 1), (0, 0)]).astype(np.float32))

    def score(self, shard: Shard, own: Responsibilities | None) -> np.ndarray:
        return self.table[shard.strata]


@dataclass(frozen=True, eq=False)
class Scorer:
    """Made by `scoring.build_scorer`."""

    views: tuple[View, ...]
    #: (topics,)
    log_weights: np.ndarray

    def score(self, shard: Shard, own: Responsibilities | None = None) -> np.ndarray:
        """(documents, topics)"""
        scores = self.views[0].score(shard, own)
        for view in self.views[1:]:
            scores += view.score(shard, own)
        scores += self.log_weights.astype(scores.dtype)
        return scores


def posterior(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's softmax and its log-sum-exp. scipy.special has both, but importing it is a tenth of a small fit."""
    top = scores.max(1, keepdims=True)
    odds = np.exp(scores - top)
    totals = odds.sum(1, keepdims=True)
    return odds / totals, (top + np.log(totals))[:, 0]


def _leave_one_out(entries: Entries, own: Responsibilities, source: LogProbabilities) -> np.ndarray:
    """For each share that a document gave a topic, its words' score there by the other documents' counts."""
    starts, others, weighted = own_words(entries, own, source.smoothed, source.term_weights)
    terms = np.log(np.maximum(others, _LEAST_COUNT, out=others), out=others)
    terms *= weighted
    logs = segment_sums(terms, starts, np.float32)
    lengths = segment_sums(weighted, starts, np.float32)
    if source.relief is not None:
        logs += entries.gather((np.log(source.relief) * source.term_weights).T)[own.documents, own.topics]
    sizes = source.sizes[own.topics]
    return logs - lengths * np.log(np.maximum(sizes - own.shares * lengths, _LEAST_SIZE * sizes))


def own_words(
    entries: Entries, own: Responsibilities, smoothed: np.ndarray, term_weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each share's words in turn: where they start, their counts in its topic without it, and their weighted values."""
    if entries.compiled:
        from puretopics.kernels import sparse

        starts = np.r_[0, np.cumsum(entries.sizes[own.documents])]
        others, weighted = np.empty((2, starts[-1]), np.float32)
        documents = entries.starts, entries.columns, entries.values, entries.words
        sparse.own_words(*documents, own.documents, own.topics, own.shares, smoothed, term_weights, others, weighted)
        return starts, others, weighted
    rows = entries.matrix[own.documents]
    sizes = np.diff(rows.indptr)
    words = entries.words.take(rows.indices)
    weighted = rows.data * term_weights.take(words)
    words += np.repeat(own.topics.astype(np.int64) * smoothed.shape[1], sizes)
    return rows.indptr, smoothed.take(words) - np.repeat(own.shares, sizes) * rows.data, weighted
