"""Make noisy estimates into distributions."""

import numpy as np


def onto_simplex(estimates: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """Project each column of (words, topics), scaled to sum to 1; one with no mass becomes `frequency`.

    Each word is lowered in proportion to its noise, √frequency, until what stays positive sums to 1.
    """
    topics, noise = np.array(estimates.T, float, order="C"), np.sqrt(frequency)
    for topic in topics:
        total = topic.sum()
        topic[:] = _lowered(topic / total, noise) if 1e-12 < total < np.inf else frequency
    return topics.T


def _lowered(topic: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Newton's method for the level, which only rises, so that words once below it need no second look."""
    level, words = 0.0, np.flatnonzero(topic > 0)
    for _ in range(30):
        above = topic[words] - level * noise[words]
        words, mass = words[above > 0], above[above > 0].sum()
        if mass < 1 + 1e-3:
            break
        level += (mass - 1) / (noise[words].sum() + 1e-300)
    lowered = np.maximum(topic - level * noise, 0)
    return lowered / lowered.sum()
