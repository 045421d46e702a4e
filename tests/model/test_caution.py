import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics import PureTopicModel
from puretopics.model.caution import temper_chances


@given(st.integers(0, 1000), st.integers(1, 6), st.floats(0.05, 1))
def test_tempering_keeps_every_order(seed, k, caution):
    chances = np.random.default_rng(seed).dirichlet(np.full(k, 0.5), 30)
    tempered = temper_chances(chances, caution)
    np.testing.assert_allclose(tempered.sum(1), 1)
    np.testing.assert_array_equal(tempered.argsort(1), chances.argsort(1))
    assert (tempered.max(1) <= chances.max(1) + 1e-12).all()
    assert (np.diff(tempered.max(1)[chances.max(1).argsort()]) >= -1e-12).all()


def test_only_short_texts_are_tempered(tickets, articles):
    assert PureTopicModel(3, "robust").fit(tickets)._model.caution > 0
    assert PureTopicModel(3, "robust").fit(articles(3, 400)[0])._model.caution == 0


def test_the_tempered_odds_are_those_of_the_formula():
    best = 1 / (1 + np.exp(-8))
    chances = np.array([[0.75 * (1 - best), best, 0.25 * (1 - best)], [0.4, 0.35, 0.25]])
    # Log-odds of 8 become log(1 + 8 / 2) * 2, which is 25 to 1. Odds under even stay.
    np.testing.assert_allclose(temper_chances(chances, 0.5), [[0.75 / 26, 25 / 26, 0.25 / 26], [0.4, 0.35, 0.25]])


@pytest.mark.parametrize(
    ("length", "with_vectors", "caution"),
    [(10, False, 0.7), (40, False, 0.7), (69, False, 0.35), (120, False, 0), (10, True, 1.05)],
)
def test_caution_falls_with_the_length_of_the_texts(length, with_vectors, caution):
    random = np.random.default_rng(0)
    topics = np.arange(200) % 2
    counts = random.multinomial(length, np.repeat(np.eye(2), 50, axis=1)[topics] / 50)
    vectors = np.eye(8)[topics] + random.normal(0, 0.2, (200, 8)) if with_vectors else None
    assert PureTopicModel(2, "robust").fit(counts, embeddings=vectors)._model.caution == caution
