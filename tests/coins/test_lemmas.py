"""The paper's statements, held against the code. Where one is wrong, a counterexample and its repair."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import wasserstein_distance

from puretopics.coins import learn_coin_mixture_from_moments, rectify_weights
from puretopics.coins.paper import hankel_matrix
from puretopics.coins.pascal import pascal_matrix


@st.composite
def mixtures(draw, most=5):
    """Biases, weights and separation, for at least two coins on a grid that includes 0 and 1."""
    biases = np.sort(draw(st.lists(st.integers(0, 12), min_size=2, max_size=most, unique=True))) / 12
    weights = np.array(draw(st.lists(st.integers(1, 20), min_size=len(biases), max_size=len(biases))))
    return biases, weights / weights.sum(), np.diff(biases).min()


def nudges(data, size):
    return np.array(data.draw(st.lists(st.integers(-100, 100), min_size=size, max_size=size))) / 100


def vandermonde(biases, rows=None):
    return np.vander(biases, rows, increasing=True).T


def hankel(biases, weights):
    return hankel_matrix(vandermonde(biases, 2 * len(biases) + 1) @ weights, len(biases))


def kernel_polynomial(biases):
    return np.poly(biases)[::-1]


def inverse_norm(biases):
    return np.linalg.norm(np.linalg.inv(vandermonde(biases)), np.inf)


@given(mixtures(), st.integers(1, 40))
def test_the_pascal_matrix_turns_frequencies_into_moments(chances, mixture, tosses):
    biases, weights, _ = mixture
    moments = pascal_matrix(tosses, tosses) @ chances(biases, weights, tosses)
    assert moments == pytest.approx(vandermonde(biases, tosses + 1) @ weights)


@given(st.integers(1, 60))
def test_the_pascal_norm_is_below_6_to_the_k_and_in_fact_linear(k):
    assert np.linalg.norm(pascal_matrix(2 * k, 2 * k), 2) <= 2 * k + 1 <= 6**k


@given(mixtures())
def test_the_hankel_kernel_is_the_polynomial_with_the_biases_for_roots(mixture):
    biases, weights, _ = mixture
    assert hankel(biases, weights) @ kernel_polynomial(biases) == pytest.approx(0, abs=1e-12)


@given(mixtures())
def test_the_second_eigenvalue_is_bounded_below(mixture):
    biases, weights, separation = mixture
    k, matrix = len(biases), hankel(biases, weights)
    # The lemma is printed with 16 in place of this 8, but its proof gives 8 and the corollary needs it.
    assert np.linalg.eigvalsh(matrix[:k, :k])[0] >= weights.min() / k * (separation / 8) ** (2 * k - 2)
    assert np.linalg.eigvalsh(matrix)[1] > weights.min() * (separation / 16) ** (2 * k - 2)


def test_erratum_the_second_eigenvalue_can_equal_its_bound_for_one_coin():
    assert np.linalg.eigvalsh(hankel(np.zeros(1), np.ones(1)))[1] == 1


@given(mixtures(most=2), st.data())
def test_the_kernel_is_stable(mixture, data):
    biases, weights, separation = mixture
    k = len(biases)
    limit = weights.min() * (separation / 16) ** (2 * k)
    noise = hankel_matrix(nudges(data, 2 * k + 1), k) * limit / (2 * k + 2)
    kernel = kernel_polynomial(biases) / np.linalg.norm(kernel_polynomial(biases))
    found = np.linalg.eigh(hankel(biases, weights) + noise)[1][:, 0]
    moved = min(np.linalg.norm(kernel - found), np.linalg.norm(kernel + found))
    assert moved < math.sqrt(2 * k + 2) * np.linalg.norm(noise, 2) / limit + 1e-10


@given(mixtures())
def test_erratum_the_kernels_leading_entry_is_bounded_below_not_above(mixture):
    k, polynomial = len(mixture[0]), kernel_polynomial(mixture[0])
    assert polynomial[k] / np.linalg.norm(polynomial) > 1 / (2**k * math.sqrt(k + 1))


@given(mixtures(), st.floats(0.01, 0.99), st.data())
def test_the_roots_are_stable(mixture, share, data):
    biases, _, separation = mixture
    k = len(biases)
    size = share * (separation / 2) ** k / (4 * k)
    roots = np.roots((kernel_polynomial(biases) + size * nudges(data, k + 1))[::-1])
    assert np.abs(np.sort_complex(roots) - biases).max() <= 4 * k * size / (separation / 2) ** (k - 1)


def test_erratum_the_rescaling_before_root_finding_is_upside_down():
    polynomial, shrink = np.poly([0.2, 1.1]), (2 * 2 - 2) / (2 * 2 - 1)
    printed, repaired = (np.roots(polynomial * scale ** np.arange(2, -1, -1)) for scale in (shrink, 1 / shrink))
    assert np.abs(repaired).max() < 1 < np.abs(printed).max()


@given(mixtures())
def test_the_vandermonde_inverse_has_the_stated_norm_and_bound(mixture):
    biases, _, separation = mixture
    k, polynomial = len(biases), np.poly(biases)
    slopes = np.abs(np.polyval(np.polyder(polynomial), biases))
    assert inverse_norm(biases) == pytest.approx(abs(np.polyval(polynomial, -1)) / ((1 + biases) * slopes).min())
    assert inverse_norm(biases) <= 2**k / separation ** (k - 1)


def test_erratum_that_bound_needs_the_roots_in_the_unit_interval():
    assert inverse_norm([10.0, 11.0]) > 2**2 / 1


def weight_errors(biases, weights, moved_biases, moment_noise):
    """The error of the Vandermonde solve, and the larger of the two perturbations behind it."""
    solved = np.linalg.solve(vandermonde(moved_biases), vandermonde(biases) @ weights + moment_noise)
    return np.abs(solved - weights).max(), max(np.abs(moved_biases - biases).max(), np.abs(moment_noise).max())


def test_erratum_the_weight_bound_fails_when_estimated_biases_close_up():
    error, moved = weight_errors(np.array([0.0, 1.0]), np.array([0.9, 0.1]), np.array([0.49, 0.51]), np.zeros(2))
    assert error > (2 + 1) * 2**2 / 1 * moved


@given(mixtures(), st.floats(1e-6, 0.49), st.data())
def test_the_weight_bound_holds_with_the_separation_of_the_estimates(mixture, share, data):
    biases, weights, separation = mixture
    k = len(biases)
    estimates = np.clip(biases + share * separation * nudges(data, k), 0, 1)
    error, moved = weight_errors(biases, weights, estimates, share * separation * nudges(data, k))
    assert error <= (k + 1) * 2**k / np.diff(estimates).min() ** (k - 1) * moved + 1e-9


@given(mixtures(), st.floats(0, 3), st.data())
def test_rectified_weights_are_a_distribution_near_the_truth(mixture, size, data):
    weights = mixture[1]
    noise = size * nudges(data, len(weights))
    noise -= noise.mean()
    rectified = rectify_weights(weights + noise)
    assert rectified.min() >= 0 and rectified.sum() == pytest.approx(1)
    assert np.abs(rectified - weights).max() <= (len(weights) + 1) * np.abs(noise).max() + 1e-12


@pytest.mark.filterwarnings("ignore::puretopics.errors.PureTopicsWarning")
@given(mixtures(most=4), st.integers(3, 10), st.data())
def test_the_wasserstein_distance_is_within_k_plus_1_times_the_largest_error(mixture, decimals, data):
    biases, weights, _ = mixture
    k = len(biases)
    moments = vandermonde(biases, 2 * k + 1) @ weights + np.r_[0, nudges(data, 2 * k)] / 10**decimals
    found = learn_coin_mixture_from_moments(moments, k, method="paper")
    largest = max(np.abs(found.biases - biases).max(), np.abs(found.weights - weights).max())
    assert wasserstein_distance(found.biases, biases, found.weights, weights) <= (k + 1) * largest + 1e-15


@given(st.integers(0, 3), st.integers(1, 9), st.integers(1, 6), st.data())
def test_the_main_theorem_holds_at_the_accuracy_its_proof_assumes(low, tenths, gamma, data):
    biases, weights, separation = np.array([low, low + 7]) / 10, np.array([tenths, 10 - tenths]) / 10, 0.7
    allowed = weights.min() * 2.0**-gamma * (separation / 16) ** 8 / 3
    moments = vandermonde(biases, 5) @ weights + allowed * np.r_[0, nudges(data, 4)]
    found = learn_coin_mixture_from_moments(moments, 2, method="paper")
    assert np.abs(found.biases - biases).max() <= 2.0**-gamma * (separation / 2) ** 2 / 9
    assert np.abs(found.weights - weights).max() <= 2.0**-gamma
