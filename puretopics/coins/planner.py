"""How many snapshots it takes to learn a mixture: by the paper's proof, and in practice."""

import math
from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist

import numpy as np

from puretopics.coins.binomial import standard_errors
from puretopics.coins.inputs import proportion, whole_number
from puretopics.errors import PureTopicsError


@dataclass(frozen=True, kw_only=True)
class SamplePlan:
    """Two numbers of snapshots that bring every bias and weight within the accuracy asked for.

    Attributes:
        sufficient: what the paper's proof asks for, with 2k tosses a snapshot.
        practical: an estimate for the stable method with `tosses` tosses a snapshot, or None when the
            mixture is too ill-conditioned for float64 at any sample size.
        tosses: the tosses a snapshot that `practical` assumes.
    """

    sufficient: int
    practical: int | None
    tosses: int


def plan_samples(
    k: int,
    *,
    separation: float,
    smallest_weight: float,
    accuracy: float,
    confidence: float = 0.99,
    tosses: int | None = None,
) -> SamplePlan:
    """Plan for k coins at least `separation` apart, none lighter than `smallest_weight`.

    `confidence` is the chance that all the biases and weights end within `accuracy` of the truth.
    `tosses` defaults to 2k; raising it is by far the cheapest way to need fewer snapshots.
    """
    k = whole_number(k, "k", 1)
    separation = proportion(separation, "separation", one_allowed=True)
    smallest_weight = proportion(smallest_weight, "smallest_weight", one_allowed=True)
    accuracy = proportion(accuracy, "accuracy")
    risk = 1 - proportion(confidence, "confidence")
    tosses = 2 * k if tosses is None else whole_number(tosses, "tosses", 2 * k - 1)
    if separation * (k - 1) > 1 + 1e-9:
        raise PureTopicsError(
            f"{k} coins cannot be {separation:g} apart within [0, 1]. Give a separation of at most 1/{k - 1}."
        )
    if smallest_weight * k > 1 + 1e-9:
        raise PureTopicsError(
            f"{k} weights of at least {smallest_weight:g} sum to more than 1. Give a smallest weight of at most 1/{k}."
        )
    return SamplePlan(
        sufficient=_sufficient(k, separation, smallest_weight, accuracy, risk),
        practical=_practical(k, separation, smallest_weight, accuracy, risk, tosses),
        tosses=tosses,
    )


def crowded_mixture(k: int, separation: float, weight: float, light: int) -> tuple[np.ndarray, np.ndarray]:
    """Coins packed around 1/2, where tosses are noisiest. Coin `light` has `weight`; the rest share alike."""
    weights = np.full(k, (1 - weight) / max(k - 1, 1))
    weights[light] = weight
    return np.clip(0.5 + separation * (np.arange(k) - (k - 1) / 2), 0, 1), weights / weights.sum()


def _sufficient(k: int, separation: float, weight: float, accuracy: float, risk: float) -> int:
    """Follow the main theorem's proof backwards, from the Hankel matrix to Hoeffding's inequality."""
    hankel_error = Fraction(weight) * Fraction(min(accuracy, 0.5)) * (Fraction(separation) / 16) ** (4 * k)
    moment_error = hankel_error / (k + 1)
    bars = 2 * k + 1
    squared_bar_error = moment_error**2 / (36**k * bars)
    return math.floor(Fraction(math.log(2 * bars / risk)) / (2 * squared_bar_error)) + 1


def _practical(k: int, separation: float, weight: float, accuracy: float, risk: float, tosses: int) -> int | None:
    """The normal approximation on the crowded mixture, with the light coin wherever it hurts most."""
    quantile = -NormalDist().inv_cdf(risk / (2 * (2 * k - 1)))
    # The approximation holds only once the coins are told apart and the light one is told from nothing.
    bias_target = min(accuracy, separation / 2) if k > 1 else accuracy
    worst = 0.0
    for light in range((k + 1) // 2):
        biases, weights = crowded_mixture(k, separation, weight, light)
        bias_errors, weight_errors = standard_errors(biases, weights, tosses, 1)
        with np.errstate(over="ignore"):
            worst = max(worst, bias_errors.max() / bias_target, *weight_errors / np.minimum(accuracy, weights))
        if not math.isfinite(worst):
            return None
    return max(math.ceil((Fraction(quantile) * Fraction(worst)) ** 2), 1)
