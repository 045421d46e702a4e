"""From each topic's counts to the word distribution that is published."""

import numpy as np

_DISCOUNT, _GROWTH = np.float32(0.7), np.float32(0.25)


def absolute_discounting(counts: np.ndarray) -> np.ndarray:
    """For (topics, words) counts. It suits the long tail of a real vocabulary.

    Each count gives up a little, and what is freed goes to the words that many topics use.
    """
    counts = counts.astype(np.float32)
    taken = np.minimum(counts * np.float32(0.9), _DISCOUNT * np.maximum(counts, 1) ** _GROWTH)
    spread = taken.sum(0) + np.float32(0.05)
    table = counts - taken + (taken.sum(1, keepdims=True) + np.float32(0.1)) * (spread / spread.sum())
    return table / table.sum(1, keepdims=True)


def best_dirichlet(counts: np.ndarray) -> np.ndarray:
    """A Dirichlet prior on (topics, words) counts, chosen to predict each token best from all the others."""
    totals, sizes = counts.sum(0) + 0.05, counts.sum(1, keepdims=True)
    topics, words = np.nonzero(counts >= 0.5)
    every = max(len(words) // 50_000, 1)
    topics, words = topics[::every], words[::every]
    seen = counts[topics, words]
    others, rest = np.maximum(seen - 1, 0), np.maximum(sizes[topics, 0] - 1, 0)
    best = -np.inf, np.full(len(totals), 0.01)
    for power in (0, 0.5, 1):
        shape = totals**power / (totals**power).sum()
        without = np.maximum(totals[words] - 1, 0.05) ** power / (totals**power).sum()
        for strength in len(totals) * np.geomspace(0.003, 10, 15):
            fit = seen @ np.log((others + strength * without) / (rest + strength))
            if fit > best[0]:
                best = fit, strength * shape
    return (counts + best[1]) / (sizes + best[1].sum())
