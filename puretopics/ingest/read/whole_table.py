"""A table with all its columns at hand, for those who choose among them."""

import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.contents import Content, Contents
from puretopics.ingest.read.few_notices import FewNotices
from puretopics.ingest.read.files import Reader
from puretopics.ingest.read.input_files import STANDARD_INPUT, InputFile, list_inputs
from puretopics.ingest.read.table import Record, as_typed
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify


@dataclass(frozen=True)
class WholeTable:
    source: str
    #: Every column in the file's order, with a value for every row: as typed, and "" if it is empty.
    columns: dict[str, list[str]]
    #: The question of each column for which the file has one beside its name.
    labels: dict[str, str]


def read_whole_table(data: Any, options: ReadOptions, notify: Notify) -> WholeTable:
    """Read a path or a DataFrame. The tables of a folder or an archive follow one another."""
    rows = _Rows(options, FewNotices(notify))
    if isinstance(data, str | os.PathLike):
        path = os.fspath(data)
        source = "standard input" if path == STANDARD_INPUT else path
        _read_path(path, rows)
    elif (pandas := sys.modules.get("pandas")) and isinstance(data, pandas.DataFrame):
        from puretopics.ingest.read.frames import frame_table

        table = frame_table(data, options)
        source = table.source
        rows.add(source, table.records)
    else:
        raise PureTopicsError(f"Cannot read a table from {type(data).__name__}. Pass a DataFrame or a file's path.")
    if not rows.columns:
        raise PureTopicsError(f"{source} has no rows. Give a table with a header and at least one row below it.")
    return WholeTable(source, rows.columns, rows.labels)


class _Rows(Contents):
    """Keeps the records of tables, where a reading otherwise makes documents of them."""

    def __init__(self, options: ReadOptions, notify: FewNotices) -> None:
        super().__init__(options, notify)
        self.columns: dict[str, list[str]] = {}
        self.labels: dict[str, str] = {}
        self._n_rows = 0

    def table(self, name: str, records: Iterable[Record], file: InputFile, unit: str) -> Content:
        self.add(name, records)
        return iter(())

    def add(self, source: str, records: Iterable[Record]) -> None:
        self.labels = getattr(records, "labels", {}) | self.labels
        for _, record in records:
            if not record.keys() <= self.columns.keys():
                self._add_columns(source, record)
            for name, values in self.columns.items():
                values.append(as_typed(record.get(name)))
            self._n_rows += 1

    def _add_columns(self, source: str, names: Iterable[str]) -> None:
        self.columns |= {name: [""] * self._n_rows for name in names if name not in self.columns}
        if len(self.columns) > limits.TABLE_COLUMNS:
            raise PureTopicsError(
                f"{source} has more than the limit of {limits.TABLE_COLUMNS:,} columns. Remove those you do not need."
            )


def _read_path(path: str, rows: _Rows) -> None:
    reader = Reader(rows)
    for file in list_inputs([path], rows.options, rows.notify):
        # Tables give no documents here, so a file that gives one is something else.
        if next(reader.read(file), None) is not None:
            raise PureTopicsError(
                f"{rows.notify.file} is not a table. Give a CSV, Excel, SPSS, Stata, Parquet or JSON file; "
                "if it is one of those, name it with ",
                Setting("input_format"),
                ".",
            )
    rows.notify.sum_up()
