"""Tables as files, in the format that the file's ending names, a batch of rows at a time."""

import csv
import json
import math
import os
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import IO, Any

from puretopics.errors import PureTopicsError
from puretopics.notices import Notify, log_notice
from puretopics.output.atomic import PathName, atomic_write
from puretopics.output.safe import csv_cell

Rows = Iterable[Sequence[Any]]

TABLE_ENDINGS = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".json": "json",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".parquet": "parquet",
    ".xlsx": "excel",
}
_OTHER_FORMATS = (
    *("xls", "xlsm", "xlsb", "ods", "numbers", "doc", "docx", "odt", "rtf", "ppt", "pptx", "pdf", "tex", "md"),
    *("html", "htm", "xml", "yaml", "yml", "toml", "svg", "png", "jpg", "jpeg", "gif", "webp", "tif", "tiff", "eps"),
    *("feather", "arrow", "orc", "avro", "h5", "hdf5", "sqlite", "sqlite3", "dta", "sav", "rds", "rdata", "mat"),
    *("npy", "npz", "pkl", "pickle", "gz", "bz2", "xz", "zst", "zip", "tar", "7z"),
)
_WELL_KNOWN = {*TABLE_ENDINGS, *(f".{name}" for name in _OTHER_FORMATS)}
_BINARY = ("parquet", "excel")
_BATCH_ROWS = 10_000


def ending(path: PathName | None) -> str:
    """Such as ".csv", in lower case; "" if there is none."""
    return "" if path is None else os.path.splitext(path)[1].lower()


def require_ending(path: PathName | None, allowed: Collection[str], what: str) -> None:
    """Refuse a name that promises another well-known format. `allowed` is like [".html"], `what` like "a report"."""
    if (found := ending(path)) in _WELL_KNOWN and found not in allowed:
        *others, last = allowed
        choice = f"{', '.join(others)} or {last}" if others else last
        raise PureTopicsError(f"Cannot write {path}: {what} cannot be a {found} file. End the name in {choice}.")


def table_format(path: PathName | None, asked: str | None = None, *, default: str = "csv") -> str:
    """The format to write: the one `asked` for, else the ending's, else `default`.

    Text under the name of a workbook or a Parquet file would not open, so those endings always decide.
    """
    named = TABLE_ENDINGS.get(ending(path))
    if asked is None:
        require_ending(path, TABLE_ENDINGS, "a table")
    form = named if named in _BINARY else asked or named
    return form or default


def in_batches(rows: Rows) -> Iterator[list[Sequence[Any]]]:
    rest = iter(rows)
    return iter(lambda: list(islice(rest, _BATCH_ROWS)), [])


def write_table(
    path: PathName | None,
    columns: Sequence[str],
    row_batches: Iterable[Rows],
    *,
    form: str | None = None,
    types: Mapping[str, type] | None = None,
    sheet: str = "table",
    other_sheets: Mapping[str, tuple[Sequence[str], Rows]] | None = None,
    as_text: Collection[str] = (),
    percent: Collection[str] = (),
    notify: Notify = log_notice,
) -> None:
    """Write rows of str, int, float, bool and None to a file, whole or not at all; None or "-" is standard output.

    `form` is by default `table_format(path)`. Parquet takes a column's type from `types`, or else from the first
    batch. A workbook has the rows in `sheet`, after any `other_sheets`, each given as (columns, rows).
    Their rows are read after those of `sheet`. In all of them, a column of numbers or dates that are given as text
    is typed, unless it is named in `as_text`; and the shares in the `percent` columns are shown so.
    """
    form = form or table_format(path)
    later = map(list, row_batches)
    first = next(later, [])  # So that bad input shows before any output.
    batches = chain([first], later)
    with open_output(path, binary=form in _BINARY) as file:
        if form == "parquet":
            _write_parquet(file, columns, batches, types or {})
        elif form == "excel":
            from puretopics.output.workbook import Sheet, write_workbook

            tables = {**(other_sheets or {}), sheet: (columns, chain.from_iterable(batches))}
            sheets = {
                title: Sheet(names, rows, percent=set(percent) & set(names), typed=set(names) - set(as_text))
                for title, (names, rows) in tables.items()
            }
            write_workbook(file, sheets, notify)
        elif form in ("json", "jsonl"):
            _write_json(file, columns, chain.from_iterable(batches), lines=form == "jsonl")
        else:
            writer = csv.writer(file, delimiter="\t" if form == "tsv" else ",", lineterminator="\n")
            for rows in chain([[columns]], batches):
                writer.writerows(map(_cell, row) for row in rows)


@contextmanager
def open_output(path: PathName | None, *, binary: bool = False) -> Iterator[IO[Any]]:
    """A file that appears only once it is whole, or standard output. Text is UTF-8 either way."""
    if path is None or path == "-":
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="")
        yield sys.stdout.buffer if binary else sys.stdout
    else:
        with atomic_write(path, "wb" if binary else "w") as file:
            yield file


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return csv_cell(value)
    return f"{value:.7g}" if isinstance(value, float) else value


def _write_json(file: IO[str], columns: Sequence[str], rows: Rows, *, lines: bool) -> None:
    """Only ASCII, so that no character of the corpus can drive a terminal."""
    file.write("" if lines else "[")
    for number, row in enumerate(rows):
        values = (None if isinstance(value, float) and not math.isfinite(value) else value for value in row)
        record = json.dumps(dict(zip(columns, values, strict=True)), default=lambda scalar: scalar.item())
        record = record.replace("\x7f", "\\u007f")
        file.write(f"{record}\n" if lines else f"{',' if number else ''}\n{record}")
    file.write("" if lines else "\n]\n")


def _write_parquet(
    file: IO[bytes], columns: Sequence[str], batches: Iterator[list[Sequence[Any]]], types: Mapping[str, type]
) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    def kind(place: int, name: str) -> Any:
        if name in types:
            return {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}[types[name]]
        found = pa.array([row[place] for row in first]).type
        return pa.string() if pa.types.is_null(found) else found

    first = next(batches)
    schema = pa.schema([(name, kind(place, name)) for place, name in enumerate(columns)])
    with pq.ParquetWriter(file, schema) as writer:
        for rows in filter(None, chain([first], batches)):
            writer.write_table(pa.table(list(map(list, zip(*rows, strict=True))), schema=schema))
