"""Turn a column's values into groups or periods. Every document lands in one."""

from calendar import monthrange
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.periods import PERIODS, Period, choose_periods, periods_from
from puretopics.ingest.read.cell_values import Notation, is_missing
from puretopics.ingest.read.column_names import match_column
from puretopics.ingest.read.dates import (
    FURTHER,
    SECONDS_A_DAY,
    Dates,
    count_seconds,
    drop_time,
    read_dates,
    read_timestamps,
)
from puretopics.notices import counted, listed, quoted

#: A column with more different values than this holds ids, which must not fill the memory.
MOST_VALUES = 200_000
#: The usual gap between dates is the longest among so many of the latest.
_LATEST_GAPS = 10
_SHORTEST_MONTH = 28


@dataclass(frozen=True)
class Level:
    """One group or period."""

    label: str
    #: A period's place in time, in its unit.
    position: int | None = None
    #: Whether it gathers what has no group or period of its own.
    rest: bool = False
    #: For a last period that runs on beyond the documents: their last day.
    until: date | None = None


@dataclass(frozen=True)
class Grouping:
    name: str
    #: The length of a period, such as "month"; None for groups.
    unit: str | None
    #: Only those that hold documents: periods in order of time, groups by size or number, and then the rest.
    levels: list[Level]
    notes: list[str]
    #: Whether the groups are numbers, such as the points of a scale.
    is_numeric: bool = False


class ColumnValues:
    """Numbers a column's values as they are read. `period` is the one that the user asked for."""

    def __init__(self, name: str, period: str | None = None) -> None:
        self.name = name
        self.period = period
        #: The documents with each value, in the order of the values' numbers.
        self.cells: Counter[str] = Counter()
        self._codes: dict[str, int] = {}

    def add(self, values: list[str]) -> np.ndarray:
        """The number of each value."""
        codes = {}
        for given, count in Counter(values).items():
            value = drop_time(given.strip())
            if value not in self._codes and len(self._codes) >= MOST_VALUES:
                value = self.pool(value)
            codes[given] = self._codes.setdefault(value, len(self._codes))
            self.cells[value] += count
        return np.array([codes[value] for value in values], np.int32)

    def pool(self, value: str) -> str:
        """What stands for a value that there is no room for. One that may be a timestamp keeps its day."""
        seconds = count_seconds(value) if self.period else None
        return f"{FURTHER}{seconds - seconds % SECONDS_A_DAY}" if seconds else FURTHER


def require_column(name: str, present: Collection[str], purpose: str) -> None:
    """`purpose` is such as "group by"."""
    if match_column(name, present) is not None:
        return
    if present:
        remedy = f"Besides text and id, the input has: {listed(present)}."
    else:
        remedy = "The input has no columns besides text and id. Give a table that has it."
    raise PureTopicsError(f"There is no column {quoted(name)} to {purpose}. {remedy}")


def group_columns(
    columns: Sequence[ColumnValues], most_groups: int, *, given_as: str = "by"
) -> list[tuple[Grouping, np.ndarray]]:
    """Each column's grouping, and the place in its levels of each number that `add` gave.

    Numbers are taken for timestamps only if a period was asked for and no column holds any other dates.
    """
    readings = [read_dates(column.cells) for column in columns]
    needs_dates = any(column.period for column in columns)
    if needs_dates and not any(dates.days for dates in readings):
        reasons = [f" {dates.note}" for dates in readings if dates.note]
        readings = [read_timestamps(column.cells) for column in columns]
        if not any(dates.days for dates in readings):
            raise PureTopicsError(
                Setting("period"),
                f" needs a column of dates or years, and {listed(column.name for column in columns)} holds none. ",
                "Give one with ",
                Setting(given_as),
                ", or leave ",
                Setting("period"),
                " out.",
                *reasons,
            )
    return [_group(column, dates, most_groups) for column, dates in zip(columns, readings, strict=True)]


def _group(column: ColumnValues, dates: Dates, most_groups: int) -> tuple[Grouping, np.ndarray]:
    cells = column.cells
    notes = [dates.note] if dates.note else []
    period = None
    is_numeric = False
    if dates.days:
        period, homes = _place_in_periods(column, dates)
        if column.period is None and period != dates.precision:
            notes.append(f"{quoted(column.name)} is grouped by {period}.")
    else:
        is_numeric, homes = _place_in_groups(cells, most_groups)
    if others := [value for value, _ in cells.most_common() if value and value not in homes]:
        label = "no date" if period else counted(len(others), "other group")
        why = "that are not dates like the rest" if period else f"beyond the {most_groups} commonest"
        notes.append(f"Values of {quoted(column.name)} {why} are pooled under “{label}”: {listed(others, 5)}.")
        homes |= dict.fromkeys(others, Level(label, rest=True))
    if "" in cells:
        homes[""] = Level("(empty)" if "empty" in cells else "empty", rest=True)
    places = {level: place for place, level in enumerate(dict.fromkeys(homes.values()))}
    grouping = Grouping(column.name, period, list(places), notes, is_numeric)
    return grouping, np.array([places[homes[value]] for value in cells], int)


def _place_in_periods(column: ColumnValues, dates: Dates) -> tuple[str, dict[str, Level]]:
    """The name of the period, and each date's level in order of time."""
    if column.period is None:
        documents: Counter[date] = Counter()
        for value, day in dates.days.items():
            documents[day] += column.cells[value]
        period, near = choose_periods(documents, dates.precision)
    elif column.period in periods_from(dates.precision):
        period = PERIODS[column.period]
        near = range(date.max.toordinal() + 1)
    else:
        raise PureTopicsError(
            f"The column {quoted(column.name)} tells only the {dates.precision}, ",
            f"so it cannot be cut by {column.period}. Give ",
            Setting("period"),
            f" one of: {', '.join(periods_from(dates.precision))}.",
        )
    levels = {}
    for day in sorted(set(dates.days.values())):
        number = period.number(day)
        stray = Level("earlier" if number < near.start else "later", rest=True)
        levels[day] = Level(period.label(number), number) if number in near else stray
    days = [day for day, level in levels.items() if not level.rest]
    if period.name != dates.precision and _is_unfinished(period, days):
        last = levels[days[-1]]
        levels |= {
            day: replace(last, until=_find_last_day(days[-1], dates.precision)) for day in days if levels[day] == last
        }
    return period.name, {value: levels[day] for value, day in sorted(dates.days.items(), key=lambda item: item[1])}


def _find_last_day(day: date, precision: str) -> date:
    """Of the month or the year that a date stands for."""
    if precision == "day":
        return day
    month = 12 if precision == "year" else day.month
    return date(day.year, month, monthrange(day.year, month)[1])


def _is_unfinished(period: Period, days: Sequence[date]) -> bool:
    """Whether the next date, at the usual gap, would still be in the last period. A weekend leaves none unfinished."""
    gap = max(((later - earlier).days for earlier, later in pairwise(days[-_LATEST_GAPS - 1 :])), default=1)
    if gap >= _SHORTEST_MONTH:  # Months and years differ in length.
        gap += 3
    following = days[-1].toordinal() + gap
    return following <= date.max.toordinal() and period.number(date.fromordinal(following)) == period.number(days[-1])


def _place_in_groups(cells: Counter[str], most: int) -> tuple[bool, dict[str, Level]]:
    """Whether they are numbers; and the largest groups, in order of size, or of value if they are numbers."""
    names = sorted((value for value in cells if value), key=lambda value: (-cells[value], value))
    if len(names) > most + 1:
        names = names[:most]
    notation = Notation.of(names)
    numbers = {name: notation.read(name) for name in names if not is_missing(name)}
    is_numeric = bool(numbers) and None not in numbers.values()
    if is_numeric:
        names.sort(key=lambda name: (name not in numbers, numbers.get(name) or 0))
    return is_numeric, {name: Level(name) for name in names}
