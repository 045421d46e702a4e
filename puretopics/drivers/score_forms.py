"""The number in one cell, and the form in which it is written: "4", "4/5", "4 - Satisfied" or "2h 5m"."""

import re
from enum import Enum, auto
from typing import NamedTuple

from puretopics.ingest.read.cell_values import Notation


class Form(Enum):
    PLAIN = auto()
    OUT_OF = auto()
    LABELLED = auto()
    DURATION = auto()


class Written(NamedTuple):
    #: A duration is in seconds.
    number: float
    form: Form
    #: The sign of currency or per cent; the 5 of "4/5"; or the label.
    mark: str = ""


DIGITS = r"\d+(?:[.,]\d+)*"
MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
_SECONDS = {
    "ms msec millisecond": 0.001,
    "s sec second": 1,
    "m min minute": MINUTE,
    "h hr hour": HOUR,
    "d day": DAY,
    "w wk week": 7 * DAY,
    "mo month": 365.25 * DAY / 12,
    "y yr year": 365.25 * DAY,
}
_UNITS = {name + plural: size for names, size in _SECONDS.items() for name in names.split() for plural in ("s", "")}
_UNITS["ms"] = 0.001
#: A longer cell is no score.
_LONGEST = 100
_SYMBOL = re.compile("[%$€£¥₹]")
_CURRENCY_CODE = re.compile(r"\b(?:usd|eur|gbp|chf|jpy|cad|aud|inr|sek|nok|dkk|pln|brl)\b")
_STARS = re.compile(rf"(?P<number>{DIGITS})[ -]?(?:stars?|[★⭐*])|(?P<drawn>[★⭐]*)☆*")
_OUT_OF = re.compile(rf"(?P<number>{DIGITS}) ?(?:/|out of|of|von|sur|de) ?(?P<most>\d+)(?:[.,]0)?(?: stars?)?")
_LABEL = r"(?P<label>[^\W\d][^\d()]*)"
_LABEL_AFTER = re.compile(rf"[(\[]?(?P<number>[-+]?{DIGITS})[-–—)\] .:=(]+{_LABEL}\)?")
_LABEL_BEFORE = re.compile(rf"{_LABEL}(?:[(\[]|[-–—:=] )(?P<number>[-+]?{DIGITS})[)\]]?")
_AMOUNT = re.compile(rf"({DIGITS}) ?([a-z]+)(?:,? (?:and )?)?")
_CLOCK = re.compile(r"(?:(-?\d+) ?d(?:ays?)?,? \+?)?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_ISO = re.compile(rf"p((?:{DIGITS}[wd])*)(?:t((?:{DIGITS}[hms])+))?")


def read_form(cell: str, notation: Notation, *, short_clock: int = MINUTE) -> Written | None:
    """`cell` is in lower case. `short_clock` is the seconds in a unit of the last part of "1:30"."""
    if len(cell) > _LONGEST:
        return None
    if (number := notation.read(_CURRENCY_CODE.sub("", cell))) is not None:
        symbol = _SYMBOL.search(cell) or _CURRENCY_CODE.search(cell)
        return Written(number, Form.PLAIN, symbol[0].upper() if symbol else "")
    if (seconds := _read_duration(cell, notation, short_clock)) is not None:
        return Written(seconds, Form.DURATION)
    if cell and (found := _STARS.fullmatch(cell.replace("\ufe0f", ""))):
        return _write(found["number"] or str(len(found["drawn"])), notation, Form.PLAIN, "")
    if found := _OUT_OF.fullmatch(cell):
        return _write(found["number"], notation, Form.OUT_OF, found["most"])
    if found := _LABEL_AFTER.fullmatch(cell) or _LABEL_BEFORE.fullmatch(cell):
        return _write(found["number"], notation, Form.LABELLED, found["label"].strip())
    return None


def count_clock_parts(cell: str) -> int:
    """2 for "1:30", 3 for "1:30:00", and otherwise 0."""
    return cell.count(":") + 1 if _CLOCK.fullmatch(cell) else 0


def _write(digits: str, notation: Notation, form: Form, mark: str) -> Written | None:
    number = notation.read(digits)
    return None if number is None else Written(number, form, mark)


def _read_duration(cell: str, notation: Notation, short_clock: int) -> float | None:
    if clock := _CLOCK.fullmatch(cell):
        days, first, second, third = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return days * DAY + (60 * first + second) * (MINUTE if clock[1] or clock[4] else short_clock) + third
    if cell.startswith("-") and _CLOCK.fullmatch(cell[1:]) and "d" not in cell:
        return -(_read_duration(cell[1:], notation, short_clock) or 0)
    if iso := _ISO.fullmatch(cell):
        cell = "".join(iso.groups(""))
    if not cell or _AMOUNT.sub("", cell):
        return None
    seconds = 0.0
    for digits, unit in _AMOUNT.findall(cell):
        amount = notation.read(digits)
        if amount is None or unit not in _UNITS:
            return None
        seconds += amount * _UNITS[unit]
    return seconds
