"""Excel workbooks (.xlsx)."""

import datetime
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import IO, Any

from puretopics.errors import PureTopicsError, import_extra
from puretopics.ingest.read.columns import match_column, names_text
from puretopics.ingest.read.header import Row, name_cells
from puretopics.ingest.read.table import Record, as_typed
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, listed, quoted

_LAST_ROW = 1_048_576
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE = re.compile(rb"""(?<=["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
_NAMESPACE_BYTES = 1 << 22


def read_excel(name: str, file: IO[bytes], options: ReadOptions, notify: Notify) -> Iterator[Record]:
    openpyxl = import_extra("openpyxl", "excel", "Reading Excel files")
    with ExitStack() as stack:
        with _guarded(name):
            file = _transitional(file, stack)
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            stack.callback(workbook.close)
            if not (sheets := {sheet.title: sheet for sheet in workbook.worksheets}):
                raise ValueError("no sheet")
        if (title := _choose_sheet(name, sheets, options, notify)) is not None:
            yield from name_cells(name, _rows(name, sheets[title]), options, notify, ragged=True)


def _transitional(file: IO[bytes], stack: ExitStack) -> IO[bytes]:
    """openpyxl finds nothing in a Strict Open XML workbook, which differs for our purpose only in its namespaces."""
    with zipfile.ZipFile(file) as archive:
        if _STRICT not in archive.read("xl/workbook.xml"):
            return file
        copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        with zipfile.ZipFile(copy, "w") as rewritten:
            for member in dict.fromkeys(archive.namelist()):
                with archive.open(member) as source, rewritten.open(member, "w", force_zip64=True) as target:
                    while block := source.read(_NAMESPACE_BYTES):  # A part declares them in its first tag.
                        target.write(_STRICT_NAMESPACE.sub(rb"http://schemas.openxmlformats.org/\1/2006/", block))
    return copy


@contextmanager
def _guarded(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, which are not read.
            yield
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise PureTopicsError(
            f"{name} is damaged, encrypted or not an Excel workbook. Open it and save it again as .xlsx."
        ) from error


def _choose_sheet(name: str, sheets: dict[str, Any], options: ReadOptions, notify: Notify) -> str | None:
    if options.sheet is not None:
        if (title := match_column(options.sheet, list(sheets))) is None:
            raise PureTopicsError(f"{name} has no sheet {quoted(options.sheet)}. Give --sheet one of {listed(sheets)}.")
        return title
    tops = {title: list(islice((row for row in _rows(name, sheet) if row[1]), 20)) for title, sheet in sheets.items()}
    filled = [title for title, rows in tops.items() if rows]
    if len(filled) <= 1:
        return filled[0] if filled else None
    visible = [title for title in filled if sheets[title].sheet_state == "visible"] or filled
    named = [t for t in visible if any(names_text(cell, options) for _, row in tops[t] for cell in row)]
    tables = named or [title for title in visible if len(tops[title]) > 2]
    if len(tables) != 1:
        raise PureTopicsError(f"{name} has several sheets: {listed(filled)}. Choose one with --sheet.")
    others = [title for title in filled if title != tables[0]]
    notify(f"{name}: read sheet {quoted(tables[0])}, and not {listed(others)} (see --sheet).")
    return tables[0]


def _rows(name: str, sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare the wrong size.
    rows = enumerate(sheet.iter_rows(), 1)
    while True:
        with _guarded(name):  # In blocks, so that the caller's own warnings are not hidden.
            block = [(number, [_shown(cell) for cell in row]) for number, row in islice(rows, 100)]
            if not block:
                return
            if block[-1][0] > _LAST_ROW:
                raise ValueError("more rows than a sheet can have")
        yield from ((number, cells if any(map(str.strip, cells)) else []) for number, cells in block)


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value).replace("\r\n", "\n")
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if type(value) in (int, float) and abs(value) < 1e16 and value == int(value):
        padded = re.fullmatch("0+", cell.number_format or "")
        return str(int(value)).zfill(len(padded.group()) if padded else 0)
    return as_typed(value)
