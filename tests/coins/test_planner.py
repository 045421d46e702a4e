import math

import numpy as np
import pytest

from puretopics.coins import learn_coin_mixture, plan_samples
from puretopics.errors import PureTopicsError

TWO = {"separation": 0.4, "smallest_weight": 0.3, "accuracy": 0.05}


def test_the_practical_size_is_enough_and_a_tenth_of_it_is_not(draw):
    size = plan_samples(2, **TWO, confidence=0.9).practical

    def success(samples):
        fits = [learn_coin_mixture(h / samples, 2) for h in draw([0.3, 0.7], [0.3, 0.7], 4, samples, 30)]
        return np.mean([np.abs(np.array([f.biases, f.weights]) - [0.3, 0.7]).max() <= 0.05 for f in fits])

    assert success(size) >= 0.85 and success(size // 10) < 0.7


def test_one_coin_needs_the_textbook_sample():
    plan = plan_samples(1, separation=1, smallest_weight=1, accuracy=0.01, confidence=0.95, tosses=1)
    assert plan.practical == 9604


def test_the_sufficient_size_follows_the_proof():
    bar_error = 0.3 * 0.05 * (0.4 / 16) ** 8 / 3 / (36 * math.sqrt(5))
    assert plan_samples(2, **TWO).sufficient == pytest.approx(math.log(10 / 0.01) / (2 * bar_error**2))


def test_more_tosses_bring_many_coins_within_reach():
    many = {"separation": 0.02, "smallest_weight": 0.02, "accuracy": 0.01}
    assert plan_samples(30, **many).practical is None
    assert plan_samples(30, **many, tosses=5000).practical < 10**6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"separation": 0.6}, "at most 1/2"),
        ({"smallest_weight": 0.4}, "at most 1/3"),
        ({"accuracy": 0}, "accuracy is 0"),
        ({"confidence": 99}, "below 1"),
        ({"tosses": 4}, "at least 5"),
    ],
)
def test_impossible_plans_are_explained(change, message):
    with pytest.raises(PureTopicsError, match=message):
        plan_samples(3, **(TWO | change))
