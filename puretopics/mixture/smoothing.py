"""From each topic's counts to the word distribution that is published."""

import numpy as np

#: A count c gives up _DISCOUNT × c ** _GROWTH.
_DISCOUNT = np.float32(0.7)
_GROWTH = np.float32(0.25)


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
    """The distributions of (topics, words) counts, smoothed by the prior of `choose_dirichlet`."""
    prior = choose_dirichlet(counts)
    return (counts + prior) / (counts.sum(1, keepdims=True) + prior.sum())


def choose_dirichlet(counts: np.ndarray) -> np.ndarray:
    """(words,): the pseudo-counts by which each token of (topics, words) counts is best predicted from the others."""
    totals = counts.sum(0) + 0.05
    sizes = counts.sum(1, keepdims=True)
    topics, words = np.nonzero(counts >= 0.5)
    every = max(len(words) // 50_000, 1)
    topics = topics[::every]
    words = words[::every]
    seen = counts[topics, words]
    others = np.maximum(seen - 1, 0)
    rest = np.maximum(sizes[topics, 0] - 1, 0)
    best_fit = -np.inf
    prior = np.full(len(totals), 0.01)
    for power in (0, 0.5, 1):
        shape = totals**power / (totals**power).sum()
        without = np.maximum(totals[words] - 1, 0.05) ** power / (totals**power).sum()
        for strength in len(totals) * np.geomspace(0.003, 10, 15):
            fit = seen @ np.log((others + strength * without) / (rest + strength))
            if fit > best_fit:
                best_fit = fit
                prior = strength * shape
    return prior
