import numpy as np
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
