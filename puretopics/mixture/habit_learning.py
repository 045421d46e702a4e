"""Learn the strata's habits: how much more or less each uses a word than its mix of topics explains."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from puretopics.mixture.em import EM, EMResult
from puretopics.mixture.habits import find_norms, find_relief
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import SufficientStats
from puretopics.shards.shard import Corpus, Shard
from puretopics.shards.strata import count_strata, tabulate_strata
from puretopics.snapshots.weighting import Weighting


@dataclass(frozen=True, eq=False)
class Usage:
    """How the strata use words, whatever the topics."""

    #: (strata, words), in the likelihood's weighting; and (words,), with the documents of no stratum.
    counts: np.ndarray
    totals: np.ndarray
    #: (words,): the variance of a count over its mean, which is above 1 for a word that comes in bursts.
    dispersion: np.ndarray

    @classmethod
    def of(cls, corpus: Corpus, weighting: Weighting) -> Self:
        counts, squares = corpus.sum(_sum_usage, count_strata(corpus), weighting)
        totals = counts.sum(0)
        return cls(counts[:-1], totals, squares / np.maximum(totals, 1e-30))

    def as_one_topic(self) -> SufficientStats:
        return SufficientStats(self.totals[None], np.ones(1), stratum_tokens=self.counts.sum(1)[None])


@dataclass(frozen=True)
class HabitLearner:
    rounds: int = 4
    #: The start gets a pass for each so many documents of a mean topic, up to the most. Small topics tend to lie in one
    #: stratum, and would explain its habits away.
    documents_a_pass: int = 45
    starting_passes: int = 2
    #: Habits vary about 1, by an amount that is measured. The prior holds them there as if they varied this much more.
    freedom: float = 3.0
    #: The least prior, in occurrences of a word.
    least_prior: float = 0.3

    def start(self, em: EM, mixture: Mixture[SufficientStats]) -> EM:
        """EM with habits that suit these assembled topics.

        At first all that sets a stratum apart is taken for habit. What the topics then explain is given back to them.
        """
        usage = Usage.of(em.corpus, em.likelihood.weighting)
        em = em.with_habits(self.learn(usage, usage.as_one_topic()))
        affordable = round(mixture.stats.documents.sum()) // (len(mixture) * self.documents_a_pass)
        for _ in range(min(affordable, self.starting_passes)):
            em = em.with_habits(self.learn(usage, em.run(mixture, max_passes=1).stats))
        return em

    def relearn(self, em: EM, estimate: EMResult) -> EM:
        """EM with the habits that these topics leave unexplained."""
        return em.with_habits(self.learn(Usage.of(em.corpus, em.likelihood.weighting), estimate.stats))

    def learn(self, usage: Usage, stats: SufficientStats) -> np.ndarray:
        """(strata, words). Each word's habits have a mean of 1 over the strata's tokens."""
        assert stats.stratum_tokens is not None
        shares = (usage.counts.sum(1) + 1e-30) / (usage.counts.sum() + 1e-30 * len(usage.counts))
        habits = np.ones(usage.counts.shape)
        prior = None
        for _ in range(self.rounds):
            expected = _expect(stats, habits)
            prior = prior or self._choose_prior(usage, expected)
            habits = (usage.counts + prior) / (expected + prior)
            habits /= shares @ habits
        return habits.astype(np.float32)

    def _choose_prior(self, usage: Usage, expected: np.ndarray) -> float:
        """By the method of moments: counts that stray further than chance would take them show habits that vary."""
        elsewhere = 1 - expected / np.maximum(usage.totals, 1e-30)
        by_chance = usage.dispersion * expected * np.maximum(elsewhere, 0)
        weights = (expected + 1) ** -2.0
        excess = (weights * ((usage.counts - expected) ** 2 - by_chance)).sum()
        variance = excess / max((weights * expected**2).sum(), 1e-30)
        return max(1 / (self.freedom * max(variance, 1e-9)), self.least_prior)


def _expect(stats: SufficientStats, habits: np.ndarray) -> np.ndarray:
    """(strata, words): the counts that each stratum's topics would give it, if it had no habit for that word."""
    assert stats.stratum_tokens is not None
    topics = stats.counts * find_relief(stats.counts, stats.stratum_tokens, habits)
    topics = topics / (topics.sum(1, keepdims=True) + 1e-30)
    return (stats.stratum_tokens / find_norms(topics, habits)).T @ topics


def _sum_usage(shard: Shard, n_strata: int, weighting: Weighting) -> tuple[Any, ...]:
    entries = weighting.entries(shard)
    counts = entries.weighted_sums(tabulate_strata(shard, n_strata).T)
    squares = entries.with_values(entries.values**2).scatter(np.ones(shard.documents))
    return shard.widened(counts), shard.word_rows(squares)
