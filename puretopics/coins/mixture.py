"""The record that every method of the coin solver returns."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np


@dataclass(frozen=True, eq=False, kw_only=True)
class CoinMixture:
    """A mixture of coins, with what the data say about it. A field is None where it cannot be known.

    Attributes:
        biases: shape (coins,), each coin's probability of heads, ascending.
        weights: shape (coins,), non-negative and summing to 1.
        method: "stable", "paper" or "precise", whichever ran.
        misfit: the largest gap between a given frequency or moment and the mixture's own.
        bias_errors, weight_errors: shape (coins,), standard errors; infinite for an unidentified coin.
        p_value: of the hypothesis that the source is a mixture of at most k coins.
        supported_coins: the fewest coins for which the data show no sign of a further one.
        precise_biases, precise_weights: the precise method's answer before it is rounded to floats.
        notes: the warnings issued about this result.
    """

    biases: np.ndarray
    weights: np.ndarray
    method: str
    misfit: float
    bias_errors: np.ndarray | None = None
    weight_errors: np.ndarray | None = None
    p_value: float | None = None
    supported_coins: int | None = None
    precise_biases: tuple[Decimal, ...] | None = None
    precise_weights: tuple[Decimal, ...] | None = None
    notes: tuple[str, ...] = ()
