"""Excel workbooks (.xlsx)."""

import datetime
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from typing import IO, Any

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import match_column, names_text
from puretopics.ingest.read.header import Row, name_cells
from puretopics.ingest.read.table import Record, as_typed
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, listed, quoted

_LAST_ROW = 1_048_576
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE = re.compile(rb"""(?<=["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
_NAMESPACE_BYTES = 1 << 22
#: Excel has no time zones, so a column's format may show one.
_ZONE_IN_FORMAT = re.compile(r'[ms0]"(Z| [A-Z]{3,4}| [-+][0-9:]{2,5})"$')
#: In the workbooks that we write: the sheet that holds the input, and one that always stands beside it.
_OUR_SHEETS = {"documents": "topics", "Respondents": "Questions"}


@contextmanager
def open_excel(name: str, file: IO[bytes], options: ReadOptions, notify: Notify) -> Iterator[Iterable[Record]]:
    """The records of one sheet, to be read within the block."""
    import openpyxl

    with ExitStack() as stack:
        with _guarded(name):
            file = _transitional(file, stack)
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            stack.callback(workbook.close)
            if not (sheets := {sheet.title: sheet for sheet in workbook.worksheets}):
                raise ValueError("no sheet")
        title = _choose_sheet(name, sheets, options, notify)
        yield () if title is None else name_cells(name, _rows(name, sheets[title]), options, notify, ragged=True)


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
    """In this block openpyxl's warnings are hidden, and any error means a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, which are not read.
            yield
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise PureTopicsError(
            f"{name} is damaged, encrypted or not an Excel workbook. Open it and save it again as .xlsx."
        ) from error


def _choose_sheet(name: str, sheets: dict[str, Any], options: ReadOptions, notify: Notify) -> str | None:
    """The title of the sheet to read; None if all are empty."""
    setting = Setting("sheet")
    if options.sheet is not None:
        if (title := match_column(options.sheet, sheets)) is None:
            raise PureTopicsError(
                f"{name} has no sheet {quoted(options.sheet)}. Give ", setting, f" one of {listed(sheets)}."
            )
        return title
    tops = {title: top for title, sheet in sheets.items() if (top := _first_rows(name, sheet))}
    if len(tops) <= 1:
        return next(iter(tops), None)
    visible = [title for title in tops if sheets[title].sheet_state == "visible"] or list(tops)
    named = [title for title in visible if any(names_text(cell, options) for cell in chain(*tops[title]))]
    ours = [title for title in visible if _OUR_SHEETS.get(title) in sheets]
    tables = ours or named or [title for title in visible if len(tops[title]) > 2]
    if len(tables) != 1:
        raise PureTopicsError(f"{name} has several sheets: {listed(tops)}. Choose one with ", setting, ".")
    others = [title for title in tops if title != tables[0]]
    notify(Message(f"{name}: read sheet {quoted(tables[0])}, and not {listed(others)} (see ", setting, ")."))
    return tables[0]


def _first_rows(name: str, sheet: Any) -> list[list[str]]:
    return list(islice((cells for _, cells in _rows(name, sheet) if cells), 20))


def _rows(name: str, sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare the wrong size.
    rows = enumerate(sheet.iter_rows(), 1)
    while True:
        with _guarded(name):  # In blocks, so that the caller's own warnings are not hidden.
            block = [(number, [_cell_text(cell) for cell in row]) for number, row in islice(rows, 100)]
            if not block:
                return
            if block[-1][0] > _LAST_ROW:
                raise ValueError("more rows than a sheet can have")
        yield from ((number, cells if any(map(str.strip, cells)) else []) for number, cells in block)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value).replace("\r\n", "\n")
    if isinstance(value, datetime.datetime):
        if zone := _ZONE_IN_FORMAT.search(cell.number_format or ""):
            return f"{value}{zone[1]}"
        if value.time() == datetime.time():
            return value.date().isoformat()
    typed = as_typed(value)
    is_whole = type(value) in (int, float) and typed.lstrip("-").isdigit()
    if is_whole and re.fullmatch("0+", cell.number_format or ""):  # The format "000" shows 7 as 007.
        return typed.zfill(len(cell.number_format))
    return typed
