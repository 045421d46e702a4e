import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.special import softmax, xlogy

from puretopics import simulate
from puretopics.pipeline.search import Search
from puretopics.pipeline.start import Start
from puretopics.pipeline.survey import Survey
from puretopics.planted import recovery
from puretopics.records import CoinProblem, Topics
from puretopics.refine.em import Tally, membership, refine
from puretopics.refine.merge import find_merges
from puretopics.refine.scoring import Rules
from puretopics.refine.smoothing import smooth_exact, smooth_real

tables = arrays(float, (3, 5), elements=st.integers(0, 30).map(float)).filter(lambda table: table.any(1).all())


def test_a_pass_scores_each_document_by_the_counts_of_the_others(sharded):
    planted = simulate(3, 20, 40, 4, concentration=1)
    dense = planted.counts.toarray()
    corpus, census = sharded(dense)
    rules, start = Rules.of(census, 3, False), Tally(planted.topic_word.T * 50, np.full(3, 13.0))
    first = refine(corpus, start, rules, 1, 0)
    before = membership(corpus._shards[0], 3).astype(float)
    second = refine(corpus, start, rules, 2, 0)
    after = membership(corpus._shards[0], 3)
    for row, share, found in zip(dense, before, after, strict=True):
        others = first.counts - np.outer(row, share) + rules.prior[:, None]
        expected = softmax(row @ np.log(others / others.sum(0)) + np.log(first.documents + 1))
        np.testing.assert_allclose(found, expected, atol=0.005)
    np.testing.assert_allclose(second.counts, dense.T @ after, atol=1e-5)


@given(tables)
def test_merging_everything_loses_all_the_information_about_words(counts):
    rules = Rules.from_totals(counts.sum(0), np.ones(5), 3, False)
    lost = sum(cost for _, _, cost in find_merges(Tally(counts.T, np.ones(3)), rules, 1).steps)
    apart = xlogy(counts, counts / counts.sum(1, keepdims=True)).sum()
    assert lost == pytest.approx(apart - xlogy(counts, rules.frequency).sum(), abs=1e-3)


@pytest.mark.parametrize("smooth", [smooth_exact, smooth_real])
@given(tables)
def test_smoothing_rules_out_no_word_and_fades_with_data(smooth, counts):
    assert smooth(counts).min() > 0
    np.testing.assert_allclose(smooth(counts).sum(1), 1, rtol=1e-5)
    np.testing.assert_allclose(smooth(counts * 1e6), counts / counts.sum(1, keepdims=True), atol=1e-3)


@pytest.mark.parametrize("spare", ["a duplicate", "empty"])
def test_the_coin_solver_splits_two_topics_that_started_as_one(sharded, spare):
    planted = simulate(4, 200, 4000)
    a, b, c, d = planted.topic_word
    words = np.stack([a, a if spare == "a duplicate" else np.full(200, 0.005), b, (c + d) / 2], axis=1)
    topics = Topics(words, np.full(4, 0.25), (CoinProblem((0.5,), (1.0,), 0),) * 4)
    counts = Search(Start(topics, Survey(*sharded(planted.counts), 0)), 4, False).run(4).tally.counts.T
    found = planted.vocabulary, counts / counts.sum(1, keepdims=True), planted.weights
    assert (
        recovery((planted.vocabulary, planted.topic_word, planted.weights), found, planted.oracle_error()).ratio < 1.05
    )
