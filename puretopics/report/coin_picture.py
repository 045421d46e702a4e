"""Where to draw the coins of a coin problem, on an axis zoomed to tell them apart."""

import math
from dataclasses import dataclass

from puretopics.records import CoinProblem


@dataclass(frozen=True)
class Coin:
    #: Its place along the axis, and its weight over the heaviest coin's; both in 0..1.
    place: float
    height: float
    bias: str
    weight: float
    chosen: bool


@dataclass(frozen=True)
class CoinPicture:
    coins: tuple[Coin, ...]
    #: The ends of the axis.
    low: str
    high: str


def draw_coins(problem: CoinProblem) -> CoinPicture:
    first = min(problem.biases)
    last = max(problem.biases)
    spread = last - first
    decimals = min(max(1 - math.floor(math.log10(spread)), 2), 12) if spread else 2
    margin = spread / 2 or 1
    scale = 10**decimals
    low = max(math.floor((first - margin) * scale), 0) / scale
    high = min(math.ceil((last + margin) * scale), scale) / scale
    heaviest = max(problem.weights) or 1
    coins = (
        Coin(
            (bias - low) / (high - low),
            weight / heaviest,
            f"{bias:.{decimals}f}",
            weight,
            at == problem.chosen,
        )
        for at, (bias, weight) in enumerate(zip(problem.biases, problem.weights, strict=True))
    )
    return CoinPicture(tuple(coins), f"{low:.{decimals}f}", f"{high:.{decimals}f}")
