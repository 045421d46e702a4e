import tracemalloc
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning, simulate
from puretopics.assembly import two_coins
from puretopics.coins.prony import solve_moments
from puretopics.mixture import split
from puretopics.mixture.likelihood import ExactLikelihood
from puretopics.model.inference import probabilities
from puretopics.options import FitOptions
from puretopics.pipeline import full_order
from puretopics.pipeline.fit import fit_counts
from puretopics.pipeline.method import Method
from puretopics.pipeline.publish import convergence_notes


def fitted(planted, k=None, **options):
    return PureTopicModel(k or len(planted.weights), **options).fit(planted.counts)


@pytest.mark.parametrize("refine", [True, False])
def test_the_error_falls_as_the_corpus_grows(refine):
    corpora = [simulate(6, 500, documents) for documents in (200, 2000, 20_000)]
    errors = [planted.score(fitted(planted, refine=refine)).error for planted in corpora]
    assert errors[0] > 2.5 * errors[1] > 2.5**2 * errors[2]


def test_twenty_topics_come_near_the_oracle():
    planted = simulate(20, 2000, 25_000)
    model = fitted(planted)
    assert model.mode_ == "exact"
    assert planted.score(model).ratio < 1.15


@pytest.mark.parametrize(("k", "dimension", "refine"), [(4, 1, True), (4, 1, False), (5, 2, True)])
def test_dependent_topics_are_found_by_raising_the_order(k, dimension, refine):
    planted = simulate(k, 300, 50_000, dimension=dimension)
    assert np.linalg.matrix_rank(planted.topic_word) == dimension + 1
    model = fitted(planted, refine=refine)
    assert planted.score(model).ratio < 2
    assert f"raised to {k} coins" in model.notes_[0]
    assert {len(problem.biases) for problem in model.coins_} == {k}


def test_overlapping_topics_in_a_plane_fall_back_on_two_coins():
    planted = simulate(5, 100, 30_000, dimension=2, concentration=1, random_state=1)
    assert planted.score(fitted(planted)).ratio < 2


def test_the_full_order_can_be_forced():
    planted = simulate(3, 100, 10_000)
    model = fitted(planted, order="full", refine=False)
    assert "As asked" in model.notes_[0]
    assert planted.score(model).ratio < 1.5


def test_documents_too_short_for_the_order_are_told_the_length():
    planted = simulate(4, 100, 20_000, 4, dimension=1)
    with pytest.warns(PureTopicsWarning) as caught:
        fitted(planted)
    assert any("at least 7 words" in str(warning.message) for warning in caught)
    with pytest.raises(PureTopicsError, match="at least 7 words"):
        fitted(planted, order="full")
    with pytest.raises(PureTopicsError, match="at least 3 known words"):
        fitted(simulate(2, 100, 500, 1))


def test_more_topics_than_were_planted_get_a_warning():
    with pytest.warns(PureTopicsWarning, match="supports only 3 of the 6"):
        assert fitted(simulate(3, 300, 3000), 6).topic_word_.shape == (6, 300)


def test_one_topic_is_the_corpus():
    planted = simulate(1, 50, 2000)
    model = fitted(planted)
    assert planted.score(model).ratio < 1.2
    assert model.weights_.tolist() == [1] and len(model.coins_[0].biases) == 1


@pytest.mark.parametrize("k", [1, 2, 3, 7, 16, 30])
def test_auto_finds_the_planted_k(k):
    model = PureTopicModel().fit(simulate(k, 1000, 500 + 300 * k, random_state=k).counts)
    assert model.n_topics_ == model.choice_.candidates[0][0] == k


def test_auto_finds_dependent_topics_too():
    assert PureTopicModel().fit(simulate(4, 300, 30_000, dimension=1).counts).n_topics_ == 4


@pytest.mark.parametrize(
    ("mode", "refine", "corpus"),
    [
        ("exact", False, lambda: simulate(5, 300, 3000)),
        ("robust", False, lambda: simulate(5, 300, 3000)),
        # EM recovers a few distinct topics from any start. It cannot recover many, nor dependent ones.
        ("exact", True, lambda: simulate(4, 100, 30_000, dimension=1, concentration=1)),
        ("robust", True, lambda: simulate(40, 1000, 6000, 8)),
    ],
)
def test_the_topics_come_from_the_coin_solver(monkeypatch, mode, refine, corpus):
    planted = corpus()
    right = planted.score(fitted(planted, mode=mode, refine=refine)).error

    def wrong(moments, k):
        biases, weights = solve_moments(moments, k)
        return biases - 3 * np.ptp(biases), weights

    for stage in (two_coins, full_order, split):
        monkeypatch.setattr(stage, "solve_moments", wrong)
    with warnings.catch_warnings(action="ignore", category=PureTopicsWarning):
        assert planted.score(fitted(planted, mode=mode, refine=refine)).error > (1.25 if refine else 1.5) * right


@pytest.mark.parametrize("mode", ["exact", "robust"])
def test_threads_and_the_order_of_documents_change_nothing(mode):
    counts = simulate(8, 500, 6000, 20, mixing=0.1).counts
    one, many = (PureTopicModel(8, mode, n_jobs=jobs).fit(counts) for jobs in (1, 3))
    np.testing.assert_array_equal(one.topic_word_, many.topic_word_)
    np.testing.assert_allclose(PureTopicModel(8, mode).fit(counts[::-1]).topic_word_, one.topic_word_, atol=1e-6)


def test_a_search_in_a_sample_ends_on_all_documents(sharded, sampling):
    planted = simulate(5, 500, 6000)
    model = fit_counts(sharded(planted.counts)[0], {}, FitOptions(5, "robust"), method=sampling)
    assert adjusted_rand_score(planted.labels, probabilities(model, planted.counts).argmax(1)) > 0.99
    assert model.sums.documents.sum() == pytest.approx(6000)


def test_a_fit_that_stops_at_its_cap_says_so(sharded):
    corpus = sharded(simulate(4, 100, 2000, 6, concentration=1).counts)[0]
    hasty = Method(exact=ExactLikelihood(max_passes=2))
    (note,) = fit_counts(corpus, {}, FitOptions(4, "exact"), method=hasty).notes
    assert "stopped at its limit of 2 passes" in note
    assert convergence_notes(SimpleNamespace(converged=True), ("Another note.", note)) == ("Another note.",)
    assert fitted(simulate(4, 100, 2000)).notes_ == ()


@pytest.mark.parametrize("mode", ["exact", "robust"])
def test_no_words_by_words_matrix_is_formed(mode):
    planted = simulate(3, 40_000, 3000, concentration=0.01)
    fitted(planted, mode=mode)
    tracemalloc.start()
    fitted(planted, mode=mode)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40_000**2 / 10


def test_an_update_comes_near_a_fit_of_the_whole():
    planted = simulate(6, 500, 8000)
    model = PureTopicModel(6).fit(planted.counts[:4000])
    before = planted.score(model)
    after = planted.score(model.partial_fit(planted.counts[4000:]))
    assert after.matching == before.matching
    assert after.ratio < 1.1 < before.ratio
