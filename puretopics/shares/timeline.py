"""What a table of shares over time shows: the course of each topic, and which periods make the latest change."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from puretopics.notices import quoted
from puretopics.shares.cells import Cells
from puretopics.shares.findings import Shape, Stretch, Trend
from puretopics.shares.intervals import TAIL
from puretopics.shares.results import ShareTable
from puretopics.shares.trend_test import TrendTests

FEWEST_PERIODS = 3
#: A course is told by stretches of periods that hold so many documents, or this part of them all.
_ENOUGH = 100
_ENOUGH_PART = 0.1
#: A peak or a dip is told if it goes beyond both ends by this part of the change between them.
_TURN = 0.5
#: A last period is passed over if it has fewer documents than this, and less than half of those of the one before.
_BARELY_BEGUN = 30


class _Stretches(NamedTuple):
    """From the first to the last. They may overlap."""

    labels: list[str]
    #: (stretches, topics): the means of the periods' shares and limits.
    share: np.ndarray
    low: np.ndarray
    high: np.ndarray


def find_positions(cells: Cells) -> np.ndarray:
    """(cells,): each one's place in time, or NaN if it is no period or has no document with a topic."""
    levels = cells.groupings[0].levels
    positions = np.array([levels[place].position for place in cells.places[:, 0]], float)
    return np.where(cells.documents > 0, positions, np.nan)


def choose_last_periods(cells: Cells) -> tuple[list[int], list[str]]:
    """The cells of the period before the last and of the last, or none; and a note if a later one is passed over."""
    periods = np.flatnonzero(~np.isnan(find_positions(cells))).tolist()
    notes = []
    if len(periods) > 2:
        before, last = cells.documents[periods[-2:]]
        if last < min(_BARELY_BEGUN, before / 2):
            notes.append(
                f"{cells.name(periods.pop())} has too few documents ({last}) to tell what changed in it, so the latest "
                f"change of {quoted(cells.groupings[0].name)} is that in {cells.name(periods[-1])}."
            )
    return periods[-2:] if len(periods) > 1 else [], notes


def describe_trends(
    tests: TrendTests, table: ShareTable, topics: Sequence[int | None], names: Sequence[str]
) -> Iterator[Trend]:
    stretches = _pool_periods(table)
    for row, topic in enumerate(topics):
        is_clear = bool(tests.p_values[row] < 2 * TAIL)
        shape, course = Shape.NONE, [0, -1]
        if is_clear:
            shape, course = _find_shape(stretches, row, tests.slopes[row], tests.bends[row])
        yield Trend(
            by=table.groupings[0].name,
            topic=topic,
            name=names[row],
            slope=float(tests.slopes[row]),
            low=float(tests.low[row]),
            high=float(tests.high[row]),
            p_value=float(tests.p_values[row]),
            clear=is_clear,
            shape=shape,
            course=tuple(Stretch(stretches.labels[at], float(stretches.share[at, row])) for at in course),
        )


def _pool_periods(table: ShareTable) -> _Stretches:
    """Every shortest run of periods with enough documents, so that a thin period cannot pass for a peak or an end."""
    periods = [cell for cell in range(len(table.cells)) if table.levels(cell)[0].position is not None]
    documents = table.documents[periods]
    enough = min(_ENOUGH, _ENOUGH_PART * documents.sum())
    running = np.r_[0, np.cumsum(documents)]
    starts = np.flatnonzero(running[-1] - running[:-1] >= enough)
    ends = np.searchsorted(running, running[starts] + enough)
    ends[-1] = len(periods)
    labels = []
    means = []
    for start, end in zip(starts, ends, strict=True):
        cells = periods[start:end]
        first, last = (table.levels(cell)[0].label for cell in (cells[0], cells[-1]))
        labels.append(first if first == last else f"{first}{' – ' if {'-', '–', ' '} & set(first) else '–'}{last}")
        means.append([table.average(part, cells) for part in (table.share, table.low, table.high)])
    return _Stretches(labels, *np.swapaxes(means, 0, 1))


def _find_shape(stretches: _Stretches, row: int, slope: float, bend: float) -> tuple[Shape, list[int]]:
    """Of a topic with a clear trend; and the stretches that tell it."""
    shares = stretches.share[:, row]
    ends = [0, -1]
    change = shares[-1] - shares[0]
    peak = int(shares.argmax())
    dip = int(shares.argmin())
    above = shares[peak] - shares[ends].max()
    below = shares[ends].min() - shares[dip]
    if above >= below:
        shape, turn, direction = Shape.PEAKS, peak, -1
        stands_out = stretches.low[peak, row] > stretches.high[ends, row].max()
    else:
        shape, turn, direction = Shape.DIPS, dip, 1
        stands_out = stretches.high[dip, row] < stretches.low[ends, row].min()
    is_deep = max(above, below) > _TURN * abs(change)
    ends_mislead = change * slope <= 0
    if is_deep and (bend == direction or stands_out or ends_mislead):
        return shape, [0, turn, -1]
    return Shape.RISES if change > 0 else Shape.FALLS, ends
