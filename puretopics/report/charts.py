"""The topics' shares across one column, laid out for drawing."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from puretopics.report.cards import Estimate

#: Where an axis may end. Half of each is a round figure too.
_CEILINGS = (0.01, 0.02, 0.04, 0.06, 0.1, 0.16, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0)
#: With more groups, each topic's are ranked.
FEW_GROUPS = 8


@dataclass(frozen=True)
class Contrast:
    """A topic's row, a group in which it is commoner, and one in which it is rarer."""

    row: int
    higher: int
    lower: int


@dataclass(frozen=True)
class Chart:
    name: str
    #: The length of a period, such as "month"; None for groups.
    unit: str | None
    labels: Sequence[str]
    #: (groups,): the documents with a topic, and whether the group gathers what has none of its own.
    sizes: np.ndarray
    rest: np.ndarray
    #: (topics, groups): the shares and their 95% intervals.
    shares: np.ndarray
    lows: np.ndarray
    highs: np.ndarray
    #: The clearest differences that chance does not explain, one a topic.
    contrasts: Sequence[Contrast]
    notes: Sequence[str]

    @property
    def filled(self) -> list[int]:
        return np.flatnonzero(self.sizes).tolist()

    @property
    def periods(self) -> list[int]:
        """With or without documents, in their order."""
        return np.flatnonzero(~self.rest).tolist()

    @property
    def is_timeline(self) -> bool:
        return self.unit is not None and int(np.count_nonzero(self.sizes[~self.rest])) > 1

    @property
    def is_ranked(self) -> bool:
        return self.unit is None and len(self.filled) > FEW_GROUPS

    def estimate(self, row: int, group: int) -> Estimate:
        return Estimate(*(float(table[row, group]) for table in (self.shares, self.lows, self.highs)))

    def overall(self, row: int) -> float:
        return float(self.shares[row, self.filled] @ self.sizes[self.filled] / max(self.sizes.sum(), 1))

    def groups(self, row: int) -> list[int]:
        return sorted(self.filled, key=lambda at: -self.shares[row, at]) if self.is_ranked else self.filled

    def ceiling(self, row: int) -> float:
        """The axis holds every share. The wide interval of a tiny group may run past its end."""
        shown = [at for at in self.filled if not (self.is_timeline and self.rest[at])]
        shares, highs = self.shares[row, shown], self.highs[row, shown]
        needed = min(highs.max(initial=0), max(1.6 * shares.max(initial=0), highs.min(initial=1)))
        return next((end for end in _CEILINGS if end >= needed), 1.0)

    def place(self, group: int) -> float:
        """Where a period lies along the axis, in 0..100."""
        periods = self.periods
        return round(100 * periods.index(group) / (len(periods) - 1), 1)

    def ticks(self, most: int) -> list[int]:
        """Evenly spaced periods to name, from the first."""
        periods = self.periods
        return periods[:: -(-(len(periods) - 1) // (most - 1))]

    def runs(self, row: int) -> list[list[tuple[float, ...]]]:
        """Each stretch of periods with documents: the group, its place, then its share, low and high as y in 0..100."""
        tables = np.stack([self.shares[row], self.lows[row], self.highs[row]], -1)
        heights = np.round(100 - 100 * np.minimum(tables / self.ceiling(row), 1), 1).tolist()
        stretches = groupby(self.periods, key=lambda at: self.sizes[at] > 0)
        return [[(at, self.place(at), *heights[at]) for at in run] for filled, run in stretches if filled]
