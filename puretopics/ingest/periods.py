"""Cut a span of dates into few enough periods to show side by side."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import accumulate

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError

_MOST_SHOWN = 36


@dataclass(frozen=True)
class Period:
    """A length of time, such as the month."""

    name: str
    #: Numbers the periods consecutively, and names a period by its number.
    number: Callable[[date], int]
    label: Callable[[int], str]


PERIODS = {
    period.name: period
    for period in (
        Period("day", date.toordinal, lambda n: str(date.fromordinal(n))),
        Period("week", lambda day: (day.toordinal() - 1) // 7, lambda n: str(date.fromordinal(7 * n + 1))),
        Period("month", lambda day: 12 * day.year + day.month - 1, lambda n: f"{n // 12}-{n % 12 + 1:02}"),
        Period("quarter", lambda day: 4 * day.year + (day.month - 1) // 3, lambda n: f"{n // 4} Q{n % 4 + 1}"),
        Period("year", lambda day: day.year, str),
        Period("decade", lambda day: day.year // 10, lambda n: f"{10 * n}s"),
        Period("century", lambda day: day.year // 100, lambda n: f"{100 * n}–{100 * n + 99}"),
    )
}


def require_period(name: object) -> None:
    """None leaves the choice to `choose_periods`."""
    if name not in (None, *PERIODS):
        raise PureTopicsError(Setting("period"), f" must be one of {', '.join(PERIODS)}, not {name!r}.")


def periods_from(precision: str) -> list[str]:
    """The periods that dates of this precision can be cut into, finest first."""
    names = list(PERIODS)
    return names[names.index(precision) :]


def choose_periods(documents: Mapping[date, int], precision: str) -> tuple[Period, range]:
    """The period, and the numbers of those that are not strays.

    It is the finest that holds the middle 96% of the documents, so a stray date cannot flatten the rest.
    A coarser one is taken if it tells the same dates apart, or if most periods would be empty.
    """
    days = sorted(documents)
    running = list(accumulate(documents[day] for day in days))
    first = days[bisect_left(running, 0.02 * running[-1])]
    last = days[bisect_left(running, 0.98 * running[-1])]
    periods = [PERIODS[name] for name in periods_from(precision)]
    spans = {period: period.number(last) - period.number(first) + 1 for period in periods}
    filled = {period: len(set(map(period.number, days))) for period in periods}
    period, *coarser = [period for period in periods if spans[period] <= _MOST_SHOWN] or periods[-1:]
    for other in coarser:
        tells_as_much = 1 < filled[other] == filled[period] < spans[period]
        is_mostly_empty = 2 * filled[period] < spans[period]
        if tells_as_much or (is_mostly_empty and filled[other] > 2):
            period = other
    reach = _MOST_SHOWN // 6
    return period, range(period.number(first) - reach, period.number(last) + reach + 1)
