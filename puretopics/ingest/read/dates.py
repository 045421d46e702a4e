"""Read a column as dates, where that takes no guess."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from puretopics.notices import quoted

#: Begins a value that stands for those beyond the most that a column may have.
FURTHER = "…"
#: A column holds dates if this share of its filled cells do.
_MOSTLY = 0.8
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, None)}
_TIME = r"(?:(?:t|,? +)\d{1,2}:\d\d.*)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
_YEAR = r"(?P<year>1[5-9]\d\d|2[01]\d\d)"
#: As Twitter, git and C write it: "Sun Jan 01 14:30:00 +0000 2023".
_YEAR_AFTER_TIME = (
    rf"{_WEEKDAY}(?P<month>[a-z]+) +(?P<day>\d\d?) +\d\d?:\d\d\S*(?: \S+){{0,2}} {_YEAR}(?: [-+]\d{{4}})?"
)
_PLAIN_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"(?P<year>\d{{4}})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?{_TIME}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_WEEKDAY}(?P<day>\d\d?)(?:st|nd|rd|th)?[- ](?P<month>[a-z]+)\.?,?[- ]{_YEAR}{_TIME}",
        rf"{_WEEKDAY}(?P<month>[a-z]+)\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? {_YEAR}{_TIME}",
        _YEAR_AFTER_TIME,
        rf"(?P<day>\d\d?)/(?P<month>[a-z]+)/(?P<year>\d\d|\d{{4}}){_TIME}",  # Jira.
        rf"{_YEAR}[-/年](?P<month>\d\d?)月?",
        rf"(?P<month>[a-z]+)\.?[- ]{_YEAR}",
        rf"{_YEAR}(?:\.0)?",
    )
]
#: With dashes, a year of two digits could as well be the first number.
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)(?:[-/.](\d{{4}})|[/.](\d\d)){_TIME}", re.ASCII)
_TIME_OF_DAY = re.compile(r"(?<=[0-9]{2})(?:T|,? +)[0-9]{1,2}:[0-9]{2}.*")
_TIMESTAMP = re.compile(r"[0-9]{9,19}(?:\.[0-9]+)?|[1-9]\.[0-9]+[eE]\+?[01]?[0-9]")
#: The seconds from 1970 to 1980, and to 2100. No number lies between them in two of the units of timestamps.
_EARLIEST = 315_532_800
_LATEST = 4_102_444_800
SECONDS_A_DAY = 86_400
#: The ways of writing dates that one value alone may not show.
DAY_FIRST = "day first"
MONTH_FIRST = "month first"
UNIX_TIMES = "Unix times"


@dataclass(frozen=True)
class Dates:
    #: The day of each value that is a date. Empty if the column should not be read as dates.
    days: dict[str, date]
    #: The finest period that every date tells: "day", "month" or "year".
    precision: str = "day"
    #: What the reader should know about how they were read.
    note: str = ""


def read_dates(cells: Mapping[str, int]) -> Dates:
    """`cells` counts the documents with each value."""
    plain = {value: found for value in cells if (found := _read_plain(value))}
    readings = {value: both for value in cells if any(both := _read_both_ways(value))}
    if not _is_most_of(cells, [*plain, *readings]):
        return Dates({})
    day_first = {value: day for value, (day, _) in readings.items() if day}
    month_first = {value: day for value, (_, day) in readings.items() if day}
    fitting = [way for way in (day_first, month_first) if len(way) == len(readings)]
    if len(fitting) != 1 and day_first != month_first:
        return _read_years_alone({value: day for value, (day, _) in plain.items()}, day_first, month_first)
    note = ""
    if len(fitting) == 1:
        proof = next(value for value, both in readings.items() if not all(both))
        order = "day" if fitting[0] is day_first else "month"
        note = f"Dates are read {order} first, as {quoted(proof)} ({fitting[0][proof]}) must be."
    # A few bare years among full dates should not coarsen them all, so they count as no date.
    days = fitting[0]
    for precision in ("day", "month", "year"):
        days = days | {value: day for value, (day, told) in plain.items() if told == precision}
        if _is_most_of(cells, days):
            break
    return Dates(days, precision, note)


def read_timestamps(cells: Mapping[str, int]) -> Dates:
    """As Unix times. Ids and phone numbers look the same, so this is only for a column that is said to hold dates."""
    seconds = {value: found for value in cells if (found := count_seconds(value))}
    if not _is_most_of(cells, seconds):
        return Dates({})
    days = {value: date(1970, 1, 1) + timedelta(found // SECONDS_A_DAY) for value, found in seconds.items()}
    example = next(iter(days))
    return Dates(days, "day", f"Numbers are read as Unix times in UTC, so {quoted(example)} is {days[example]}.")


def find_form(cells: Mapping[str, int]) -> str | None:
    """What `read_day` needs to read a column of dates as it is read whole; None if it needs nothing, or is not told."""
    days = read_dates(cells).days
    if not days:
        return UNIX_TIMES
    readings = [_read_both_ways(value) for value in days if not _read_plain(value)]
    fitting = [form for way, form in enumerate((DAY_FIRST, MONTH_FIRST)) if all(both[way] for both in readings)]
    return fitting[0] if len(fitting) == 1 else None


def read_day(value: str, form: str | None) -> tuple[list[date], str]:
    """The days that one value may mean in a column of this form, and the finest period that it tells."""
    if form == UNIX_TIMES:
        seconds = count_seconds(value)
        return [date(1970, 1, 1) + timedelta(seconds // SECONDS_A_DAY)] if seconds else [], "day"
    if plain := _read_plain(value):
        return [plain[0]], plain[1]
    readings = zip((DAY_FIRST, MONTH_FIRST), _read_both_ways(value), strict=True)
    return [day for way, day in readings if day and form in (way, None)], "day"


def count_seconds(value: str) -> int | None:
    """Since 1970, if the value could be a recent time in seconds, or in milli-, micro- or nanoseconds."""
    number = value.removeprefix(FURTHER)
    if not _TIMESTAMP.fullmatch(number):
        return None
    readings = (int(float(number) / 1000**power) for power in range(4))
    return next((seconds for seconds in readings if _EARLIEST <= seconds < _LATEST), None)


def drop_time(value: str) -> str:
    """A date without its time of day, for times are as many as the documents. Any other value stays as it is."""
    if ":" not in value:
        return value
    day = _TIME_OF_DAY.sub("", value)
    if match := re.fullmatch(_YEAR_AFTER_TIME, value, re.ASCII | re.IGNORECASE):
        day = f"{match['month']} {match['day']} {match['year']}"
    return day if _is_date(day) else value


@lru_cache(4096)
def _is_date(value: str) -> bool:
    return bool(_read_plain(value)) or any(_read_both_ways(value))


def _is_most_of(cells: Mapping[str, int], values: Iterable[str]) -> bool:
    filled = sum(cells.values()) - cells.get("", 0)
    return filled > 0 and sum(cells[value] for value in values) >= _MOSTLY * filled


def _read_years_alone(plain: dict[str, date], day_first: dict[str, date], month_first: dict[str, date]) -> Dates:
    """For a column that does not settle the order of day and month."""
    either = day_first | month_first
    example = next(value for value in either if day_first.get(value) != month_first.get(value))
    several_years = len({day.year for day in (plain | either).values()}) > 1
    note = (
        f"The column does not settle whether dates like {quoted(example)} have the day or the month first, "
        f"so they are grouped {'by year' if several_years else 'as written'}. Write them as YYYY-MM-DD for "
        "a finer timeline."
    )
    return Dates(plain | either if several_years else {}, "year", note)


def _read_plain(value: str) -> tuple[date, str] | None:
    """The date and its precision, if the value's form leaves no doubt."""
    for form in _PLAIN_FORMS:
        if match := form.fullmatch(value.lower()):
            parts = match.groupdict()
            month = parts.get("month", "1")
            number = int(month) if month.isdigit() else _MONTH_NUMBERS.get(month, 0)
            day = _make_date(_full_year(parts["year"]), number, int(parts.get("day", 1)))
            return (day, next(name for name in ("day", "month", "year") if name in parts)) if day else None
    return None


def _read_both_ways(value: str) -> tuple[date | None, date | None]:
    """The date with the day first, and with the month first."""
    match = _YEAR_LAST.fullmatch(value.lower())
    if not match:
        return None, None
    first = int(match[1])
    second = int(match[2])
    year = _full_year(match[3] or match[4])
    return _make_date(year, second, first), _make_date(year, first, second)


def _full_year(digits: str) -> int:
    return int(digits) if len(digits) > 2 else 1969 + (int(digits) - 69) % 100


def _make_date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None
