"""Read the sheet back, after people and their spreadsheets have been at it."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from puretopics.advice import Caution
from puretopics.audit.choices import Choices
from puretopics.audit.matching import Row, match_rows
from puretopics.audit.sheet import COLUMNS, SAMPLE
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import fold, match_column
from puretopics.ingest.read.whole_table import WholeTable
from puretopics.ingest.records import Batch
from puretopics.model.fitted import Fitted
from puretopics.notices import Notify, listed
from puretopics.options import silent
from puretopics.output.atomic import PathName
from puretopics.taxonomy.codes import Codes
from puretopics.taxonomy.sheets import list_sheets, read_sheet

_TOPIC_COLUMN = re.compile(r"topic[0-9]*")


@dataclass(frozen=True)
class CodedSheet:
    #: The places in the input of the sheet's documents, coded or not, in the sheet's order.
    places: list[int]
    codes: Codes

    @classmethod
    def read(cls, path: PathName, model: Fitted, batches: Iterable[Batch], notify: Notify) -> Self:
        table = read_sheet(path, SAMPLE, notify)
        rows = _list_rows(table)
        places = match_rows(rows, batches, table.source)
        choices = Choices.read(path, model)
        codes: Codes = {}
        for row, place in zip(rows, places, strict=True):
            try:
                topics = choices.parse(row.cells)
            except PureTopicsError as error:
                raise PureTopicsError(f"In {table.source}, {row.describe()}: ", error.message) from error
            if topics is not None and place is not None and set(codes.setdefault(place, topics)) != set(topics):
                raise PureTopicsError(
                    f"In {table.source}, {row.describe()} is there twice, with different topics. Keep one."
                )
        for notice in [*choices.describe_changes(), *_describe_handling(table, rows, len(codes))]:
            notify(notice)
        return cls(list(dict.fromkeys(place for place in places if place is not None)), codes)


def is_sample(path: PathName) -> bool:
    """Whether a table is one that `write_sample` wrote."""
    if sheets := list_sheets(path):
        return SAMPLE in sheets
    return tuple(read_sheet(path, SAMPLE, silent).columns)[: len(COLUMNS)] == COLUMNS


def refuse_to_overwrite_codes(path: PathName) -> None:
    """They may be hours of someone's work."""
    if not os.path.isfile(path):
        return
    try:
        table = read_sheet(path, SAMPLE, silent)
    except PureTopicsError:  # It is no table, and so no sheet of ours.
        return
    if set(COLUMNS) <= set(table.columns) and any(row.is_coded for row in _list_rows(table)):
        raise PureTopicsError(f"{path} is a sample with codes in it, which would be lost. Choose another name.")


def _list_rows(table: WholeTable) -> list[Row]:
    names = list(table.columns)
    topics = [table.columns[name] for name in names if _TOPIC_COLUMN.fullmatch(fold(name))]
    if not topics or not (match_column("id", names) or match_column("text", names)):
        raise PureTopicsError(
            f"{table.source} needs a column 'topic', and 'id' or 'text'. Its columns are {listed(names)}. "
            "Give the sheet on which the sample was coded."
        )

    def get_column(name: str) -> list[str]:
        found = match_column(name, names)
        return [""] * len(topics[0]) if found is None else table.columns[found]

    rows = map(Row, get_column("number"), get_column("id"), get_column("text"), zip(*topics, strict=True))
    return [row for row in rows if row.id.strip() or row.text.strip() or row.is_coded]


def _describe_handling(table: WholeTable, rows: list[Row], n_documents: int) -> Iterator[str]:
    coded = [row for row in rows if row.is_coded]
    if 0 < len(coded) < len(rows):
        yield f"{len(coded):,} of the {len(rows):,} rows of {table.source} are coded."
    if n_documents < len(coded):
        yield f"Rows that repeat an earlier one, and count once: {len(coded) - n_documents:,}."
    numbers = {int(row.number) for row in coded if re.fullmatch("[0-9]{1,9}", row.number)}
    if numbers and (skipped := max(numbers) - min(numbers) + 1 - len(numbers)):
        yield Caution(
            f"Rows that were skipped among the coded ones: {skipped:,}. If they were the hard ones, or the sheet had "
            "been sorted, the figures are biased. Code those too."
        )
    if match_column("probability", table.columns):
        yield Caution(
            f"{table.source} seems to hold the model's own answers. Codes that were not given blind flatter the model."
        )
