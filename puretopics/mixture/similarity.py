"""How alike topics are. Needs numpy alone."""

import numpy as np


def similarities(counts: np.ndarray, frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For (topics, words) counts, two (topics, topics) tables: the cosine, and the distance over its noise.

    Words are scaled by 1/√frequency. The cosine leaves out sampling noise, so that two samples of one topic
    come near 1 however small they are.
    """
    sizes = np.maximum(counts.sum(1, dtype=float), 1e-9)
    precision = 1 / (frequency + 0.5 / len(frequency))
    shares = counts / sizes[:, None]
    products = (shares * precision) @ shares.T
    noise = shares @ precision / sizes
    own = np.diag(products)
    clean = np.sqrt(np.maximum(own - noise, 0.1 * own) + 1e-30)
    distances = own[:, None] + own - 2 * products
    return np.minimum(products / np.outer(clean, clean), 1), distances / (noise[:, None] + noise + 1e-30)
