"""Join the topics whose union loses the least likelihood."""

import numpy as np

from puretopics.reduction.agglomerate import Joins, agglomerate
from puretopics.refine.em import Tally
from puretopics.refine.scoring import Rules
from puretopics.shards.lanes import kernel


def find_merges(tally: Tally, rules: Rules, fewest: int) -> Joins:
    """The cost of a join is the log-likelihood that it loses."""
    counts = np.ascontiguousarray((tally.counts * tally.votes(rules).say[:, None]).T, np.float32)
    spread = counts * np.log(np.maximum(counts, np.float32(1e-30)))
    sizes = counts.sum(1, dtype=float)
    alive = np.ones(len(counts), bool)

    def join(kept: int, gone: int) -> np.ndarray:
        counts[kept] += counts[gone]
        spread[kept] = counts[kept] * np.log(np.maximum(counts[kept], np.float32(1e-30)))
        sizes[kept] += sizes[gone]
        alive[gone] = False
        return _losses(counts, spread, sizes, kept, alive)

    order = np.arange(len(counts))
    lower = np.array([_losses(counts, spread, sizes, topic, order < topic) for topic in range(len(order))])
    return agglomerate(lower + lower.T, join, fewest)


def count_distinct(tally: Tally, rules: Rules) -> int:
    """How many topics differ beyond doubt. Joining two samples of one topic loses half a unit a word."""
    losses = np.array([loss for _, _, loss in find_merges(tally, rules, 1).steps])
    return 1 + int(np.count_nonzero(losses > 5 * np.count_nonzero(rules.frequency)))


def merged(tally: Tally, plan: np.ndarray) -> Tally:
    return Tally(tally.counts @ plan, tally.documents @ plan)


@kernel
def _losses(counts: np.ndarray, spread: np.ndarray, sizes: np.ndarray, topic: int, others: np.ndarray) -> np.ndarray:
    """Jensen-Shannon divergence times size. `spread` is c log c; only words in both topics need a log."""
    losses = np.zeros(len(counts))
    used = np.flatnonzero(counts[topic])
    shared = np.empty(len(used) + 1, np.int64)
    for other in np.flatnonzero(others):
        a, b = sizes[topic] + 1e-30, sizes[other] + 1e-30
        loss = (a + b) * np.log(a + b) - a * np.log(a) - b * np.log(b)
        found = 0
        for word in used:
            shared[found] = word
            found += counts[other, word] > 0
        for word in shared[:found]:
            both = counts[topic, word] + counts[other, word]
            loss -= both * np.log(both) - spread[topic, word] - spread[other, word]
        losses[other] = loss
    return losses
