"""The topics' shares across each column of `by`, laid out for drawing."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from puretopics.documents.documents import Documents
from puretopics.ingest.grouping import Grouping, Level
from puretopics.report.cards import Interval
from puretopics.shares import NoTopicsError, estimate_shares
from puretopics.shares.results import Difference, ShareTable

_MOST_GROUPS = 30
#: Where an axis may end. Half of each is a round figure too.
_CEILINGS = (0.01, 0.02, 0.04, 0.06, 0.1, 0.16, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0)
#: With more groups, each topic's are ranked.
_FEW_GROUPS = 8


@dataclass(frozen=True)
class Chart:
    """A group is a row of `table`, and a topic is given by its row in the model."""

    table: ShareTable
    #: The clearest differences that chance does not explain, one a topic.
    contrasts: Sequence[Difference]
    notes: Sequence[str]

    @property
    def column(self) -> Grouping:
        return self.table.groupings[0]

    @cached_property
    def levels(self) -> list[Level]:
        return [self.table.levels(group)[0] for group in range(len(self.table.cells))]

    @cached_property
    def places(self) -> dict[int, float]:
        """Where each period lies along the axis, in 0..100. Empty unless there are two or more."""
        times = {group: level.position for group, level in enumerate(self.levels) if level.position is not None}
        if len(times) < 2:
            return {}
        first = min(times.values())
        last = max(times.values())
        return {group: round(100 * (time - first) / (last - first), 1) for group, time in times.items()}

    @property
    def is_ranked(self) -> bool:
        """Numbers, such as ratings or ages, keep their order."""
        proper = (level.label for level in self.levels if not level.rest)
        return not self.places and len(self.levels) > _FEW_GROUPS and not all(map(str.isdecimal, proper))

    @cached_property
    def is_cut(self) -> bool:
        """Whether some interval runs past the end of its axis."""
        return any(high[self.groups(row)].max() > self.ceiling(row) for row, high in enumerate(self.table.high.T))

    def groups(self, row: int) -> list[int]:
        """Those to draw, in their order."""
        if self.is_ranked:
            return np.argsort(-self.table.share[:, row], kind="stable").tolist()
        return list(self.places or range(len(self.levels)))

    def estimate(self, row: int, group: int) -> Interval:
        return Interval(*(float(values[group, row]) for values in (self.table.share, self.table.low, self.table.high)))

    def average(self, row: int) -> float:
        return float(np.average(self.table.share[:, row], weights=self.table.documents))

    def ceiling(self, row: int) -> float:
        """The axis holds every share. The wide interval of a tiny group may run past its end."""
        shares = self.table.share[self.groups(row), row]
        highs = self.table.high[self.groups(row), row]
        needed = min(highs.max(), max(1.6 * shares.max(), highs.min()))
        return next((end for end in _CEILINGS if end >= needed), 1.0)

    def ticks(self, most: int) -> list[int]:
        """The periods to name: the first, the last, and between them those that have room."""
        first, *between, last = self.places
        gap = 100 / most
        chosen = [first]
        for group in between if most > 2 else ():
            if self.places[chosen[-1]] + gap <= self.places[group] <= 100 - gap:
                chosen.append(group)
        return [*chosen, last]

    def points(self, row: int) -> list[tuple[float, ...]]:
        """Each period's group, its x, and the y of its share, low and high, in 0..100."""
        values = np.stack([self.table.share[:, row], self.table.low[:, row], self.table.high[:, row]], -1)
        heights = np.round(100 - 100 * np.minimum(values / self.ceiling(row), 1), 1).tolist()
        return [(group, place, *heights[group]) for group, place in self.places.items()]


def make_charts(
    documents: Documents,
    columns: Sequence[str],
    *,
    weights: str | None = None,
    cluster_column: str | None = None,
    adjust_for: Sequence[str] = (),
) -> tuple[list[Chart], list[str]]:
    """A chart for each column; and what was left out, pooled or assumed."""
    if not columns:
        return [], []
    try:
        shares = estimate_shares(
            documents,
            columns,
            None,
            cluster_column,
            adjust_for=adjust_for,
            weights=weights,
            most_groups=_MOST_GROUPS,
            crossed=False,
        )
    except NoTopicsError as error:
        return [], [error.message]
    groupings = [table.groupings[0] for table in shares.margins]
    common = [note for note in shares.notes if not any(note in grouping.notes for grouping in groupings)]
    charts = [
        Chart(table, shares.clearest(grouping.name), [*grouping.notes, *common])
        for table, grouping in zip(shares.margins, groupings, strict=True)
    ]
    return charts, shares.notes
