"""Excel workbooks, written a row at a time, in which text stays text."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, count, islice
from typing import IO, Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.datavalidation import DataValidation
from rich.cells import cell_len

from puretopics.errors import PureTopicsError
from puretopics.notices import Notify, counted
from puretopics.output.safe import without_codes

#: Excel's limits: the rows of a sheet below its header, its columns, and the UTF-16 units of a cell.
MOST_ROWS = 1_048_575
MOST_COLUMNS = 16_384
MOST_CHARACTERS = 32_767
#: A column is as wide as its texts in so many rows, up to so many characters.
_MEASURED_ROWS = 200
_WIDEST = 80
#: Where text wraps, a column is narrower, and its header may take several lines.
_WIDEST_WRAPPED = 50
_WIDEST_WRAPPED_HEADER = 16
#: In points: a line of text, and the highest row that Excel takes.
_LINE = 15
_HIGHEST = 409
_NOT_XML = {0x0B: "\n", 0x0C: "\n", 0xFFFE: None, 0xFFFF: None}
_WHOLE = "A .parquet or .jsonl file keeps every character."

Rows = Iterable[Sequence[Any]]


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
    #: Whether a long text takes several lines, as suits a sheet that is for reading.
    wrap: bool = False
    #: By column: a width in characters, in place of what its first rows need; and a list to choose from.
    widths: Mapping[str, int] = field(default_factory=dict)
    drop_downs: Mapping[str, DropDown] = field(default_factory=dict)


def write_workbook(file: IO[bytes], sheets: Mapping[str, Sheet], notify: Notify) -> None:
    """`sheets` has each by its name. Too many rows go on in further sheets.

    The last sheet is filled first, so that the rows of those before it may sum it up.
    """
    book = Workbook(write_only=True)
    cells = _Cells()
    try:
        for name, table in reversed(list(sheets.items())):
            room = MOST_ROWS - _count_lines_above(table)
            if len(table.columns) > MOST_COLUMNS:
                raise PureTopicsError(f"An Excel sheet holds {MOST_COLUMNS:,} columns. Write .csv or .parquet instead.")
            rest = iter(table.rows)
            for part in count(1):
                first = list(islice(rest, min(_MEASURED_ROWS, room)))
                if part > 1 and not first:
                    break
                sheet = book.create_sheet(name if part == 1 else f"{name} {part}", index=part - 1)
                if part > 1:
                    notify(f"An Excel sheet holds {MOST_ROWS:,} rows, so they go on in the sheet '{sheet.title}'.")
                _fill(sheet, table, first, islice(rest, room - len(first)), cells)
    finally:
        for sheet in book:
            sheet.close()
    book.save(file)
    if cells.cut:
        notify(f"An Excel cell holds {MOST_CHARACTERS:,} characters: cut {counted(cells.cut, 'cell')} short. {_WHOLE}")
    if cells.cleaned:
        notify(f"Excel takes no control characters: removed them from {counted(cells.cleaned, 'cell')}. {_WHOLE}")


class _Cells:
    """Makes cells, and counts those that Excel could not take as they were."""

    def __init__(self) -> None:
        self.cut = self.cleaned = 0

    def make(self, sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return None if isinstance(value, float) and not math.isfinite(value) else value
        text = without_codes(value).translate(_NOT_XML)
        if text != value:
            self.cleaned += 1
        if len(units := text.encode("utf-16-le")) > 2 * MOST_CHARACTERS:
            text = units[: 2 * MOST_CHARACTERS - 2].decode("utf-16-le", "ignore") + "…"
            self.cut += 1
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"  # Else "=1+1" would be a formula, and "#N/A" an error.
        return cell


def _fill(sheet: Any, table: Sheet, first: list[Sequence[Any]], rest: Rows, cells: _Cells) -> None:
    _set_widths(sheet, table, first)
    top = _count_lines_above(table) + 1
    sheet.freeze_panes = f"A{top + 1}"
    if table.heading:
        title, *lines = table.heading
        sheet.append([_embolden(cells.make(sheet, title))])
        for line in [*lines, None]:
            sheet.append([cells.make(sheet, line)])
    header = [_embolden(cells.make(sheet, name)) for name in table.columns]
    sheet.append(_style(sheet, table, header, top))
    last = top
    for row in chain(first, rest):
        last += 1
        sheet.append(_style(sheet, table, [cells.make(sheet, value) for value in row], last))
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
        lengths = [len(row[place]) for row in rows if isinstance(row[place], str)]
        header = min(len(name), _WIDEST_WRAPPED_HEADER) if table.wrap else len(name)
        width = max(8, header + 2, *lengths) + 2  # The header shares its cell with the filter's button.
        widest = _WIDEST_WRAPPED if table.wrap else _WIDEST
        sheet.column_dimensions[get_column_letter(place + 1)].width = table.widths.get(name, min(width, widest))


def _embolden(cell: Any) -> Any:
    cell.font = Font(name="Calibri", size=11, bold=True)
    return cell


def _style(sheet: Any, table: Sheet, row: list[Any], number: int) -> list[Any]:
    if not (table.wrap or table.percent):
        return row
    styled = [cell if isinstance(cell, Cell) else WriteOnlyCell(sheet, cell) for cell in row]
    for name, cell in zip(table.columns, styled, strict=True):
        cell.alignment = Alignment("left", "top", wrap_text=table.wrap)
        if name in table.percent and cell.data_type == "n":
            cell.number_format = "0.0%"
        elif name in table.drop_downs:
            cell.number_format = "@"  # What is chosen or typed stays text, though it look like a date or a formula.
    if table.wrap:  # Not every program fits a row to its text.
        widths = (sheet.column_dimensions[get_column_letter(place + 1)].width for place in range(len(row)))
        lines = max(_count_lines(cell.value, width) for cell, width in zip(styled, widths, strict=True))
        sheet.row_dimensions[number].height = min(_LINE * lines, _HIGHEST)
    return styled


def _count_lines(value: Any, width: float) -> int:
    """Lines break between words, and so fill only most of the width."""
    if not isinstance(value, str):
        return 1
    return sum(max(1, math.ceil(cell_len(line) / (0.9 * width))) for line in value.split("\n"))
