"""Read back a table that we wrote, and that a person has since edited in a spreadsheet."""

import os
import zipfile

from puretopics.ingest.read.whole_table import WholeTable, read_whole_table
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, log_notice
from puretopics.output.atomic import PathName
from puretopics.output.safe import from_csv_cell


def list_sheets(path: PathName) -> list[str]:
    """None for a file that is no workbook, or cannot be read. Reading it will say why."""
    import openpyxl

    if not os.path.isfile(path) or not zipfile.is_zipfile(path):
        return []
    with open(path, "rb") as file:
        try:
            return openpyxl.load_workbook(file, read_only=True, keep_links=False).sheetnames
        except Exception:  # openpyxl passes on whatever its zip and XML parsers raise.
            return []


def read_sheet(path: PathName, preferred_sheet: str, notify: Notify = log_notice) -> WholeTable:
    """Of a workbook, the sheet of this name if it has one. The apostrophe that we put before a formula goes."""
    sheet = preferred_sheet if preferred_sheet in list_sheets(path) else None
    table = read_whole_table(path, ReadOptions(sheet=sheet), notify)
    columns = {name: list(map(from_csv_cell, cells)) for name, cells in table.columns.items()}
    return WholeTable(table.source, columns, table.labels)
