"""Cut a span of dates into few enough periods to show side by side."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import accumulate

MOST_PERIODS = 36


@dataclass(frozen=True)
class Unit:
    name: str
    #: Numbers the periods consecutively, and names a period by its number.
    number: Callable[[date], int]
    label: Callable[[int], str]


UNITS = {
    unit.name: unit
    for unit in (
        Unit("day", date.toordinal, lambda n: str(date.fromordinal(n))),
        Unit("week", lambda day: (day.toordinal() - 1) // 7, lambda n: str(date.fromordinal(7 * n + 1))),
        Unit("month", lambda day: 12 * day.year + day.month - 1, lambda n: f"{n // 12}-{n % 12 + 1:02}"),
        Unit("quarter", lambda day: 4 * day.year + (day.month - 1) // 3, lambda n: f"{n // 4} Q{n % 4 + 1}"),
        Unit("year", lambda day: day.year, str),
        Unit("decade", lambda day: day.year // 10, lambda n: f"{10 * n}s"),
        Unit("century", lambda day: day.year // 100, lambda n: f"{100 * n}–{100 * n + 99}"),
    )
}


def units_from(precision: str) -> list[str]:
    """The units that dates of this precision can be cut into, finest first."""
    names = list(UNITS)
    return names[names.index(precision) :]


def choose_periods(documents: Mapping[date, int], precision: str) -> tuple[Unit, range]:
    """The unit, and the numbers of the periods that are not strays.

    It is the finest unit that holds the middle 96% of the documents, so a stray date cannot flatten the rest.
    A coarser one is taken if it tells the same dates apart, or if most periods would be empty.
    """
    days = sorted(documents)
    running = list(accumulate(documents[day] for day in days))
    first, last = (bisect_left(running, share * running[-1]) for share in (0.02, 0.98))
    middle = days[first : last + 1]
    units = [UNITS[name] for name in units_from(precision)]
    spans = {unit: unit.number(middle[-1]) - unit.number(middle[0]) + 1 for unit in units}
    filled = {unit: len(set(map(unit.number, days))) for unit in units}
    unit, *coarser = [unit for unit in units if spans[unit] <= MOST_PERIODS] or units[-1:]
    for other in coarser:
        if 1 < filled[other] == filled[unit] < spans[unit] or (filled[other] > 2 and 2 * filled[unit] < spans[unit]):
            unit = other
    reach = MOST_PERIODS // 6
    return unit, range(unit.number(middle[0]) - reach, unit.number(middle[-1]) + reach + 1)
