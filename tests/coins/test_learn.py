import warnings
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import wasserstein_distance

from puretopics.coins import learn_coin_mixture, learn_coin_mixture_from_moments, rectify_weights
from puretopics.coins.pascal import pascal_matrix
from puretopics.errors import PureTopicsError, PureTopicsWarning

BIASES, WEIGHTS = [0.1, 0.5, 0.8], [0.2, 0.3, 0.5]
quiet = pytest.mark.filterwarnings("ignore::puretopics.errors.PureTopicsWarning")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize(
    ("method", "tosses"), [("stable", 5), ("stable", 6), ("stable", 200), ("paper", 6), ("paper", 40)]
)
def test_exact_frequencies_and_moments_give_the_mixture(chances, method, tosses):
    moments = np.vander(BIASES, tosses + 1, increasing=True).T @ WEIGHTS
    for found in (
        learn_coin_mixture(chances(BIASES, WEIGHTS, tosses), 3, method=method),
        learn_coin_mixture_from_moments(moments, 3, method=method),
    ):
        assert found.biases == pytest.approx(BIASES, abs=1e-9)
        assert found.weights == pytest.approx(WEIGHTS, abs=1e-9)
        assert found.method == method and found.misfit < 1e-9
        assert found.bias_errors is None and found.p_value is None


def test_eight_coins_are_counted_and_found_far_better_than_by_algorithm_1(draw):
    biases = (np.arange(8) + 0.5) / 8
    histogram = draw(biases, np.full(8, 1 / 8), 100, 10**5)
    assert learn_coin_mixture(histogram).biases == pytest.approx(biases, abs=0.005)
    assert np.abs(learn_coin_mixture(histogram, 8, method="paper").biases - biases).max() > 0.01


@quiet
@pytest.mark.parametrize(("k", "samples", "runs"), [(2, 10**3, 30), (3, 10**6, 10)])
def test_the_default_is_as_accurate_as_algorithm_1_on_its_own_ground(draw, k, samples, runs):
    biases, weights = (np.arange(k) + 0.5) / k, np.full(k, 1 / k)
    totals = {"paper": 0, "stable": 0}
    for histogram in draw(biases, weights, 2 * k, samples, runs):
        for method in totals:
            found = learn_coin_mixture(histogram / samples, k, method=method)
            totals[method] += wasserstein_distance(found.biases, biases, found.weights, weights)
    assert totals["stable"] < 1.1 * totals["paper"]


@quiet
@given(st.lists(st.sampled_from([0, 0, 1, 7, 1000, 10**9]), min_size=2, max_size=7).filter(any), st.data())
def test_any_histogram_gives_a_valid_mixture(histogram, data):
    k = data.draw(st.none() | st.integers(1, len(histogram) // 2))
    found = learn_coin_mixture(histogram, k)
    assert 1 <= len(found.biases) <= (k or len(histogram) // 2)
    assert found.biases[0] >= 0 and found.biases[-1] <= 1 and (np.diff(found.biases) > 0).all()
    assert (found.weights > 0).all() and found.weights.sum() == pytest.approx(1)
    assert (found.bias_errors > 0).all()
    assert found.p_value is None or 0 <= found.p_value <= 1


def test_the_default_keeps_up_with_algorithm_1_at_the_edge_of_float64():
    biases = (np.arange(10) + 0.5) / 10
    moments = np.vander(biases, 21, increasing=True).mean(axis=0)
    assert learn_coin_mixture_from_moments(moments, 10).biases == pytest.approx(biases, abs=3e-3)


@pytest.mark.parametrize("samples", [None, 10**4])
def test_it_says_when_the_data_support_fewer_coins(chances, draw, samples):
    truth = [0.2, 0.7], [0.5, 0.5], 12
    with pytest.warns(PureTopicsWarning, match="support only 2 coins, not 4") as caught:
        found = learn_coin_mixture(draw(*truth, samples) if samples else chances(*truth), 4)
    assert found.supported_coins == 2 and found.notes == (str(caught[0].message),)
    assert caught[0].filename == __file__


def test_p_values_and_standard_errors_are_calibrated(draw):
    biases, weights = np.array([0.2, 0.7]), np.array([0.3, 0.7])
    with warnings.catch_warnings(action="ignore", category=PureTopicsWarning):
        fits = [learn_coin_mixture(histogram, 2) for histogram in draw(biases, weights, 6, 2000, 100)]
    p_values = np.array([fit.p_value for fit in fits])
    assert np.mean(p_values < 0.05) < 0.11 and 0.38 < np.mean(p_values < 0.5) < 0.62
    scores = [[*(f.biases - biases) / f.bias_errors, *(f.weights - weights) / f.weight_errors] for f in fits]
    assert np.std(scores, axis=0) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(("tosses", "remedy"), [(4, "at least 5 tosses"), (20, "larger k")])
def test_a_third_coin_is_detected(draw, tosses, remedy):
    with pytest.warns(PureTopicsWarning, match=remedy):
        assert learn_coin_mixture(draw(BIASES, WEIGHTS, tosses, 10**5), 2).p_value < 1e-6


def test_a_histogram_too_narrow_for_any_mixture_is_rejected():
    with pytest.warns(PureTopicsWarning, match="More coins would not help"):
        assert learn_coin_mixture([0, 10, 200, 10, 0]).p_value < 1e-6


def test_a_rare_distant_coin_is_found(draw):
    found = learn_coin_mixture(draw([0.1, 0.9], [0.999, 0.001], 700, 5000))
    assert found.biases == pytest.approx([0.1, 0.9], abs=0.03)


def test_coins_that_always_land_the_same_way_have_honest_errors():
    found = learn_coin_mixture([30, 0, 0, 0, 10])
    assert found.biases.tolist() == [0, 1] and found.weights == pytest.approx([0.75, 0.25])
    assert found.bias_errors == pytest.approx([1 / 120, 1 / 40], rel=0.1)


def test_the_fewest_tosses_leave_k_untested(draw):
    histogram = draw(BIASES, WEIGHTS, 5, 10**7)
    assert learn_coin_mixture(histogram, 3).p_value is None
    with pytest.warns(PureTopicsWarning, match="may have more"):
        assert len(learn_coin_mixture(histogram).biases) == 3


@pytest.mark.parametrize("tosses", [8, 60])
def test_frequencies_and_moments_with_a_sample_size_act_as_counts(draw, tosses):
    histogram = draw(BIASES, WEIGHTS, tosses, 10**6)
    counted = learn_coin_mixture(histogram)
    shares = learn_coin_mixture(histogram / 10**6, samples=10**6)
    assert shares.biases == pytest.approx(counted.biases) and shares.p_value == pytest.approx(counted.p_value)
    moments = pascal_matrix(tosses, tosses) @ histogram / 10**6
    twin = learn_coin_mixture_from_moments(moments, samples=10**6)
    assert (np.abs(twin.biases - counted.biases) < 3 * twin.bias_errors).all()


def test_without_a_sample_size_k_is_chosen_only_for_exact_data(chances, draw):
    assert learn_coin_mixture(chances(BIASES, WEIGHTS, 10)).biases == pytest.approx(BIASES)
    with pytest.raises(PureTopicsError, match="Give k, or the number of samples"):
        learn_coin_mixture(draw(BIASES, WEIGHTS, 10, 1000) / 1000)


def test_noisy_fractions_go_to_the_stable_method(draw):
    shares = [Fraction(int(count), 10**5) for count in draw(BIASES, WEIGHTS, 10, 10**5)]
    found = learn_coin_mixture(shares, 3)
    assert found.method == "stable" and found.biases == pytest.approx(BIASES, abs=0.02)


def test_erratum_algorithm_1_can_project_two_roots_onto_one_bias():
    # Two of the roots are -0.64 +/- 0.72i, so the printed Vandermonde matrix has no inverse.
    with pytest.warns(PureTopicsWarning, match="found only 1 coin"):
        found = learn_coin_mixture([0, 0, 0, 0, 0, 1, 1], 3, method="paper")
    assert found.biases[:2].tolist() == [0, 0] and found.weights == pytest.approx([0, 0, 1])


def test_algorithm_2_zeroes_negative_weights_and_shrinks_the_rest():
    factor = 1 + -0.2 / 1.2
    assert rectify_weights([0.9, -0.2, 0.3]) == pytest.approx([0.9 * factor, 0, 0.3 * factor])
    with pytest.raises(PureTopicsError, match="sum to 3"):
        rectify_weights([1, 2])


@pytest.mark.parametrize(
    ("histogram", "options", "message"),
    [
        ([1, -2, 3], {}, "Entry 1 .* negative"),
        ([1, float("nan"), 3], {}, "Entry 1 .* finite"),
        ([1, 2, "1/0"], {}, "Entry 2 .* finite"),
        ([[1, 2], [3, 4]], {}, "Entry 0"),
        ([0, 0, 0], {}, "all zeros"),
        ([5], {}, "at least 2 entries"),
        ({0: 4, 1: 5}, {}, "not a dict"),
        (7, {}, "sequence"),
        ([1, 2, 3], {"k": 2}, "lower k to 1"),
        ([1, 2, 3], {"k": 1.5}, "whole number"),
        ([1, 2, 3, 4], {"k": 2, "method": "paper"}, "entries 0 to 4"),
        ([1, 2, 3], {"method": "em"}, "Choose from"),
        ([1, 2, 3], {"samples": 0}, "samples is 0"),
        ([1, 2, 3], {"level": 5}, "level is 5"),
    ],
)
def test_bad_histograms_are_explained(histogram, options, message):
    with pytest.raises(PureTopicsError, match=message):
        learn_coin_mixture(histogram, **options)


@pytest.mark.parametrize(
    ("moments", "options", "message"),
    [
        ([0.5, 0.3, 0.2], {}, "put a 1 in front"),
        ([1, 3, 10], {}, "Moment 1 .* Rescale"),
        ([1, 0.2, 0.9], {"samples": 100}, "not those of any histogram"),
    ],
)
def test_bad_moments_are_explained(moments, options, message):
    with pytest.raises(PureTopicsError, match=message):
        learn_coin_mixture_from_moments(moments, 1, **options)
