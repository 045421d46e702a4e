"""Make noisy estimates into distributions."""

import numpy as np


def onto_simplex(estimates: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """Project each column of (words, topics), scaled to sum to 1; one with no mass becomes `frequency`.

    Each word is lowered in proportion to its noise, √frequency, until what stays positive sums to 1.
    """
    topics = np.array(estimates.T, float, order="C")
    noise = np.sqrt(frequency)
    for topic in topics:
        total = topic.sum()
        topic[:] = _lower(topic / total, noise) if 1e-12 < total < np.inf else frequency
    return topics.T


def _lower(topic: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Newton's method for the level, which only rises, so that words once below it need no second look."""
    level = 0.0
    words = np.flatnonzero(topic > 0)
    for _ in range(30):
        above = topic[words] - level * noise[words]
        words = words[above > 0]
        mass = above[above > 0].sum()
        if mass < 1 + 1e-3:
            break
        level += (mass - 1) / (noise[words].sum() + 1e-300)
    lowered = np.maximum(topic - level * noise, 0)
    return lowered / lowered.sum()
