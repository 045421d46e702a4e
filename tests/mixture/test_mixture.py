from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.special import softmax, xlogy

from puretopics import simulate
from puretopics.mixture.em import EM
from puretopics.mixture.likelihood import ExactLikelihood, TemperedLikelihood
from puretopics.mixture.merge import find_merges
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.responsibilities import Responsibilities
from puretopics.mixture.smoothing import absolute_discounting, best_dirichlet
from puretopics.mixture.stats import SufficientStats
from puretopics.pipeline.search import SplitMergeEM
from puretopics.planted import recovery
from puretopics.records import CoinProblem

tables = arrays(float, (3, 5), elements=st.integers(0, 30).map(float)).filter(lambda table: table.any(1).all())
COIN = CoinProblem((0.5,), (1.0,), 0)


def mixture_of(counts, documents):
    return Mixture.numbered([COIN] * len(counts), SufficientStats(counts, np.full(len(counts), float(documents))))


def two_passes(sharded, likelihood):
    """The counts, the prior, the statistics after one pass and after two, and each pass's responsibilities."""
    planted = simulate(3, 20, 60, 9, concentration=3)
    corpus, stats = sharded(planted.counts)
    em = EM.on(corpus, stats, likelihood, 3)
    first, second = (em.run(mixture_of(planted.topic_word * 50, 20), max_passes=passes) for passes in (1, 2))
    before, after = (estimate.members.table(corpus._shards[0]).astype(float) for estimate in (first, second))
    return planted.counts.toarray(), em.prior, first.stats, second.stats, before, after


def test_an_exact_pass_scores_each_document_by_the_counts_of_the_others(sharded):
    dense, prior, first, second, before, after = two_passes(sharded, ExactLikelihood())
    for row, share, found in zip(dense, before, after, strict=True):
        others = first.counts - np.outer(share, row) + prior.pseudo_counts
        expected = softmax(np.log(others / others.sum(1, keepdims=True)) @ row + np.log(first.documents + 1))
        np.testing.assert_allclose(found, expected, atol=0.005)
    np.testing.assert_allclose(second.counts, after.T @ dense, atol=1e-5)


@pytest.mark.parametrize("unclear", [0.25, 0.5])
def test_a_pass_leaves_out_the_share_of_the_documents_that_is_least_clear(sharded, unclear):
    planted = simulate(3, 20, 600, 9, concentration=3)
    corpus, stats = sharded(planted.counts)
    em = replace(EM.on(corpus, stats, ExactLikelihood(), 3), unclear=unclear)
    start = mixture_of(planted.topic_word * 500, 200)
    counted = em.run(start, max_passes=1).members.table(corpus._shards[0]).any(1)
    scores = em.scorer(start.stats).score(corpus._shards[0], None)
    margins = scores.max(1) - scores.mean(1)
    assert counted.mean() == pytest.approx(1 - unclear, abs=0.04)
    assert margins[counted].min() > margins[~counted].max()


def test_a_tempered_pass_is_what_the_manual_says(sharded):
    """Written out with the constants as numbers, so that a change in any of them shows."""
    dense, _, first, second, before, after = two_passes(sharded, TemperedLikelihood(resolution=1 / 4096))
    values = np.where(dense > 0, 1 + np.log(np.maximum(dense, 1)), 0)
    frequency, holding = values.sum(0) / values.sum(), (dense > 0).sum(0)
    prior = 0.5 * min(values.sum() / 3 / 20, 1) ** 0.4 * (0.7 + 0.3 * 20 * frequency)
    spread = first.counts / (1 + first.counts.sum(1, keepdims=True))
    spread /= spread.sum(0)
    weights = np.maximum((1 + xlogy(spread, spread).sum(0) / np.log(3)) * holding / (holding + 3), 1e-3) ** 0.7
    weights /= weights @ frequency
    for row, share, found in zip(values, before, after, strict=True):
        others = first.counts - np.outer(share, row) + np.outer(first.documents / 20, prior)
        words = np.log(others / (others @ weights)[:, None]) @ (row * weights)
        expected = softmax(words * np.sqrt(4 / max(row.sum(), 4)) + np.log(first.documents + 1))
        np.testing.assert_allclose(found, expected, atol=0.001)
    np.testing.assert_allclose(second.counts, after.T @ values, atol=1e-5)
    assert np.mean(after.max(1) < 0.9) > 0.1


@given(arrays(np.float32, (6, 12), elements=st.floats(-3, 0, width=32)), arrays(bool, 6))
def test_responsibilities_are_whole_steps_that_sum_to_one(scores, filled):
    table = Responsibilities.from_scores(scores, filled, 1 / 8)[0].table(12)
    assert table.min() >= 0 and np.all(table * 8 == np.rint(table * 8))
    np.testing.assert_array_equal(table.sum(1), filled)
    assert np.all(table[filled, scores.argmax(1)[filled]] > 0)


@given(tables)
def test_merging_everything_loses_all_the_information_about_words(counts):
    likelihood = ExactLikelihood()
    prior = likelihood.prior(counts.sum(0), np.ones(5), 3)
    lost = sum(cost for _, _, cost in find_merges(SufficientStats(counts, np.ones(3)), likelihood, prior, 1).steps)
    apart = xlogy(counts, counts / counts.sum(1, keepdims=True)).sum()
    assert lost == pytest.approx(apart - xlogy(counts, prior.frequency).sum(), abs=1e-3)


@given(tables)
def test_a_split_undoes_a_merge_under_a_new_number(counts):
    whole = mixture_of(counts, 10)
    merged = whole.merge([[2, 0], [1]])
    again = merged.split([0], whole.stats.take([0]), [COIN])
    assert [(topic.number, topic.parent) for topic in again.topics] == [(2, None), (1, None), (3, 2)]
    np.testing.assert_array_equal(again.stats.counts, counts[::-1])


@pytest.mark.parametrize("smooth", [best_dirichlet, absolute_discounting])
@given(tables)
def test_smoothing_rules_out_no_word_and_fades_with_data(smooth, counts):
    assert smooth(counts).min() > 0
    np.testing.assert_allclose(smooth(counts).sum(1), 1, rtol=1e-5)
    np.testing.assert_allclose(smooth(counts * 1e6), counts / counts.sum(1, keepdims=True), atol=1e-3)


@pytest.mark.parametrize("spare", ["a duplicate", "empty"])
def test_the_coin_solver_splits_two_topics_that_started_as_one(sharded, spare):
    planted = simulate(4, 200, 4000)
    a, b, c, d = planted.topic_word
    words = np.stack([a, a if spare == "a duplicate" else np.full(200, 0.005), b, (c + d) / 2])
    em = EM.on(*sharded(planted.counts), ExactLikelihood(), 4)
    counts = SplitMergeEM().run(em, mixture_of(words * 30_000, 1000), 4).stats.counts
    found = planted.vocabulary, counts / counts.sum(1, keepdims=True), planted.weights
    assert (
        recovery((planted.vocabulary, planted.topic_word, planted.weights), found, planted.oracle_error()).ratio < 1.05
    )
