"""The data files of SPSS (.sav, .zsav) and Stata (.dta), which pyreadstat parses."""

import datetime
import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError, import_extra
from puretopics.ingest.read.decoding import parse_encoding
from puretopics.ingest.read.header import unique_names
from puretopics.ingest.read.labels import LabelledRecords, label_records
from puretopics.ingest.read.table import Record, as_typed
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify

PROGRAMS = {"spss": "SPSS", "stata": "Stata"}
_SIGNS = {
    "spss": rb"\$FL[23]@\(#\)",
    # Before Stata 13: the version of the format, the order of bytes, and a 1.
    "stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
}
#: The display formats of dates, each with its first moment and its unit in seconds. The parser would convert them,
#: but refuses the whole file for one date that is out of range.
_CALENDARS = {
    r"[AEJS]?DATE|MOYR|QYR|WKYR|YMDHMS": (datetime.datetime(1582, 10, 14), 1),
    r"%-?t?d": (datetime.datetime(1960, 1, 1), 86_400),
    r"%-?t[cC]": (datetime.datetime(1960, 1, 1), 0.001),
}
_DURATION = r"[DM]?TIME"
_TIME_OF_DAY = r"%-?t[cC][Hh]+:MM(?::SS)?$"
#: The parser starts from the top of a compressed file for each block of rows, so the blocks are large.
BLOCK_CELLS = 5_000_000


def program_of(head: bytes) -> str | None:
    """One of `PROGRAMS`, if a file begins as its data files do."""
    return next((form for form, sign in _SIGNS.items() if re.match(sign, head)), None)


def read_variables(name: str, file: IO[bytes], form: str, options: ReadOptions, notify: Notify) -> LabelledRecords:
    """A record for each case, and a column for each variable. Codes are shown by their value labels."""
    data_file = _DataFile(name, file, form, parse_encoding(options.encoding)[0])
    _, description = data_file.parse(metadataonly=True, user_missing=True)
    if description.variable_value_labels or description.missing_ranges:
        notify(f"{name}: codes are shown by their labels, and values that are declared missing are empty.")
    names = unique_names(map(str, description.column_names))
    return label_records(_read_cases(data_file, names, description), names, description.column_labels)


class _DataFile:
    def __init__(self, name: str, file: IO[bytes], form: str, encoding: str | None) -> None:
        self._name = name
        self._file = file
        self._program = PROGRAMS[form]
        self._encoding = encoding
        pyreadstat = import_extra("pyreadstat", "spss", f"Reading {self._program} files")
        self._read = pyreadstat.read_sav if form == "spss" else pyreadstat.read_dta

    def parse(self, **settings: Any) -> tuple[dict[str, list[Any]], Any]:
        """The values of each variable, and the file's description of them."""
        self._file.seek(0)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # They tell of names that come twice, which are made distinct.
                return self._read(
                    self._file,
                    encoding=self._encoding,
                    output_format="dict",
                    disable_datetime_conversion=True,
                    **settings,
                )
        except Exception as error:  # The parser has errors of its own, and passes on those of codecs.
            if isinstance(error, UnicodeError) or re.search("encoding|character set", str(error)):
                raise PureTopicsError(
                    f"{self._name}: its text cannot be decoded. Name its encoding with ", Setting("encoding"), "."
                ) from error
            raise PureTopicsError(
                f"{self._name} is damaged, encrypted or not a data file of {self._program} ({error}). "
                f"Save it again from {self._program}, or as CSV."
            ) from error


def _read_cases(data_file: _DataFile, names: list[str], description: Any) -> Iterator[Record]:
    block_rows = 1 + BLOCK_CELLS // max(len(names), 1)
    number = 0
    while True:
        block, _ = data_file.parse(row_offset=number, row_limit=block_rows)
        columns = [_show_values(values, variable, description) for variable, values in block.items()]
        start = number
        for number, cells in enumerate(zip(*columns, strict=True), start + 1):
            yield number, dict(zip(names, cells, strict=True))
        if number - start < block_rows or number == description.number_rows:
            return


def _show_values(values: list[Any], variable: str, description: Any) -> list[str]:
    labels = description.variable_value_labels.get(variable, {})
    show_number = _choose_display(variable, description)

    def show(value: Any) -> str:
        if isinstance(value, str):
            return value.replace("\r\n", "\n")
        try:
            return "" if value is None or value != value else show_number(value)
        except OverflowError:
            return as_typed(value)

    return [labels.get(value) or show(value) for value in values]


def _choose_display(variable: str, description: Any) -> Callable[[float], str]:
    display = description.original_variable_types[variable] or ""
    if re.match(_TIME_OF_DAY, display):
        return lambda milliseconds: str(datetime.timedelta(seconds=round(milliseconds / 1000) % 86_400))
    for form, (origin, unit) in _CALENDARS.items():
        if re.match(form, display):
            return partial(_show_date, origin, unit)
    if re.match(_DURATION, display):
        return lambda seconds: str(datetime.timedelta(seconds=seconds))
    if description.readstat_variable_types[variable] == "float":
        import numpy as np

        # Stata stores 0.1 in four bytes, which in eight are 0.10000000149.
        return lambda number: as_typed(float(str(np.float32(number))))
    return as_typed


def _show_date(origin: datetime.datetime, unit: float, number: float) -> str:
    moment = origin + datetime.timedelta(seconds=round(number * unit))
    return str(moment).removesuffix(" 00:00:00")
