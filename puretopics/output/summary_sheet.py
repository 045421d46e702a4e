"""The sheet on which a workbook opens: a row a topic, with a chart of the shares beside them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from openpyxl.chart import BarChart, Reference
from openpyxl.chart.data_source import AxDataSource, NumData, NumVal, StrData, StrRef, StrVal
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.layout import Layout, ManualLayout
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from puretopics.output.cells import LINE, Cells, count_lines
from puretopics.output.figures import PALETTE, clean_label

COUNT = "#,##0"
PERCENT = "0.0%"
POINTS = "+0.0;-0.0;0.0"
_MOST_LINES = 4
#: The part of a chart's width that the names take.
_NAMES_PART = 0.42
_RULE = Border(bottom=Side("thin", color="DDDDDD"))


class Column(NamedTuple):
    name: str
    #: In characters.
    width: int
    #: None for text, which wraps.
    number_format: str | None = None


#: Its cells are empty, for the charts lie over them.
CHART = Column("share, as a chart", 50)


class Section(NamedTuple):
    """Each row has a value for each column, and its name first."""

    #: Those that the section's chart shows.
    rows: Sequence[Sequence[Any]]
    #: Rows after them, of which the last is a total.
    closing: Sequence[Sequence[Any]] = ()
    #: A line above them.
    title: str | None = None


@dataclass(frozen=True)
class Summary:
    #: The sheet's.
    name: str
    #: Lines above the table, of which the first is its title; and lines below it.
    heading: Sequence[str]
    notes: Sequence[str]
    columns: Sequence[Column]
    sections: Sequence[Section]
    #: The column of shares that the charts show.
    charted: Column


def fill_summary(sheet: Any, summary: Summary, cells: Cells) -> None:
    for place, column in enumerate(summary.columns, 1):
        sheet.column_dimensions[get_column_letter(place)].width = column.width
    header_row = len(summary.heading) + 1
    sheet.freeze_panes = f"B{header_row + 1}"
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    writer = _Writer(sheet, summary, cells)
    title, *lines = summary.heading
    writer.add_line(title, Font(name="Calibri", size=14, bold=True))
    for line in lines:
        writer.add_line(line)
    writer.add_header()
    for section in summary.sections:
        writer.add_section(section)
    writer.add_line("")
    for note in summary.notes:
        writer.add_paragraph(note)


class _Writer:
    def __init__(self, sheet: Any, summary: Summary, cells: Cells) -> None:
        self._sheet = sheet
        self._summary = summary
        self._cells = cells
        self._n_rows = 0

    def add_line(self, text: str, font: Font | None = None) -> None:
        cell = self._cells.make_cell(self._sheet, text)
        if font is not None:
            cell.font = font
        self._append([cell], 1 if font is None else 1.5)

    def add_paragraph(self, text: str, *, bold: bool = False) -> None:
        """Across the columns up to the chart's, which fit on a screen."""
        columns = self._summary.columns[: self._summary.columns.index(CHART) + 1]
        cell = self._cells.make_cell(self._sheet, text, bold=bold)
        cell.alignment = Alignment(vertical="bottom" if bold else "top", wrap_text=True)
        self._append([cell], count_lines(text, sum(column.width for column in columns)) + bold)
        self._sheet.merged_cells.add(f"A{self._n_rows}:{get_column_letter(len(columns))}{self._n_rows}")

    def add_header(self) -> None:
        names = [column.name for column in self._summary.columns]
        row = self._make_row(names, bold=True)
        for cell in row:
            cell.fill = PatternFill("solid", fgColor="E8EEF4")
        self._append(row, self._count_lines(names))

    def add_section(self, section: Section) -> None:
        if section.title is not None:
            self.add_paragraph(section.title, bold=True)
        # The rows are of one height, so that each bar lies beside its row.
        n_lines = max(map(self._count_lines, section.rows), default=1)
        first = self._n_rows + 1
        for values in section.rows:
            self._append(self._make_row(values), n_lines)
        if section.rows:
            self._sheet.add_chart(self._make_chart(section.rows, first))
        for number, values in enumerate(section.closing, 1):
            self._append(self._make_row(values, bold=number == len(section.closing)), self._count_lines(values))

    def _count_lines(self, values: Sequence[Any]) -> int:
        needed = (count_lines(value, column.width) for value, column in zip(values, self._summary.columns, strict=True))
        return min(max(needed), _MOST_LINES)

    def _make_row(self, values: Sequence[Any], *, bold: bool = False) -> list[Any]:
        row = [self._cells.make_cell(self._sheet, value, bold=bold) for value in values]
        for cell, column in zip(row, self._summary.columns, strict=True):
            is_text = column.number_format is None
            cell.alignment = Alignment("left" if is_text else "right", "center", wrap_text=True, indent=int(is_text))
            cell.border = _RULE
            cell.number_format = column.number_format or "General"
        return row

    def _append(self, row: list[Any], n_lines: float) -> None:
        self._n_rows += 1
        self._sheet.row_dimensions[self._n_rows].height = min(LINE * n_lines + 2, 400)
        self._sheet.append(row)

    def _make_chart(self, rows: Sequence[Sequence[Any]], first: int) -> BarChart:
        """Of these rows, which begin in the sheet's row `first`. All of a sheet's charts have one scale."""
        summary = self._summary
        place = summary.columns.index(summary.charted)
        last = first + len(rows) - 1
        chart = BarChart(barDir="bar", gapWidth=70, varyColors=False)
        chart.add_data(Reference(self._sheet, place + 1, first, place + 1, last))
        (series,) = chart.series
        # A preview that computes nothing draws the chart from these copies of the cells.
        names = StrData(len(rows), [StrVal(at, clean_label(row[0])) for at, row in enumerate(rows)])
        shares = [NumVal(at, v=row[place]) for at, row in enumerate(rows) if row[place] is not None]
        series.cat = AxDataSource(strRef=StrRef(str(Reference(self._sheet, 1, first, 1, last)), names))
        series.val.numRef.numCache = NumData(PERCENT, len(rows), shares)
        series.graphicalProperties = GraphicalProperties(solidFill=PALETTE[0].lstrip("#"))
        hidden = dict.fromkeys(("showSerName", "showCatName", "showLegendKey", "showPercent", "showBubbleSize"), False)
        series.dLbls = DataLabelList(showVal=True, **hidden)
        chart.legend = None
        chart.roundedCorners = False
        chart.x_axis.scaling.orientation = "maxMin"
        chart.x_axis.delete = False
        chart.x_axis.tickLblSkip = 1
        chart.y_axis.delete = True
        chart.y_axis.majorGridlines = None
        chart.y_axis.scaling.min = 0
        largest = max(row[place] or 0 for section in summary.sections for row in section.rows)
        chart.y_axis.scaling.max = 1.3 * max(largest, 0.01)  # With room for the label.
        area = ManualLayout("inner", "edge", "edge", x=_NAMES_PART, y=0, w=1 - _NAMES_PART, h=1)
        chart.layout = Layout(area)
        chart.graphical_properties = GraphicalProperties(ln=LineProperties(noFill=True))
        column = summary.columns.index(CHART)
        chart.anchor = TwoCellAnchor("twoCell", AnchorMarker(column, row=first - 1), AnchorMarker(column + 1, row=last))
        return chart
