"""The cells of a workbook, in which text stays text."""

import math
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from rich.cells import cell_len

from puretopics.notices import Notify, counted
from puretopics.output.safe import without_codes
from puretopics.output.typed_rows import Formatted

#: The UTF-16 units that Excel takes in a cell.
MOST_CHARACTERS = 32_767
#: In points: a line of text.
LINE = 15
_NOT_XML = {0x0B: "\n", 0x0C: "\n", 0xFFFE: None, 0xFFFF: None}
_WHOLE = "A .parquet or .jsonl file keeps every character."


class Cells:
    """Makes cells, and counts those that Excel could not take as they were."""

    def __init__(self) -> None:
        self._cut = 0
        self._cleaned = 0

    def make(self, sheet: Any, value: Any) -> Any:
        """A cell, or a plain value, which is quicker to write."""
        if isinstance(value, Formatted):
            if value.number_format == "General":
                return value.value
            cell = WriteOnlyCell(sheet, value.value)
            cell.number_format = value.number_format
            return cell
        if not isinstance(value, str):
            return None if isinstance(value, float) and not math.isfinite(value) else value
        if not value:
            return None
        text = without_codes(value).translate(_NOT_XML)
        if text != value:
            self._cleaned += 1
        if len(units := text.encode("utf-16-le")) > 2 * MOST_CHARACTERS:
            text = units[: 2 * MOST_CHARACTERS - 2].decode("utf-16-le", "ignore") + "…"
            self._cut += 1
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"  # Else "=1+1" would be a formula, and "#N/A" an error.
        return cell

    def make_cell(self, sheet: Any, value: Any, *, bold: bool = False) -> Any:
        """Always a cell, which can be styled."""
        cell = self.make(sheet, value)
        if not hasattr(cell, "data_type"):
            cell = WriteOnlyCell(sheet, cell)
        if bold:
            cell.font = Font(name="Calibri", size=11, bold=True)
        return cell

    def tell_of_losses(self, notify: Notify) -> None:
        if self._cut:
            cut = counted(self._cut, "cell")
            notify(f"An Excel cell holds {MOST_CHARACTERS:,} characters: cut {cut} short. {_WHOLE}")
        if self._cleaned:
            notify(f"Excel takes no control characters: removed them from {counted(self._cleaned, 'cell')}. {_WHOLE}")


def count_lines(value: Any, width: float) -> int:
    """Lines break between words, and so fill only most of the width."""
    if not isinstance(value, str):
        return 1
    return sum(max(1, math.ceil(cell_len(line) / (0.9 * width))) for line in value.split("\n"))
