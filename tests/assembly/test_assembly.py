import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from puretopics import simulate
from puretopics.assembly.simplex import onto_simplex
from puretopics.assembly.two_coins import assemble
from puretopics.reduction.directions import Directions
from puretopics.snapshots.moments import Snapshots


@given(arrays(float, (6, 3), elements=st.floats(-1, 5)))
def test_any_estimates_become_distributions(estimates):
    topics = onto_simplex(estimates, np.arange(1, 7) / 21)
    assert topics.min() >= 0
    np.testing.assert_allclose(topics.sum(0), 1)
    np.testing.assert_allclose(onto_simplex(topics, np.arange(1, 7) / 21), topics, atol=1e-9)


def test_two_coins_along_the_dual_directions_give_the_topics(sharded):
    planted = simulate(3, 50, 20_000)
    corpus, stats = sharded(planted.counts)
    directions = Directions(np.linalg.pinv(planted.topic_word).astype(np.float32), np.full(3, 1 / 3))
    topics = assemble(Snapshots(corpus, 3), directions, stats.term_frequency / stats.term_frequency.sum())
    assert np.abs(topics.words.T - planted.topic_word).sum(1).max() < 0.02
    np.testing.assert_allclose(topics.weights, planted.weights, atol=0.015)
    for problem, topic, direction in zip(topics.coins, planted.topic_word, directions.table.T, strict=True):
        heads = (direction - direction.min()) / np.ptp(direction)
        assert problem.biases[problem.chosen] == pytest.approx(topic @ heads, abs=0.005)
