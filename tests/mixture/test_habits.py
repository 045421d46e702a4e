import numpy as np
import pytest
from scipy.sparse import csr_matrix

from puretopics.mixture.adding import Adder
from puretopics.mixture.habit_learning import HabitLearner, Usage
from puretopics.mixture.likelihood import ExactLikelihood
from puretopics.mixture.responsibilities import Members, Responsibilities
from puretopics.mixture.score import WordView
from puretopics.mixture.stats import SufficientStats
from puretopics.mixture.vectors import find_vector_habits
from puretopics.shards.local import LocalCorpus
from puretopics.shards.shard import Shard
from puretopics.shards.state import keep
from puretopics.shards.strata import stratify

LIKELIHOOD = ExactLikelihood()


class Planted:
    """Two strata, each with 80% on one of two topics."""

    def __init__(self, spread):
        random = np.random.default_rng(0)
        self.topics = random.dirichlet(np.full(30, 2.0), 2)
        self.habits = np.exp(spread * random.normal(size=30) * np.array([[1], [-1]]))
        self.habits /= self.habits.mean(0)
        self.strata = np.arange(6000) % 2
        self.labels = np.where(random.random(6000) < 0.8, self.strata, 1 - self.strata)
        self.chances = self.topics[:, None] * self.habits
        self.chances /= self.chances.sum(2, keepdims=True)
        self.counts = csr_matrix(random.multinomial(40, self.chances[self.labels, self.strata]), dtype=np.float32)
        self.shard = Shard.of(self.counts, strata=self.strata)
        self.stats = Adder(LIKELIHOOD, None, 2).add(self.shard, csr_matrix(np.eye(2)[self.labels]))

    def learn(self):
        with LocalCorpus.of_counts(self.counts, 1, strata=self.strata) as corpus:
            return HabitLearner(rounds=30).learn(Usage.of(stratify(corpus, 2), LIKELIHOOD.weighting), self.stats)

    def prior(self):
        totals = self.stats.counts.sum(0)
        return LIKELIHOOD.prior(totals, totals, 2, self.habits.astype(np.float32))


def test_planted_habits_are_recovered():
    planted = Planted(0.6)
    odds = np.log(planted.learn() / planted.habits)
    assert np.std(odds[0] - odds[1]) < 0.06 < 0.1 * np.std(np.log(planted.habits[0] / planted.habits[1]))


def test_a_liking_for_a_topic_is_no_habit():
    assert np.abs(Planted(0).learn() - 1).max() < 0.06


def test_the_habits_are_taken_out_of_the_topics():
    planted = Planted(0.6)
    seen, relieved = (
        stats.counts / stats.counts.sum(1, keepdims=True)
        for stats in (planted.stats, planted.prior().without_habits(planted.stats))
    )
    assert np.abs(relieved - planted.topics).sum(1).max() < 0.03
    assert np.abs(seen - planted.topics).sum(1).min() > 0.15


def test_a_document_is_scored_by_its_stratum_s_own_probabilities():
    planted = Planted(0.6)
    view = WordView.for_fitting(LIKELIHOOD, LIKELIHOOD.log_probabilities(planted.stats, planted.prior()))
    counts = planted.counts[:50].toarray()
    for stratum, chances in ((0, planted.chances[:, 0]), (1, planted.chances[:, 1]), (-1, planted.topics)):
        scores = view.score(Shard.of(planted.counts[:50], strata=np.full(50, stratum)), None)
        np.testing.assert_allclose(scores[:, 0] - scores[:, 1], counts @ np.log(chances[0] / chances[1]), atol=0.9)


def test_a_document_that_is_left_out_is_scored_as_by_the_others():
    planted = Planted(0.6)
    shard = Shard.of(planted.counts[:60], strata=planted.strata[:60])
    shares = csr_matrix(np.eye(2)[planted.labels[:60]])
    adder = Adder(LIKELIHOOD, None, 2)
    own = Responsibilities(np.arange(61), planted.labels[:60].astype(np.int32), np.ones(60, np.float32))

    def score(stats: SufficientStats, own):
        return WordView.for_fitting(LIKELIHOOD, LIKELIHOOD.log_probabilities(stats, planted.prior())).score(shard, own)

    others = adder.add(shard, csr_matrix(shares.multiply(np.arange(60)[:, None] > 0)))
    at = 0, planted.labels[0]
    wanted = score(others, None)[at]
    assert abs(score(adder.add(shard, shares), own)[at] - wanted) < 0.3 * abs(
        score(adder.add(shard, shares), None)[at] - wanted
    )


def _hold_labels(shard, labels):
    return (Responsibilities(np.arange(len(labels) + 1), labels.astype(np.int32), np.ones(len(labels), np.float32)),)


def test_the_habits_of_vectors_leave_a_liking_for_a_topic_alone():
    planted = Planted(0)
    topics = np.array([[1, 0, 0], [0, 1, 0]])
    vectors = (topics[planted.labels] + np.array([[0, 0, 0.5], [0, 0, -0.5]])[planted.strata])[:600].astype(np.float32)
    with LocalCorpus.of_counts(planted.counts[:600, :10], 1, vectors, planted.strata[:600]) as corpus:
        members = Members(keep(corpus, _hold_labels, planted.labels[:600])[0], 2)
        habits = find_vector_habits(stratify(corpus, 2), members, vectors.mean(0))
    assert habits == pytest.approx(np.array([[0, 0, 0.5], [0, 0, -0.5]]), abs=0.03)


def test_each_word_s_habits_have_a_mean_of_one():
    assert Planted(0.6).learn().mean(0) == pytest.approx(1, abs=1e-5)
