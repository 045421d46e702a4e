import cProfile
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.coins import learn_coin_mixture, learn_coin_mixture_from_moments
from puretopics.coins.pascal import exact_frequencies, exact_moments
from puretopics.errors import PureTopicsError, PureTopicsWarning


def moments_of(biases, weights, highest):
    return [sum(w * b**order for b, w in zip(biases, weights, strict=True)) for order in range(highest + 1)]


def evenly_spaced(k):
    return [Fraction(2 * i + 1, 2 * k) for i in range(k)], [Fraction(1, k)] * k


def error(found, biases, weights):
    pairs = zip(found.precise_biases + found.precise_weights, biases + weights, strict=True)
    return max(abs(Fraction(value) - true) for value, true in pairs)


@pytest.mark.filterwarnings("ignore:Algorithm 1 found only")
def test_fifty_coins_are_recovered_where_float64_loses_twelve():
    assert error(learn_coin_mixture_from_moments(moments_of(*evenly_spaced(50), 99), 50), *evenly_spaced(50)) < 1e-29
    biases, weights = evenly_spaced(12)
    rough = learn_coin_mixture_from_moments(moments_of(biases, weights, 24), 12, method="paper")
    assert np.abs(rough.biases - np.array(biases, dtype=float)).max() > 1e-3


@given(st.dictionaries(st.fractions(0, 1, max_denominator=1000), st.integers(1, 10**6), min_size=1, max_size=6))
def test_any_rational_mixture_is_counted_and_recovered_from_its_histogram(coins):
    biases = sorted(coins)
    weights = [Fraction(coins[bias], sum(coins.values())) for bias in biases]
    tosses = 2 * len(biases) + 1
    histogram = [
        sum(w * math.comb(tosses, j) * b**j * (1 - b) ** (tosses - j) for b, w in zip(biases, weights, strict=True))
        for j in range(tosses + 1)
    ]
    assert exact_frequencies(exact_moments(histogram)) == histogram
    assert error(learn_coin_mixture(histogram, method="precise"), biases, weights) < 1e-29


def test_the_precision_rises_to_meet_crowded_and_rare_coins():
    tiny = Fraction(1, 10**80)
    biases = [Fraction(1, 3), Fraction(1, 3) + tiny, Fraction(6, 7)]
    weights = [Fraction(1, 4), Fraction(3, 4) - tiny, tiny]
    found = learn_coin_mixture_from_moments(moments_of(biases, weights, 6), digits=100)
    assert error(found, biases, weights) < 1e-99


def test_operations_grow_as_the_square_of_k():
    def operations(k):
        moments = moments_of(*evenly_spaced(k), 2 * k)
        with cProfile.Profile() as profile:
            learn_coin_mixture_from_moments(moments, k)
        return sum(e.callcount for e in profile.getstats() if getattr(e.code, "co_name", "") == "mpf_add")

    assert 1.8 < math.log(operations(24) / operations(6), 4) < 2.3


def test_it_says_when_k_is_too_large_or_too_small():
    moments = moments_of(*evenly_spaced(3), 10)
    with pytest.warns(PureTopicsWarning, match="support only 3 coins, not 5"):
        assert len(learn_coin_mixture_from_moments(moments, 5).biases) == 3
    with pytest.warns(PureTopicsWarning, match="more than 2 coins"):
        learn_coin_mixture_from_moments(moments, 2, method="precise")


@pytest.mark.parametrize("moments", [["1", "1/2", "1/5", "1/10"], ["1", "1/2", "1/2", "1"]])
def test_moments_of_no_mixture_are_refused_unless_the_method_is_left_open(moments):
    with pytest.raises(PureTopicsError, match="No mixture of 2 coins"):
        learn_coin_mixture_from_moments(moments, 2, method="precise")
    assert learn_coin_mixture_from_moments(moments, 1).method == "stable"
