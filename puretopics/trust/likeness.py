"""Which topics are the same."""

from dataclasses import dataclass

import numpy as np

from puretopics.model.fitted import Fitted

_ALIKE = 0.9
#: In exact mode, topics this many times further apart than two samples of one topic are different.
_NOISES = 10


@dataclass(frozen=True)
class Duplicate:
    topics: tuple[int, int]
    similarity: float


def similarities(counts: np.ndarray, frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For (topics, words) counts, two (topics, topics) tables: the cosine, and the distance over its noise.

    Words are scaled by 1/√frequency. The cosine leaves out sampling noise, so that two samples of one topic
    come near 1 however small they are.
    """
    sizes = np.maximum(counts.sum(1, dtype=float), 1e-9)
    precision = 1 / (frequency + 0.5 / len(frequency))
    shares = counts / sizes[:, None]
    products, noise = (shares * precision) @ shares.T, shares @ precision / sizes
    own = np.diag(products)
    clean = np.sqrt(np.maximum(own - noise, 0.1 * own) + 1e-30)
    distances = own[:, None] + own - 2 * products
    return np.minimum(products / np.outer(clean, clean), 1), distances / (noise[:, None] + noise + 1e-30)


def find_duplicates(model: Fitted) -> tuple[Duplicate, ...]:
    cosines, distances = similarities(model.sums.counts, model.frequency)
    same = np.triu((cosines > _ALIKE) & ((distances < _NOISES) | (not model.likelihood.literal)), 1)
    found = [Duplicate((model.numbers[a], model.numbers[b]), float(cosines[a, b])) for a, b in np.argwhere(same)]
    return tuple(sorted(found, key=lambda pair: -pair.similarity))
