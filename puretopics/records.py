"""What the stages hand each other."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class CoinProblem:
    """What Prony's method found along one direction, scaled so that a word is heads with a chance in 0..1."""

    #: The coins' chances of heads, ascending, and their weights.
    biases: tuple[float, ...]
    weights: tuple[float, ...]
    #: Which of the coins became the topic.
    chosen: int

    @classmethod
    def along(cls, direction: np.ndarray, nodes: np.ndarray, weights: np.ndarray, chosen: int) -> "CoinProblem":
        low, high = float(direction.min()), float(direction.max())
        biases = np.clip((nodes - low) / ((high - low) or 1.0), 0, 1)
        return cls(tuple(biases.tolist()), tuple(weights.tolist()), chosen)


@dataclass(frozen=True)
class Topics:
    #: (words, topics); each column sums to 1.
    words: np.ndarray
    #: (topics,); sums to 1.
    weights: np.ndarray
    #: The coin problem that each topic came from.
    coins: tuple[CoinProblem, ...]

    def __len__(self) -> int:
        return len(self.weights)
