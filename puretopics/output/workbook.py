"""Excel workbooks, written a row at a time, in which text stays text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count, islice
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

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
_NOT_XML = {0x0B: "\n", 0x0C: "\n", 0xFFFE: None, 0xFFFF: None}
_WHOLE = "A .parquet or .jsonl file keeps every character."

Rows = Iterable[Sequence[Any]]


def write_workbook(file: IO[bytes], sheets: Mapping[str, tuple[Sequence[str], Rows]], notify: Notify) -> None:
    """`sheets` has the columns and the rows of each, by its name. Too many rows go on in further sheets.

    The last sheet is filled first, so that the rows of those before it may sum it up.
    """
    book = Workbook(write_only=True)
    cells = _Cells()
    try:
        for name, (columns, rows) in reversed(list(sheets.items())):
            if len(columns) > MOST_COLUMNS:
                raise PureTopicsError(f"An Excel sheet holds {MOST_COLUMNS:,} columns. Write .csv or .parquet instead.")
            rest = iter(rows)
            for part in count(1):
                first = list(islice(rest, min(_MEASURED_ROWS, MOST_ROWS)))
                if part > 1 and not first:
                    break
                sheet = book.create_sheet(name if part == 1 else f"{name} {part}", index=part - 1)
                if part > 1:
                    notify(f"An Excel sheet holds {MOST_ROWS:,} rows, so they go on in the sheet '{sheet.title}'.")
                _fill(sheet, columns, first, islice(rest, MOST_ROWS - len(first)), cells)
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


def _fill(sheet: Any, columns: Sequence[str], first: list[Sequence[Any]], rest: Rows, cells: _Cells) -> None:
    for place, name in enumerate(columns):
        lengths = [len(row[place]) for row in first if isinstance(row[place], str)]
        width = max(8, len(name) + 2, *lengths) + 2  # The header shares its cell with the filter's button.
        sheet.column_dimensions[get_column_letter(place + 1)].width = min(width, _WIDEST)
    sheet.freeze_panes = "A2"
    header = [cells.make(sheet, name) for name in columns]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    last = 1
    for row in chain(first, rest):
        sheet.append([cells.make(sheet, value) for value in row])
        last += 1
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{last}"
