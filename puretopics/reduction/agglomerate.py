"""Join groups two at a time, the cheapest pair first."""

from collections.abc import Callable

import numpy as np


def agglomerate(
    costs: np.ndarray, join: Callable[[int, int], np.ndarray], wanted: int
) -> tuple[np.ndarray, np.ndarray]:
    """Reduce the groups of a symmetric cost matrix to the number wanted.

    `join(i, j)` puts group j into group i, and returns the cost of joining the result to each group.
    Returns the (groups, wanted) table of 0 and 1 that says where each went, and the cost of each join.
    """
    costs = np.array(costs, float)
    np.fill_diagonal(costs, np.inf)
    home, alive = np.arange(len(costs)), np.ones(len(costs), bool)
    paid = []
    for _ in range(len(costs) - wanted):
        kept, gone = sorted(divmod(int(costs.argmin()), len(costs)))
        paid.append(costs[kept, gone])
        home[home == gone], alive[gone] = kept, False
        costs[kept] = costs[:, kept] = np.where(alive, join(kept, gone), np.inf)
        costs[gone] = costs[:, gone] = costs[kept, kept] = np.inf
    return (home[:, None] == np.flatnonzero(alive)).astype(float), np.array(paid)
