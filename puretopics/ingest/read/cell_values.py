"""Read a column's cells as numbers, as people and spreadsheets write them.

One cell cannot tell whether "1,250" is more than a thousand, so the decimal mark is decided for the whole column.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import column_values
from puretopics.ingest.records import Batch
from puretopics.notices import Notify, quoted

_MISSING = frozenset(
    ("", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "none", "null", "#null!")
) | {"\\n", "missing", "(blank)"}
#: A longer cell is no number.
_LONGEST = 60
_CURRENCY = "[$€£¥₹]"
_SIGNED = re.compile(rf"(?P<sign>[-+]?)(?:{_CURRENCY} ?(?P<late_sign>-?))?(?P<digits>.+?)(?: ?(?:%|{_CURRENCY}))?")


def _compile_digits(decimal: str, thousands: str) -> re.Pattern[str]:
    """Digits are grouped in threes, or as in India: 12,34,567."""
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(rf"(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_DIGITS = {".": _compile_digits(".", ","), ",": _compile_digits(",", ".")}


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or holds one of the usual marks for no value, such as "NA"."""
    return cell.strip().casefold() in _MISSING


@dataclass(frozen=True)
class Notation:
    """How a column writes its numbers."""

    decimal_mark: str = "."
    #: A cell such as "1,250", if no other cell settles how to read it.
    doubtful: str | None = None

    @classmethod
    def of(cls, cells: Iterable[str]) -> Self:
        """The mark is the one that more cells need. Where none settles it, it is the point."""
        needs_point = 0
        needs_comma = 0
        doubtful = None
        for cell in cells:
            if "." not in cell and "," not in cell:
                continue
            with_point = _read_number(cell, ".")
            with_comma = _read_number(cell, ",")
            if with_point is not None and with_comma is not None:
                doubtful = doubtful or cell.strip()
            elif with_point is not None:
                needs_point += 1
            elif with_comma is not None:
                needs_comma += 1
        if needs_point or needs_comma:
            return cls("," if needs_comma > needs_point else ".")
        return cls(".", doubtful)

    def read(self, cell: str) -> float | None:
        """The cell's finite number, or None. A sign of currency or per cent is passed over, so "12%" is 12."""
        return _read_number(cell, self.decimal_mark)

    def describe_doubt(self, column: str) -> str | None:
        if self.doubtful is None:
            return None
        return (
            f"{quoted(self.doubtful)} in {quoted(column)} is read as {self.read(self.doubtful):g}. If the column has "
            "decimal commas, write its numbers with a decimal point and no mark for thousands."
        )


def read_number_column(name: str, batches: Callable[[], Iterable[Batch]], notify: Notify) -> Iterator[np.ndarray]:
    """For each batch, the numbers in a column, with NaN where one is missing. Any other text is an error.

    `batches` is gone through twice, the first time to find the notation.
    """
    notation = Notation.of(cell for batch in batches() for cell in set(column_values(batch, name)))
    if doubt := notation.describe_doubt(name):
        notify(doubt)
    n_before = 0
    for batch in batches():
        cells = column_values(batch, name)
        numbers = {cell: math.nan if is_missing(cell) else notation.read(cell) for cell in set(cells)}
        if None in numbers.values():
            row = next(row for row, cell in enumerate(cells) if numbers[cell] is None)
            raise _refuse(name, cells[row], locate_row(batch.ids, row, n_before), notation)
        yield np.array([numbers[cell] for cell in cells], float)
        n_before += len(batch)


def locate_row(ids: Sequence[str], row: int, n_before: int) -> str:
    """A row of a batch as a message names it: "row 12 (id 'T-7')". Rows count from 1, without the header."""
    number = n_before + row + 1
    has_own_id = ids[row] != str(number)
    return f"row {number:,} (id {quoted(ids[row])})" if has_own_id else f"row {number:,}"


def _read_number(cell: str, decimal_mark: str) -> float | None:
    text = cell.strip()
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    signed = _SIGNED.fullmatch(text)
    if not signed or not _DIGITS[decimal_mark].fullmatch(signed["digits"]):
        return None
    thousands = "," if decimal_mark == "." else "."
    number = float(re.sub(f"[{thousands} '’]", "", signed["digits"]).replace(",", "."))
    if not math.isfinite(number):
        return None
    return -number if "-" in (signed["sign"], signed["late_sign"]) else number


def _refuse(name: str, cell: str, where: str, notation: Notation) -> PureTopicsError:
    found = f"The column {quoted(name)} has {quoted(cell)} in {where}"
    if any(_read_number(cell, mark) is not None for mark in _DIGITS):
        mark = "point" if notation.decimal_mark == "." else "comma"
        return PureTopicsError(f"{found}, but its other numbers have a decimal {mark}. Write them all in one way.")
    return PureTopicsError(f"{found}, which is not a number. Mend the cell or empty it, or name another column.")
