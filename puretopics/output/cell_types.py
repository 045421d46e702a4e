"""Which columns of text a spreadsheet may hold as numbers or dates. Any doubt leaves the whole column as text."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import NamedTuple, Protocol

from puretopics.ingest.read.cell_values import Notation, is_missing
from puretopics.ingest.read.column_names import names_code
from puretopics.ingest.read.dates import drop_time, read_dates

#: Gives a column's cells again, each time that it is called.
Cells = Callable[[], Iterable[str]]

#: Of the cells that are not missing, this part may be words, such as "unknown". They stay as they are.
_MOST_WORDS = 0.1
#: A spreadsheet's "#DIV/0!" counts as a word.
_DIGIT = re.compile(r"\d(?<!#DIV/0)")
#: No plus sign, leading zero or space among the digits, for those mark phone numbers and codes. A large
#: exponent is what a spreadsheet has left of an id.
_NUMBER = {
    mark: re.compile(
        rf"-?(?P<before>[$€£¥₹] ?)?(?P<whole>[0-9]|[1-9][0-9{thousands}’\xa0\u202f]*[0-9]|)"
        rf"(?:[{mark}](?P<fraction>[0-9]+))?(?P<exponent>[eE](?:-[0-9][0-9]|\+0[0-8]))?(?P<after>[ \xa0]?[%$€£¥₹])?"
    )
    for mark, thousands in ((".", ","), (",", "."))
}
#: With these signs, a comma marks thousands.
_DOLLARS = re.compile(r"-?[$£¥] ?[0-9]+,")
#: A number with more digits than this in a row is a phone number, a timestamp or an id; unless the
#: column's numbers have so many different lengths, as amounts do.
_MOST_WHOLE_DIGITS = 9
_LENGTHS_OF_AMOUNTS = 4
#: The most digits in the second number of a version.
_MINOR_DIGITS = 3
#: Excel keeps so many.
_MOST_DIGITS = 15
_TIME = re.compile(
    r"(?<![0-9])(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,](?P<milli>[0-9]{1,3})0*)?)?"
    r" ?(?P<half>(?i:[ap]m))? ?(?P<zone>Z|[A-Z]{3,4}|[-+][0-9]{2}(?::?[0-9]{2})?)?(?: [0-9]{4})?"
)
#: Before this day, spreadsheets have no dates or do not agree on them.
_FIRST_DAY = date(1900, 3, 1)
#: A year of two digits is taken to be in no other century only within these.
_SHORT_YEARS = range(1990, 2040)
#: After so many different cells that are no dates, a column is not read further.
_TRIED = 200


class CellType(Protocol):
    @property
    def number_format(self) -> str: ...

    def read(self, cell: str) -> float | date | None:
        """None for a cell that stays as it is, such as "N/A"."""


def find_cell_type(name: str, cells: Cells) -> CellType | None:
    """None for a column that stays text."""
    if names_code(name) or not _has_mostly_digits(cells()):
        return None

    def with_digits() -> Iterator[str]:
        return (cell.strip() for cell in cells() if _DIGIT.search(cell))

    return _find_dates(with_digits) or _find_numbers(with_digits)


def _has_mostly_digits(cells: Iterable[str]) -> bool:
    found = Counter(bool(_DIGIT.search(cell)) for cell in cells if not is_missing(cell))
    return found[True] > 0 and found[False] <= _MOST_WORDS * found.total()


@dataclass(frozen=True)
class _Numbers:
    notation: Notation
    number_format: str

    def read(self, cell: str) -> float | None:
        number = self.notation.read(cell)
        return number / 100 if number is not None and "%" in cell else number


class _Shape(NamedTuple):
    """How a number is written."""

    #: The signs of currency or per cent, before and after it.
    signs: tuple[str, str]
    is_grouped: bool
    #: The characters before the decimal mark, and after it.
    length: int
    decimals: int
    #: Whether it ends in a zero that its value would lose: 1.10, but not 4.0.
    is_padded: bool
    #: Whether it could be two options that were ticked, such as "1,3"; None if it has no decimal comma.
    is_pair: bool | None


def _find_numbers(cells: Cells) -> _Numbers | None:
    if not all(any(form.fullmatch(cell) for form in _NUMBER.values()) for cell in cells()):
        return None
    notation = Notation.of(cells())
    shapes = {_find_shape(cell, notation) for cell in cells()}
    is_doubtful = notation.doubtful is not None and not _DOLLARS.match(notation.doubtful)
    if is_doubtful or None in shapes:
        return None
    number_format = _choose_format([shape for shape in shapes if shape is not None])
    return None if number_format is None else _Numbers(notation, number_format)


def _find_shape(cell: str, notation: Notation) -> _Shape | None:
    """None if the cell is no number, or holds more than its value would."""
    parts = _NUMBER[notation.decimal_mark].fullmatch(cell)
    number = notation.read(cell)
    if parts is None or number is None:
        return None
    whole = parts["whole"]
    fraction = parts["fraction"] or ""
    is_grouped = not whole.isdigit() and whole != ""
    n_digits = len(re.sub(r"\D", "", whole + fraction).lstrip("0"))
    # A program writes a fraction with all the 17 digits that it has, and a small one with an exponent.
    is_computed = repr(number) == cell and bool(fraction or parts["exponent"])
    if (n_digits > _MOST_DIGITS or parts["exponent"] and not fraction) and not is_computed:
        return None
    is_pair = None
    if fraction and notation.decimal_mark == ",":
        is_pair = len(whole) == len(fraction) == 1 and "0" < whole < fraction
    signs = (parts["before"] or "").strip(), (parts["after"] or "").strip()
    is_padded = len(fraction) > 1 and fraction.endswith("0") and not parts["exponent"]
    decimals = _MOST_DIGITS if parts["exponent"] else len(fraction)
    return _Shape(signs, is_grouped, len(whole), decimals, is_padded, is_pair)


def _choose_format(shapes: list[_Shape]) -> str | None:
    """One that shows all the numbers as they were written; None if there is none."""
    signs = {shape.signs for shape in shapes}
    decimals = {shape.decimals for shape in shapes} - {0}
    is_padded = any(shape.is_padded for shape in shapes)
    # 1.9 and 1.10, where prices would be 1.90 and 1.10.
    are_versions = is_padded and 1 in decimals and max(decimals) <= _MINOR_DIGITS
    lengths = {shape.length for shape in shapes if not shape.is_grouped}
    is_long = max(lengths, default=0) > _MOST_WHOLE_DIGITS
    are_ids = is_long and len(lengths) < _LENGTHS_OF_AMOUNTS
    are_lists = {shape.is_pair for shape in shapes} - {None} == {True}
    if len(signs) > 1 or are_versions or are_ids or are_lists:
        return None
    before, after = signs.pop()
    is_grouped = any(shape.is_grouped for shape in shapes)
    if not (before or after or is_grouped or is_long or is_padded and len(decimals) == 1):
        return "General"
    digits = ("#,##0" if is_grouped else "0") + (f".{'0' * min(max(decimals), _MOST_DIGITS)}" if decimals else "")
    return (f'"{before}"' if before else "") + digits + (after if after in ("", "%") else f'" {after}"')


@dataclass(frozen=True)
class _Moments:
    #: By the cells without their times.
    days: Mapping[str, date]
    number_format: str

    def read(self, cell: str) -> date | None:
        cell = cell.strip()
        day = self.days.get(drop_time(cell))
        clock = _read_time(cell)
        return day if day is None or clock is None else datetime.combine(day, clock[0])


def _find_dates(cells: Cells) -> _Moments | None:
    """Excel has no time zones. One that the whole column shares is kept in its format."""
    written: Counter[str] = Counter()
    zones = set()
    time_formats = {""}
    for cell in cells():
        day = drop_time(cell)
        is_new = day not in written
        written[day] += 1
        if is_new and _is_time_to_look(len(written)) and not _may_be_dates(written):
            return None
        if day != cell:
            if (clock := _read_time(cell)) is None:
                return None
            zones.add(clock[1])
            time_formats.add(_format_time(clock[0]))
    dates = read_dates(written)
    if dates.precision != "day" or len(zones) > 1 or not all(_is_sure(day, dates.days.get(day)) for day in written):
        return None
    zone = "".join(zones)
    return _Moments(dates.days, "yyyy-mm-dd" + max(time_formats, key=len) + (f'"{zone}"' if zone else ""))


def _is_time_to_look(n_different: int) -> bool:
    """Ever more seldom, so that a column of other values cannot fill the memory."""
    times, rest = divmod(n_different, _TRIED)
    return rest == 0 and times.bit_count() == 1


def _may_be_dates(written: Counter[str]) -> bool:
    dates = read_dates(written)
    return bool(dates.days or dates.note)


def _is_sure(cell: str, day: date | None) -> bool:
    """A year of two digits needs slashes, for 1.13.10 may be a version."""
    return day is not None and day >= _FIRST_DAY and (str(day.year) in cell or "/" in cell and day.year in _SHORT_YEARS)


def _read_time(cell: str) -> tuple[time, str] | None:
    """The time of day and its zone as written; None if there is none, or Excel could not keep all of it."""
    found = _TIME.search(cell)
    if found is None or found.end() < len(cell) or ":" in cell[: found.start()]:
        return None
    hour = int(found["hour"])
    if found["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if found["half"].lower() == "pm" else 0)
    try:
        clock = time(hour, int(found["minute"]), int(found["second"] or 0), int((found["milli"] or "").ljust(6, "0")))
    except ValueError:
        return None
    zone = found["zone"] or ""
    return clock, f" {zone}" if len(zone) > 1 else zone


def _format_time(clock: time) -> str:
    return " hh:mm:ss.000" if clock.microsecond else " hh:mm:ss" if clock.second else " hh:mm"
