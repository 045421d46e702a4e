"""Make noisy estimates into distributions."""

import numpy as np

from puretopics.shards.lanes import kernel


def onto_simplex(estimates: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """Project each column of (words, topics), scaled to sum to 1; one with no mass becomes `frequency`.

    Each word is lowered in proportion to its noise, √frequency, until what stays positive sums to 1.
    """
    topics = np.array(estimates.T, float, order="C")
    _project(topics, np.ascontiguousarray(frequency), np.sqrt(frequency))
    return topics.T


@kernel
def _project(topics: np.ndarray, frequency: np.ndarray, noise: np.ndarray) -> None:
    for topic in topics:
        total = topic.sum()
        if not 1e-12 < total < np.inf:
            topic[:] = frequency
            continue
        topic /= total
        level = 0.0
        for _ in range(30):
            mass, slope = 0.0, 1e-300
            for word in range(len(topic)):
                above = topic[word] > level * noise[word]
                mass += above * (topic[word] - level * noise[word])
                slope += above * noise[word]
            if mass < 1 + 1e-3:
                break
            level += (mass - 1) / slope
        for word in range(len(topic)):
            topic[word] = max(topic[word] - level * noise[word], 0) / mass
