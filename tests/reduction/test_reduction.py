import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from puretopics import simulate
from puretopics.reduction.agglomerate import agglomerate
from puretopics.reduction.directions import choose_directions
from puretopics.reduction.noise import noise_edge
from puretopics.reduction.subspace import find_subspace, word_scale
from puretopics.reduction.ties import TOLERANCE
from puretopics.snapshots.pairs import Pairs
from puretopics.snapshots.weighting import RawCounts


def test_the_subspace_and_the_edge_match_the_dense_spectrum(sharded):
    pairs = Pairs.of(sharded(simulate(5, 400, 4000, concentration=0.5).counts)[0], RawCounts())
    scale = word_scale(pairs)
    exact = np.linalg.eigvalsh(scale[:, None] * pairs.times(np.diag(scale)))[::-1]
    np.testing.assert_allclose(find_subspace(pairs, 5, 0, 0.01).values, exact[:5], rtol=1e-3)
    assert 0.85 < exact[5] / noise_edge(pairs, 0) < 1.15


def test_each_direction_sets_one_topic_apart(sharded):
    planted = simulate(6, 300, 3000)
    corpus, _ = sharded(planted.counts)
    subspace = find_subspace(Pairs.of(corpus, RawCounts()), 6, 0, 0.01)
    biases = planted.topic_word @ choose_directions(corpus, subspace, 6, RawCounts()).table
    assert sorted(biases.argmax(0)) == list(range(6))
    ranked = np.sort(biases, axis=0)
    assert np.all(ranked[-1] - ranked[-2] > 2 * (ranked[-2] - ranked[0]))


@given(arrays(float, 7, elements=st.floats(0, 100), unique=True), st.integers(1, 7))
def test_single_linkage_on_a_line_cuts_the_widest_gaps(points, wanted):
    costs = np.abs(points[:, None] - points)

    def join(kept, gone):
        costs[kept] = costs[:, kept] = np.minimum(costs[kept], costs[gone])
        return costs[kept]

    joins = agglomerate(costs, join, 1)
    np.testing.assert_allclose(
        [cost for _, _, cost in joins.steps], np.sort(np.diff(np.sort(points))), rtol=2 * TOLERANCE
    )
    assert np.count_nonzero(np.diff(joins.plan(wanted).argmax(1)[points.argsort()])) == wanted - 1
