import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from puretopics.coins.prony import hankel_test, solve_moments
from puretopics.errors import PureTopicsError


def moments_of(nodes, weights, count):
    return np.vander(nodes, count, increasing=True).T @ weights


@pytest.mark.parametrize(
    "nodes", [[-3.0, 0.5, 40.0], [0.1, 0.5, 0.9], [1e-4, 2e-4, 4e-4], [0.49, 0.5, 0.52], [-1.0, 0.0, 1.0]]
)
def test_nodes_anywhere_on_the_line_are_recovered_whatever_the_mass(nodes):
    found, weights = solve_moments(7 * moments_of(nodes, [0.2, 0.3, 0.5], 6), 3)
    assert found == pytest.approx(nodes, abs=1e-5 * np.ptp(nodes))
    assert weights == pytest.approx([0.2, 0.3, 0.5], abs=1e-5)


@given(st.integers(1, 4), st.integers(1, 3), st.integers(0, 10**6))
def test_the_order_drops_to_the_true_number_of_nodes(true, spare, seed):
    rng = np.random.default_rng(seed)
    nodes = np.arange(true) + rng.uniform(0, 0.5, true) + rng.uniform(-3, 3)
    moments = moments_of(nodes, rng.dirichlet(np.full(true, 5)), 2 * (true + spare))
    assert solve_moments(moments, true + spare)[0] == pytest.approx(nodes, abs=1e-6)


@settings(max_examples=300)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=7, max_size=7), st.integers(1, 3))
@pytest.mark.filterwarnings("error")
def test_any_finite_input_gives_a_distribution_and_a_p_value(moments, k):
    nodes, weights = solve_moments(np.array(moments), k)
    assert 1 <= len(nodes) <= k
    assert np.isfinite(nodes).all() and (np.diff(nodes) >= 0).all()
    assert (weights >= 0).all() and weights.sum() == pytest.approx(1)
    assert 0 <= hankel_test(np.array(moments), np.eye(7), k)[1] <= 1


def test_too_few_moments_are_refused():
    with pytest.raises(PureTopicsError, match="moments 0 to 3"):
        solve_moments(np.array([1, 0.5, 0.3]), 2)


def noisy_p_values(nodes, k):
    """P-values from the moments of nodes seen through Gaussian noise, which Hermite polynomials remove."""
    rng = np.random.default_rng(0)
    values = []
    for _ in range(300):
        seen = rng.choice(nodes, 2000) + rng.normal(size=2000)
        unbiased = np.polynomial.hermite_e.hermevander(seen, 2 * k)
        values.append(hankel_test(unbiased.mean(axis=0), np.cov(unbiased.T) / len(seen), k)[1])
    return np.array(values)


@pytest.mark.parametrize("nodes", [[0.7], [-1.0, 2.0]])
def test_the_hankel_test_is_calibrated(nodes):
    values = noisy_p_values(nodes, len(nodes))
    assert 0.02 < np.mean(values < 0.05) < 0.08
    assert 0.4 < np.mean(values < 0.5) < 0.6


@pytest.mark.parametrize("nodes", [[0.0, 1.5], [-2.0, 0.0, 2.0]])
def test_the_hankel_test_detects_one_more_node(nodes):
    assert np.mean(noisy_p_values(nodes, len(nodes) - 1) < 0.01) > 0.95


def test_exact_moments_are_judged_against_rounding_error():
    moments = moments_of([0.2, 0.7], [0.4, 0.6], 7)
    p_values = [hankel_test(moments, np.zeros((7, 7)), k)[1] for k in (1, 2, 3)]
    assert p_values[0] < 1e-9 and min(p_values[1:]) > 0.1


def test_importing_the_solver_loads_no_heavy_library():
    code = "import sys, puretopics.coins.prony; print(sorted({'scipy', 'mpmath'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
