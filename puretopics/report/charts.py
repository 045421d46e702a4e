"""The topics' shares across each column of `by`, laid out for drawing."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.model.fitted import Fitted
from puretopics.report.cards import Estimate
from puretopics.shares import ShareAccumulator
from puretopics.shares.accumulator import NoTopicsError
from puretopics.shares.grouping import Grouping, Level
from puretopics.shares.results import Difference, Table

_MOST_GROUPS = 30
#: Where an axis may end. Half of each is a round figure too.
_CEILINGS = (0.01, 0.02, 0.04, 0.06, 0.1, 0.16, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0)
#: With more groups, each topic's are ranked.
_FEW_GROUPS = 8


@dataclass(frozen=True)
class Chart:
    """A group is a row of `table`, and a topic is given by its row in the model."""

    table: Table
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
        first, last = min(times.values()), max(times.values())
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

    def estimate(self, row: int, group: int) -> Estimate:
        return Estimate(*(float(values[group, row]) for values in (self.table.share, self.table.low, self.table.high)))

    def average(self, row: int) -> float:
        return float(np.average(self.table.share[:, row], weights=self.table.documents))

    def ceiling(self, row: int) -> float:
        """The axis holds every share. The wide interval of a tiny group may run past its end."""
        shares, highs = self.table.share[self.groups(row), row], self.table.high[self.groups(row), row]
        needed = min(highs.max(), max(1.6 * shares.max(), highs.min()))
        return next((end for end in _CEILINGS if end >= needed), 1.0)

    def ticks(self, most: int) -> list[int]:
        """The periods to name: the first, the last, and between them those that have room."""
        (first, *between, last), gap = self.places, 100 / most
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


class Charts:
    """Watches the batches go by, and then gives a chart for each column."""

    def __init__(self, model: Fitted, columns: Sequence[str]) -> None:
        self._shares = ShareAccumulator(model, columns, most_groups=_MOST_GROUPS, crossed=False) if columns else None

    def watching(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch in batches:
            if self._shares:
                self._shares.add(batch)
            yield batch

    def result(self) -> tuple[list[Chart], list[str]]:
        """The charts, and what was left out, pooled or assumed."""
        if not self._shares:
            return [], []
        try:
            shares = self._shares.result()
        except NoTopicsError as error:
            return [], [str(error)]
        columns = [table.groupings[0] for table in shares.margins]
        common = [note for note in shares.notes if not any(note in column.notes for column in columns)]
        charts = [
            Chart(table, shares.clearest(column.name), [*column.notes, *common])
            for table, column in zip(shares.margins, columns, strict=True)
        ]
        return charts, shares.notes
