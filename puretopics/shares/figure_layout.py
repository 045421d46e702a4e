"""What a figure of shares shows: which cells and topics, where along its axis, and which cells are too thin."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.grouping import Grouping, Level
from puretopics.notices import listed, quoted
from puretopics.output.figures import find_labels
from puretopics.shares.results import ShareTable

_MOST_SERIES = 24
_MOST_ROWS = 60
#: A period is thin if its intervals typically reach this far above its shares.
_FARTHEST_REACH = 0.2


@dataclass(frozen=True, eq=False)
class Layout:
    """One grouping runs along an axis, and each combination of the others is a series."""

    table: ShareTable
    axis: int
    #: Each series' label and cells, which are in the order of the axis.
    series: dict[str, list[int]]
    #: Where each level of the axis is drawn.
    places: dict[Level, float]

    @classmethod
    def of(cls, table: ShareTable, groups: Sequence[str] = ()) -> Self:
        """Only the cells that have an estimate; and of a column that has some of the `groups`, only those."""
        orders = _order_levels(table.groupings, groups)
        ranks = {
            cell: [order[place] for order, place in zip(orders, places, strict=True)]
            for cell, places in enumerate(table.cells.tolist())
            if all(place in order for order, place in zip(orders, places, strict=True))
            and np.isfinite(table.share[cell]).any()
        }
        if not ranks:
            raise PureTopicsError("No such group has a share to draw. The table of shares tells which have one.")
        axis = max(range(len(orders)), key=lambda at: (bool(table.groupings[at].unit), len(orders[at])))
        others = [at for at in range(len(orders)) if at != axis]
        series: dict[str, list[int]] = {}
        for cell in sorted(ranks, key=lambda cell: [ranks[cell][at] for at in (*others, axis)]):
            series.setdefault(", ".join(table.levels(cell)[at].label for at in others), []).append(cell)
        along = sorted(ranks, key=lambda cell: ranks[cell][axis])
        levels = list(dict.fromkeys(table.levels(cell)[axis] for cell in along))
        layout = cls(table, axis, series, _place_levels(levels))
        if len(series) > _MOST_SERIES or (not layout.is_timeline and len(levels) > _MOST_ROWS):
            raise PureTopicsError(
                f"A figure has room for {_MOST_SERIES} series and {_MOST_ROWS} groups, and these are {len(series):,} "
                f"and {len(levels):,}. Choose some with ",
                Setting("group"),
                ", give fewer columns to ",
                Setting("by"),
                ", or write a table: ",
                Setting("output", "shares.csv"),
                ".",
            )
        return layout

    @property
    def is_timeline(self) -> bool:
        return any(level.position is not None for level in self.places)

    @property
    def others(self) -> list[Grouping]:
        """Those that make the series."""
        return [grouping for at, grouping in enumerate(self.table.groupings) if at != self.axis]

    @cached_property
    def cells(self) -> np.ndarray:
        """Those that are drawn."""
        return np.concatenate(list(self.series.values()))

    @cached_property
    def scant(self) -> np.ndarray:
        """(the table's cells,): those whose share itself is mostly chance. They set no scale and join no line.

        A series that is mostly like that would have no line at all, and so keeps it.
        """
        is_small = self.table.is_thin
        scant = np.zeros(len(is_small), bool)
        for cells in self.series.values():
            scant[cells] = is_small[cells] & (is_small[cells].mean() <= 0.5)
        return scant

    @cached_property
    def thin(self) -> np.ndarray:
        """(the table's cells,): those whose interval tells little, and would hide the rest. Scant ones are too."""
        reach = np.nan_to_num(self.table.high[self.cells] - self.table.share[self.cells], nan=1)
        thin = self.scant.copy()
        thin[self.cells] |= np.median(reach, axis=1) > _FARTHEST_REACH
        return thin

    @cached_property
    def has_intervals(self) -> bool:
        """Where most periods are thin, the bands of the few others would stand out like events."""
        return not self.is_timeline or bool(self.thin[self.cells].mean() <= 0.5)

    def points(self, cells: list[int]) -> tuple[np.ndarray, list[Level]]:
        levels = [self.table.levels(cell)[self.axis] for cell in cells]
        return np.array([self.places[level] for level in levels]), levels

    def find_ceiling(self, rows: Sequence[int]) -> float:
        """Where the axis of these topics' shares ends. A bar of a thin group may run past it."""
        table = self.table
        cells = self.cells[~self.scant[self.cells]] if self.is_timeline else self.cells
        shares = table.share[cells][:, rows]
        highs = table.high[cells][:, rows]
        thin = self.thin[cells]
        is_held = ~thin & self.has_intervals if self.is_timeline else ~thin | thin.all()
        needed = np.nanmax(np.where(is_held[:, None], np.fmax(highs, shares), shares), initial=0.01)
        return float(min(1.06 * needed, 1.03))

    def rank_topics(self) -> tuple[list[int], list[Grouping]]:
        """The topics' rows, from the one whose share varies most; and across which groupings.

        Series are compared at the same place on the axis, so two parties are compared in the same years. Topics with
        two intervals that do not meet come first, since a large topic varies much by chance alone.
        """
        table = self.table
        solid = self.cells[~self.thin[self.cells]]
        telling = self.cells if self.is_timeline or len(solid) < 2 else solid
        at_one_place = defaultdict(list)
        for cell in telling:
            at_one_place[table.cells[cell, self.axis]].append(cell)
        compared = [np.array(cells) for cells in at_one_place.values() if len(cells) > 1]
        across = self.others if compared else [table.groupings[self.axis]]
        spread = np.zeros(table.share.shape[1])
        is_clear = np.zeros(len(spread), bool)
        for cells in compared or [telling]:
            shares = np.nan_to_num(table.share[cells])
            weights = table.documents[cells]
            spread += weights @ (shares - np.average(shares, axis=0, weights=weights)) ** 2
            is_clear |= table.low[cells].max(0) > table.high[cells].min(0)
        return np.lexsort((-spread, ~is_clear)).tolist(), across


def _order_levels(groupings: Sequence[Grouping], groups: Sequence[str]) -> list[dict[int, int]]:
    """For each grouping, the rank of each level that is drawn, by its place. Periods keep the order of time."""
    chosen: list[list[int]] = [[] for _ in groupings]
    for group in groups:
        at, places = _find_group(groupings, group)
        chosen[at] += places
    orders = []
    for grouping, places in zip(groupings, chosen, strict=True):
        ordered = (sorted(places) if grouping.unit else places) or range(len(grouping.levels))
        orders.append({place: rank for rank, place in enumerate(dict.fromkeys(ordered))})
    return orders


def _find_group(groupings: Sequence[Grouping], group: str) -> tuple[int, list[int]]:
    """Which grouping has it, and its places there."""
    found = {}
    for at, grouping in enumerate(groupings):
        labels = [level.label for level in grouping.levels]
        in_full = [f"{grouping.name}={label}" for label in labels]
        if places := find_labels(group, labels) or find_labels(group, in_full):
            found[at] = places
    if len(found) > 1:
        example = Setting("group", f"{groupings[min(found)].name}={group}")
        raise PureTopicsError(f"Several columns have the group {quoted(group)}. Say which: ", example, ".")
    if not found:
        known = (f"{quoted(one.name)} has {listed(level.label for level in one.levels)}" for one in groupings)
        raise PureTopicsError(f"There is no group {quoted(group)} to draw. {'; '.join(known)}.")
    return found.popitem()


def _place_levels(levels: Sequence[Level]) -> dict[Level, float]:
    """Periods lie in proportion to time, and the rest a little apart at either end."""
    times = [level.position for level in levels if level.position is not None]
    if not times:
        return {level: place for place, level in enumerate(levels)}
    step = max((times[-1] - times[0]) / 6, 1)
    after = [level for level in levels if level.rest and level.label != "earlier"]
    apart = {level: times[-1] + step * place for place, level in enumerate(after, 1)}
    return {level: apart.get(level, times[0] - step) if level.position is None else level.position for level in levels}
