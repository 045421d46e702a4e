"""Turn a column's values into groups or periods. Every document lands in one."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.notices import counted, listed, quoted
from puretopics.shares.dates import Dates, is_date, read_dates
from puretopics.shares.periods import UNITS, choose_periods, units_from

#: A column with more different values than this holds ids, which must not fill the memory.
MOST_VALUES = 200_000
_FURTHER = "…"
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_TIME_OF_DAY = re.compile(r"(?<=[0-9]{2})(?:T|,? +)[0-9]{1,2}:[0-9]{2}.*")


@dataclass(frozen=True)
class Level:
    """One group or period."""

    label: str
    #: A period's place in time, in its unit.
    position: int | None = None
    #: Whether it gathers what has no group or period of its own.
    rest: bool = False


@dataclass(frozen=True)
class Grouping:
    name: str
    #: The length of a period, such as "month"; None for groups.
    unit: str | None
    #: Only those that hold documents: periods in order of time, groups by size or number, and then the rest.
    levels: list[Level]
    notes: list[str]


class ColumnValues:
    """Numbers a column's values as they are read."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._codes: dict[str, int] = {}
        self._cells: Counter[str] = Counter()

    def add(self, values: list[str]) -> np.ndarray:
        codes = {}
        for given, count in Counter(values).items():
            value = _without_time(given.strip())
            if value not in self._codes and len(self._codes) >= MOST_VALUES:
                value = _FURTHER
            codes[given] = self._codes.setdefault(value, len(self._codes))
            self._cells[value] += count
        return np.array([codes[value] for value in values], np.int32)

    def group(self, period: str | None, most_groups: int) -> tuple[Grouping, np.ndarray]:
        """The grouping, and the place in its levels of each number that `add` gave."""
        cells, dates = self._cells, read_dates(self._cells)
        notes = [dates.note] if dates.note else []
        unit, homes = self._periods(dates, period, notes) if dates.days else (None, _groups(cells, most_groups))
        if others := [value for value, _ in cells.most_common() if value and value not in homes]:
            label = "no date" if unit else counted(len(others), "other group")
            why = "that are not dates like the rest" if unit else f"beyond the {most_groups} commonest"
            notes.append(f"Values of {quoted(self.name)} {why} are pooled under “{label}”: {listed(others, 5)}.")
            homes |= dict.fromkeys(others, Level(label, rest=True))
        if "" in cells:
            homes[""] = Level("(empty)" if "empty" in cells else "empty", rest=True)
        places = {level: place for place, level in enumerate(dict.fromkeys(homes.values()))}
        return Grouping(self.name, unit, list(places), notes), np.array([places[homes[v]] for v in self._codes], int)

    def _periods(self, dates: Dates, period: str | None, notes: list[str]) -> tuple[str, dict[str, Level]]:
        documents: Counter[date] = Counter()
        for value, day in dates.days.items():
            documents[day] += self._cells[value]
        if period is None:
            unit, near = choose_periods(documents, dates.precision)
            if unit.name != dates.precision:
                notes.append(f"{quoted(self.name)} is grouped by {unit.name}.")
        elif period in units_from(dates.precision):
            unit, near = UNITS[period], range(date.max.toordinal() + 1)
        else:
            raise PureTopicsError(
                f"The column {quoted(self.name)} tells only the {dates.precision}, so it cannot be cut by {period}. "
                f"Give --period one of: {', '.join(units_from(dates.precision))}."
            )
        homes = {}
        for value, day in sorted(dates.days.items(), key=lambda item: item[1]):
            number = unit.number(day)
            stray = Level("earlier" if number < near.start else "later", rest=True)
            homes[value] = Level(unit.label(number), number) if number in near else stray
        return unit.name, homes


def _without_time(value: str) -> str:
    """Timestamps are as many as the documents, but days are few."""
    day = _TIME_OF_DAY.sub("", value)
    return day if day != value and is_date(day) else value


def _groups(cells: Counter[str], most: int) -> dict[str, Level]:
    """The largest groups: in order of size, or of value if they are numbers."""
    names = sorted((value for value in cells if value), key=lambda value: (-cells[value], value))
    if len(names) > most + 1:
        names = names[:most]
    if all(map(_NUMBER.fullmatch, names)):
        names.sort(key=float)
    return {name: Level(name) for name in names}
