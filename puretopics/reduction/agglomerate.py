"""Join groups two at a time, the cheapest pair first."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from puretopics.reduction.ties import first_lowest


@dataclass(frozen=True)
class Joins:
    """The joins in order: the group kept, the group put into it, and the cost."""

    groups: int
    steps: list[tuple[int, int, float]]

    def members(self, wanted: int) -> list[np.ndarray]:
        """The groups that make up each of those left."""
        return [np.flatnonzero(column) for column in self.plan(wanted).T]

    def plan(self, wanted: int) -> np.ndarray:
        """The (groups, wanted) table of 0 and 1 that says where each group has gone when that many are left."""
        home = np.arange(self.groups)
        for kept, gone, _ in self.steps[: len(home) - wanted]:
            home[home == gone] = kept
        return (home[:, None] == np.unique(home)).astype(float)


def agglomerate(costs: np.ndarray, join: Callable[[int, int], np.ndarray], fewest: int) -> Joins:
    """Reduce the groups of a symmetric cost matrix to the fewest that are of interest.

    `join(i, j)` puts group j into group i, and returns the cost of joining the result to each group.
    """
    costs = np.array(costs, float)
    np.fill_diagonal(costs, np.inf)
    alive = np.ones(len(costs), bool)
    steps = []
    for _ in range(len(costs) - fewest):
        row = first_lowest(costs.min(1))
        kept, gone = sorted((row, first_lowest(costs[row])))
        steps.append((kept, gone, float(costs[kept, gone])))
        alive[gone] = False
        costs[kept] = costs[:, kept] = np.where(alive, join(kept, gone), np.inf)
        costs[gone] = costs[:, gone] = costs[kept, kept] = np.inf
    return Joins(len(costs), steps)
