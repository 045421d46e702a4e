"""Find the topics to join: by the likelihood that their union loses, or by the words that they share."""

import numpy as np

from puretopics.mixture.likelihood import Likelihood, WordPrior
from puretopics.mixture.stats import SufficientStats
from puretopics.reduction.agglomerate import Joins, agglomerate

#: Topics that share words this seldom, as a multiple of chance, are as far apart as any.
_LEAST_OVERLAP = 0.02


def find_merges(stats: SufficientStats, likelihood: Likelihood, prior: WordPrior, fewest: int) -> Joins:
    """The cost of a join is the log-likelihood that it loses: the Jensen-Shannon divergence times the size."""
    counts = prior.without_habits(stats).counts.astype(np.float32)
    counts = np.ascontiguousarray((counts * likelihood.term_weights(counts, prior)).T)
    spread = _x_log_x(counts)
    sizes = counts.sum(0, dtype=float)

    def losses(topic: int, others: slice | np.ndarray) -> np.ndarray:
        """(topics,): the cost of joining the topic to each of `others`. A word that it lacks loses nothing."""
        used = np.flatnonzero(counts[:, topic])
        kept = _x_log_x(counts[used][:, others] + counts[used, topic, None])
        kept -= spread[used][:, others]
        kept -= spread[used, topic, None]
        found = np.zeros(len(sizes))
        found[others] = _x_log_x(sizes[topic] + sizes[others]) - _x_log_x(sizes[topic]) - _x_log_x(sizes[others])
        found[others] -= kept.sum(0, dtype=float)
        return found

    def join(kept: int, gone: int) -> np.ndarray:
        counts[:, kept] += counts[:, gone]
        spread[:, kept] = _x_log_x(counts[:, kept])
        sizes[kept] += sizes[gone]
        return losses(kept, slice(None))

    lower = np.array([losses(topic, slice(topic)) for topic in range(len(sizes))])
    return agglomerate(lower + lower.T, join, fewest)


def find_linkage(
    stats: SufficientStats,
    likelihood: Likelihood,
    prior: WordPrior,
    fewest: int,
    size_power: float,
    *,
    apart: int = 0,
    reluctance: float = 1,
) -> Joins:
    """Average linkage: join first the topics that share words most often, as a multiple of chance.

    In real text the likelihood gains more from any cut through a large topic than from a small, distinct one.
    This measure knows no sizes, but for `size_power`, which hurries the smallest topics along.
    No two of the first `apart` topics are joined, and joining another to one of them costs `reluctance` times more.
    """
    stats = prior.without_habits(stats)
    counts = stats.counts * likelihood.term_weights(stats.counts.astype(np.float32), prior)
    tokens = counts.sum(1) + 1e-9
    documents = stats.documents + 1e-3
    products = counts / (counts.sum(0) / tokens.sum() + 0.5 / counts.shape[1]) @ counts.T
    products += _LEAST_OVERLAP * np.outer(tokens, tokens)

    def costs(topic: int) -> np.ndarray:
        size = documents[topic] * documents / (documents[topic] + documents)
        cost = size**size_power * tokens[topic] * tokens / products[topic]
        if topic < apart:
            cost[:apart] = np.inf
            cost[apart:] *= reluctance
        else:
            cost[:apart] *= reluctance
        return cost

    def join(kept: int, gone: int) -> np.ndarray:
        products[kept] += products[gone]
        products[:, kept] += products[:, gone]
        tokens[kept] += tokens[gone]
        documents[kept] += documents[gone]
        return costs(kept)

    return agglomerate(np.array([costs(topic) for topic in range(len(tokens))]), join, fewest)


def find_overlaps(stats: SufficientStats, fewest: int) -> Joins:
    """Join first the topics whose distributions overlap most, whatever their sizes; the cost is minus the overlap."""
    counts = stats.counts.astype(np.float32)
    roots = np.sqrt(counts / (counts.sum(1, keepdims=True) + 1e-9))

    def join(kept: int, gone: int) -> np.ndarray:
        counts[kept] += counts[gone]
        roots[kept] = np.sqrt(counts[kept] / (counts[kept].sum() + 1e-9))
        return -(roots @ roots[kept])

    return agglomerate(-(roots @ roots.T), join, fewest)


def count_distinct(stats: SufficientStats, likelihood: Likelihood, prior: WordPrior) -> int:
    """How many topics differ beyond doubt. Joining two samples of one topic loses half a unit a word."""
    losses = np.array([loss for _, _, loss in find_merges(stats, likelihood, prior, 1).steps])
    return 1 + int(np.count_nonzero(losses > 5 * np.count_nonzero(prior.frequency)))


def _x_log_x(values: np.ndarray) -> np.ndarray:
    return values * np.log(np.maximum(values, 1e-30))
