"""Read a column as dates, where that takes no guess."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from puretopics.notices import quoted

#: A column holds dates if this share of its filled cells do.
_MOSTLY = 0.8
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, None)}
_TIME = r"(?:(?:t|,? +)\d{1,2}:\d\d.*)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
_YEAR = r"(?P<year>1[5-9]\d\d|2[01]\d\d)"
_PLAIN_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"(?P<year>\d{{4}})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?{_TIME}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_WEEKDAY}(?P<day>\d\d?)(?:st|nd|rd|th)?[- ](?P<month>[a-z]+)\.?,?[- ]{_YEAR}{_TIME}",
        rf"{_WEEKDAY}(?P<month>[a-z]+)\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? {_YEAR}{_TIME}",
        rf"(?P<day>\d\d?)/(?P<month>[a-z]+)/(?P<year>\d\d|\d{{4}}){_TIME}",  # Jira.
        rf"{_YEAR}[-/年](?P<month>\d\d?)月?",
        rf"(?P<month>[a-z]+)\.?[- ]{_YEAR}",
        rf"{_YEAR}(?:\.0)?",
    )
]
#: With dashes, a year of two digits could as well be the first number.
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)(?:[-/.](\d{{4}})|[/.](\d\d)){_TIME}", re.ASCII)


@dataclass(frozen=True)
class Dates:
    #: The day of each value that is a date. Empty if the column should not be read as dates.
    days: dict[str, date]
    #: The finest period that every date tells: "day", "month" or "year".
    precision: str = "day"
    #: What the reader should know about the order of day and month.
    note: str = ""


def read_dates(cells: Mapping[str, int]) -> Dates:
    """`cells` counts the documents with each value."""
    plain = {value: found for value in cells if (found := _plain(value))}
    readings = {value: both for value in cells if any(both := _either_way(value))}
    total = sum(count for value, count in cells.items() if value)
    if not total or sum(cells[value] for value in (*plain, *readings)) < _MOSTLY * total:
        return Dates({})
    day_first = {value: day for value, (day, _) in readings.items() if day}
    month_first = {value: day for value, (_, day) in readings.items() if day}
    fitting = [way for way in (day_first, month_first) if len(way) == len(readings)]
    if len(fitting) != 1 and day_first != month_first:
        return _by_year_alone({value: day for value, (day, _) in plain.items()}, day_first, month_first)
    note = ""
    if len(fitting) == 1:
        proof = next(value for value, both in readings.items() if not all(both))
        order = "day" if fitting[0] is day_first else "month"
        note = f"Dates are read {order} first, as {quoted(proof)} ({fitting[0][proof]}) must be."
    # A few bare years among full dates should not coarsen them all, so they count as no date.
    documents = {"day": sum(cells[value] for value in readings), "month": 0, "year": 0}
    for value, (_, precision) in plain.items():
        documents[precision] += cells[value]
    usable: list[str] = []
    for precision in documents:
        usable.append(precision)
        if sum(documents[name] for name in usable) >= _MOSTLY * total:
            break
    days = {value: day for value, (day, precision) in plain.items() if precision in usable}
    return Dates(days | fitting[0], usable[-1], note)


@lru_cache(4096)
def is_date(value: str) -> bool:
    return bool(_plain(value)) or any(_either_way(value))


def _by_year_alone(plain: dict[str, date], day_first: dict[str, date], month_first: dict[str, date]) -> Dates:
    either = day_first | month_first
    example = next(value for value in either if day_first.get(value) != month_first.get(value))
    several_years = len({day.year for day in (plain | either).values()}) > 1
    note = (
        f"The column does not settle whether dates like {quoted(example)} have the day or the month first, "
        f"so they are grouped {'by year' if several_years else 'as written'}. Write them as YYYY-MM-DD for "
        "a finer timeline."
    )
    return Dates(plain | either if several_years else {}, "year", note)


def _plain(value: str) -> tuple[date, str] | None:
    """The date and its precision, if the value's form leaves no doubt."""
    for form in _PLAIN_FORMS:
        if match := form.fullmatch(value.lower()):
            parts = match.groupdict()
            month = parts.get("month", "1")
            number = int(month) if month.isdigit() else _MONTH_NUMBERS.get(month, 0)
            day = _valid(_full_year(parts["year"]), number, int(parts.get("day", 1)))
            return (day, next(name for name in ("day", "month", "year") if name in parts)) if day else None
    return None


def _either_way(value: str) -> tuple[date | None, date | None]:
    """The date with the day first, and with the month first."""
    match = _YEAR_LAST.fullmatch(value.lower())
    if not match:
        return None, None
    first, second = int(match[1]), int(match[2])
    year = _full_year(match[3] or match[4])
    return _valid(year, second, first), _valid(year, first, second)


def _full_year(digits: str) -> int:
    return int(digits) if len(digits) > 2 else 1969 + (int(digits) - 69) % 100


def _valid(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None
