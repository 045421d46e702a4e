"""Learn a mixture of coins, a distribution on a few points of [0, 1], from head counts or moments."""

from puretopics.coins.learn import learn_coin_mixture, learn_coin_mixture_from_moments
from puretopics.coins.mixture import CoinMixture
from puretopics.coins.paper import rectify_weights
from puretopics.coins.planner import SamplePlan, plan_samples

__all__ = [
    "CoinMixture",
    "SamplePlan",
    "learn_coin_mixture",
    "learn_coin_mixture_from_moments",
    "plan_samples",
    "rectify_weights",
]
