import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.sparse import csr_matrix

from puretopics.model.proportions import proportions

TOPICS = np.random.default_rng(0).dirichlet(np.ones(12), 3)


@given(arrays(float, (7, 12), elements=st.sampled_from([0, 0, 1, 4])))
def test_proportions_are_a_fixed_point_of_em_alone_or_in_a_batch(counts):
    found = proportions(TOPICS, csr_matrix(counts), 0.3)
    pulled = found * (counts / (found @ TOPICS) @ TOPICS.T) + 0.3
    np.testing.assert_allclose(pulled / pulled.sum(1, keepdims=True), found, atol=1e-3)
    np.testing.assert_array_equal(found, np.vstack([proportions(TOPICS, csr_matrix(row), 0.3) for row in counts]))
