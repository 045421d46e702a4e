"""Excel workbooks, written a row at a time, in which text stays text."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import chain, count, islice
from typing import IO, Any, NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.datavalidation import DataValidation

from puretopics.errors import PureTopicsError
from puretopics.notices import Notify
from puretopics.output.cells import LINE, Cells, count_lines
from puretopics.output.summary_sheet import PERCENT, Summary, fill_summary
from puretopics.output.typed_rows import Formatted, Rows, type_rows

#: Excel's limits: the rows of a sheet below its header, and its columns.
MOST_ROWS = 1_048_575
MOST_COLUMNS = 16_384
#: A column is as wide as its texts in so many rows, up to so many characters.
_MEASURED_ROWS = 200
_WIDEST = 80
#: Where text wraps, a column is narrower, and its header may take several lines.
_WIDEST_WRAPPED = 50
_WIDEST_WRAPPED_HEADER = 16
#: In points: the highest row that Excel takes.
_HIGHEST = 409


class DropDown(NamedTuple):
    """Offers the first column of another sheet, which has no heading. Anything else is taken after a question."""

    sheet: str
    n_rows: int
    question: str


@dataclass(frozen=True)
class Sheet:
    columns: Sequence[str]
    rows: Rows
    #: Lines above the table, of which the first is its title.
    heading: Sequence[str] = ()
    #: The columns of shares, which are shown in percent.
    percent: Collection[str] = ()
    #: The columns whose texts become numbers or dates, if all of a column's can with no loss.
    typed: Collection[str] = ()
    #: Whether a long text takes several lines, as suits a sheet that is for reading.
    wrap: bool = False
    #: By column: a width in characters, in place of what its first rows need; and a list to choose from.
    widths: Mapping[str, int] = field(default_factory=dict)
    drop_downs: Mapping[str, DropDown] = field(default_factory=dict)


def write_workbook(
    file: IO[bytes], sheets: Mapping[str, Sheet], notify: Notify, summarise: Callable[[], Summary] | None = None
) -> None:
    """`sheets` has each by its name. Too many rows go on in further sheets.

    The last sheet is filled first, so that the rows of those before it may sum it up. `summarise` is called after
    them all. The workbook opens on its sheet, which comes last, and so moves none that a program reads by its place.
    """
    book = Workbook(write_only=True)
    cells = Cells()
    try:
        for name, table in reversed(list(sheets.items())):
            room = MOST_ROWS - _count_lines_above(table)
            if len(table.columns) > MOST_COLUMNS:
                raise PureTopicsError(f"An Excel sheet holds {MOST_COLUMNS:,} columns. Write .csv or .parquet instead.")
            rest = type_rows(table.columns, table.rows, table.typed)
            for part in count(1):
                first = list(islice(rest, min(_MEASURED_ROWS, room)))
                if part > 1 and not first:
                    break
                sheet = book.create_sheet(name if part == 1 else f"{name} {part}", index=part - 1)
                if part > 1:
                    notify(f"An Excel sheet holds {MOST_ROWS:,} rows, so they go on in the sheet '{sheet.title}'.")
                _fill(sheet, table, first, islice(rest, room - len(first)), cells)
        if summarise is not None:
            summary = summarise()
            sheet = book.create_sheet(summary.name)
            sheet.sheet_view.tabSelected = True
            book.active = len(book.sheetnames) - 1
            fill_summary(sheet, summary, cells)
    finally:
        for sheet in book:
            sheet.close()
    book.save(file)
    cells.tell_of_losses(notify)


def _fill(sheet: Any, table: Sheet, first: list[Sequence[Any]], rest: Rows, cells: Cells) -> None:
    _set_widths(sheet, table, first)
    top = _count_lines_above(table) + 1
    sheet.freeze_panes = f"A{top + 1}"
    if table.heading:
        title, *lines = table.heading
        sheet.append([cells.make_cell(sheet, title, bold=True)])
        for line in [*lines, None]:
            sheet.append([cells.make(sheet, line)])
    sheet.append(_make_row(sheet, table, table.columns, top, cells))
    last = top
    for row in chain(first, rest):
        last += 1
        sheet.append(_make_row(sheet, table, row, last, cells))
    sheet.auto_filter.ref = f"A{top}:{get_column_letter(len(table.columns))}{last}"
    for name, drop_down in table.drop_downs.items():
        letter = get_column_letter(table.columns.index(name) + 1)
        _offer(sheet, drop_down, f"{letter}{top + 1}:{letter}{max(last, top + 1)}")


def _offer(sheet: Any, drop_down: DropDown, cells: str) -> None:
    """A list that is written into the rule itself could hold only 255 characters, and no comma."""
    rule = DataValidation(
        type="list",
        formula1=f"{quote_sheetname(drop_down.sheet)}!$A$2:$A${drop_down.n_rows + 1}",
        allow_blank=True,
        showErrorMessage=True,
        errorStyle="warning",
        error=drop_down.question,
        sqref=cells,
    )
    sheet.data_validations.append(rule)


def _count_lines_above(table: Sheet) -> int:
    """An empty line parts a heading from its table."""
    return len(table.heading) + 1 if table.heading else 0


def _set_widths(sheet: Any, table: Sheet, rows: list[Sequence[Any]]) -> None:
    for place, name in enumerate(table.columns):
        lengths = [_measure(row[place]) for row in rows]
        header = min(len(name), _WIDEST_WRAPPED_HEADER) if table.wrap else len(name)
        width = max([8, header + 2, *lengths]) + 2  # The header shares its cell with the filter's button.
        widest = _WIDEST_WRAPPED if table.wrap else _WIDEST
        sheet.column_dimensions[get_column_letter(place + 1)].width = table.widths.get(name, min(width, widest))


def _measure(value: Any) -> int:
    """In characters. A date in too narrow a column is shown as ####."""
    if isinstance(value, Formatted):
        return len(value.number_format) + (0 if isinstance(value.value, date) else len(f"{value.value:.0f}"))
    return len(value) if isinstance(value, str) else 0


def _make_row(sheet: Any, table: Sheet, values: Sequence[Any], number: int, cells: Cells) -> list[Any]:
    """The header, which is bold, or a later row."""
    is_header = number == _count_lines_above(table) + 1
    if not (is_header or table.wrap or table.percent):
        return [cells.make(sheet, value) for value in values]
    row = [cells.make_cell(sheet, value, bold=is_header) for value in values]
    for name, value, cell in zip(table.columns, values, row, strict=True):
        if table.wrap:
            cell.alignment = Alignment("left", "top", wrap_text=True)
        if name in table.percent and isinstance(value, int | float):
            cell.number_format = PERCENT
        elif name in table.drop_downs:
            cell.number_format = "@"  # What is chosen or typed stays text, though it look like a date or a formula.
    if table.wrap:  # Not every program fits a row to its text.
        widths = (sheet.column_dimensions[get_column_letter(place + 1)].width for place in range(len(row)))
        lines = max(count_lines(cell.value, width) for cell, width in zip(row, widths, strict=True))
        sheet.row_dimensions[number].height = min(LINE * lines, _HIGHEST)
    return row
