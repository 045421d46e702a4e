"""Cut a span of dates into few enough periods to show side by side."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

MOST_PERIODS = 36


@dataclass(frozen=True)
class _Unit:
    name: str
    #: Numbers the periods consecutively, and names a period by its number.
    number: Callable[[date], int]
    label: Callable[[int], str]


_UNITS = (
    _Unit("day", date.toordinal, lambda n: str(date.fromordinal(n))),
    _Unit("week", lambda day: (day.toordinal() - 1) // 7, lambda n: str(date.fromordinal(7 * n + 1))),
    _Unit("month", lambda day: 12 * day.year + day.month - 1, lambda n: f"{n // 12}-{n % 12 + 1:02}"),
    _Unit("quarter", lambda day: 4 * day.year + (day.month - 1) // 3, lambda n: f"{n // 4} Q{n % 4 + 1}"),
    _Unit("year", lambda day: day.year, str),
    _Unit("decade", lambda day: day.year // 10, lambda n: f"{10 * n}s"),
    _Unit("century", lambda day: day.year // 100, lambda n: f"{100 * n}–{100 * n + 99}"),
)


@dataclass(frozen=True)
class Periods:
    unit: str
    #: Consecutive, with or without documents.
    labels: list[str]
    #: Each day's place in `labels`; -1 or len(labels) for a stray date before or after them all.
    places: dict[date, int]


def choose_periods(documents: Mapping[date, int], precision: str) -> Periods:
    """The finest periods that hold the middle 96% of the documents: a stray date cannot flatten them."""
    days = sorted(documents)
    running = np.cumsum([documents[day] for day in days])
    start, end = (days[at] for at in np.searchsorted(running, np.array([0.02, 0.98]) * running[-1]))
    units = _UNITS[[unit.name for unit in _UNITS].index(precision) :]
    unit = next((u for u in units if u.number(end) - u.number(start) < MOST_PERIODS), units[-1])
    numbers = [unit.number(day) for day in days]
    reach = MOST_PERIODS // 6
    near = [number for number in numbers if unit.number(start) - reach <= number <= unit.number(end) + reach]
    labels = [unit.label(number) for number in range(near[0], near[-1] + 1)]
    places = np.clip(np.array(numbers) - near[0], -1, len(labels)).tolist()
    return Periods(unit.name, labels, dict(zip(days, places, strict=True)))
