"""Read such a table: its rows of documents, and the names of its topics."""

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self

from puretopics.advice import Caution
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import fold, match_column
from puretopics.ingest.read.whole_table import read_whole_table
from puretopics.ingest.records import ReadOptions
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.notices import Notify, listed, quoted
from puretopics.options import silent
from puretopics.output.atomic import PathName
from puretopics.output.cells import MOST_CHARACTERS
from puretopics.taxonomy.sheets import list_sheets, read_sheet

if TYPE_CHECKING:
    import pandas

_NUMBER = re.compile(r"([0-9]{1,9})(?:[.,]0+)?")
#: A table that `documents` wrote has one of these, and all of a text in one column.
SCORES = ("typicality", "similarity", "doubt")
SUMMARY = "summary"
_GIVE_INPUT = "Give the input that it was made from, after the table."


@dataclass(frozen=True)
class EditedSheet:
    source: str
    #: The columns of its documents, passages or sentences; none in a table of topics.
    columns: dict[str, list[str]]
    #: By number, from its table of topics.
    names: dict[int, str]
    #: Those of its topics that have a weight, and so were written by us.
    written: frozenset[int | None] = frozenset()
    #: By number, from its summary.
    summary_names: dict[int, str] = field(default_factory=dict)

    @classmethod
    def read(cls, path: PathName, notify: Notify) -> Self:
        sheets = list_sheets(path)
        if "documents 2" in sheets:
            raise PureTopicsError(f"{path} has several sheets of documents. Copy the rows that you changed to one.")
        if {"Questions", "Respondents"} <= set(sheets):
            raise PureTopicsError(
                f"{path} is a survey's workbook, whose changes cannot be taken in. Rename a topic with `edit rename`, "
                "or correct rows in a workbook that `assign` writes with the question's model."
            )
        table = read_sheet(path, "documents", notify)
        columns = table.columns
        if match_column("topic", columns) and match_column("id", columns):
            in_summary = _read_summary(path, notify) if SUMMARY in sheets and "documents" in sheets else {}
            if "topics" not in sheets or "documents" not in sheets:
                return cls(table.source, columns, in_summary)
            topics = read_sheet(path, "topics", notify).columns
            weights = zip(topics.get("topic", ()), topics.get("weight", ()), strict=False)
            written = frozenset(parse_number(cell) for cell, weight in weights if weight)
            return cls(table.source, columns, _read_names(table.source, topics), written, in_summary)
        if match_column("topic", columns) and match_column("name", columns):
            return cls(table.source, {}, _read_names(table.source, columns))
        raise PureTopicsError(
            f"{table.source} needs the columns 'id' and 'topic', or 'topic' and 'name'. It has {listed(columns)}. "
            "Give a table that `assign`, `documents` or `topics` wrote."
        )

    def __len__(self) -> int:
        return len(self.get_column("id"))

    def get_column(self, name: str) -> list[str]:
        """Empty if there is none."""
        found = match_column(name, self.columns)
        return [] if found is None else self.columns[found]

    def describe_row(self, row: int) -> str:
        return f"In {self.source}, the row with the id {quoted(self.get_column('id')[row])}"

    def find_unit(self, model: Fitted) -> Unit:
        """What a row is."""
        for unit in (Unit.PASSAGE, Unit.SENTENCE):
            if all(map(self.get_column, (unit.value, "start", "end"))):
                if unit is not model.unit:
                    raise PureTopicsError(
                        f"{self.source} has a row a {unit}, but this model gives a topic to each {model.unit}. "
                        f"Correct a table with a row a {model.unit}."
                    )
                return unit
        return Unit.DOCUMENT

    def find_texts(self, model: Fitted) -> list[list[str]]:
        """The columns that hold the text as the model reads it, if there are any."""
        whole = self.get_column("text")
        if whole and any(map(self.get_column, SCORES)):
            return [whole]
        names = model.text_columns or model.detected_columns or ()
        kept = [self.get_column(f"input_{name}") or self.get_column(name) for name in names]
        if kept and all(kept):
            return kept
        return [whole] if whole and "text" not in map(fold, names) else []

    def to_input(self, model: Fitted) -> "pandas.DataFrame":
        """The column "id", and those that hold the text as the model reads it."""
        import pandas

        if (unit := self.find_unit(model)) is not Unit.DOCUMENT:
            raise PureTopicsError(f"{self.source} holds {unit}s, and not the whole documents. {_GIVE_INPUT}")
        if not (texts := self.find_texts(model)):
            raise PureTopicsError(f"{self.source} does not hold the documents' text. {_GIVE_INPUT}")
        if any(text.endswith("…") and 2 * len(text) >= MOST_CHARACTERS - 1 for column in texts for text in column):
            raise PureTopicsError(f"Some texts were too long for the cells of {self.source}. {_GIVE_INPUT}")
        named = {f"text {place}": column for place, column in enumerate(texts)}
        return pandas.DataFrame({"id": self.get_column("id")} | named)


def parse_number(cell: str) -> int | None:
    """A column of numbers with gaps is often saved as 3.0."""
    number = _NUMBER.fullmatch(cell.strip())
    return None if number is None else int(number[1])


def _read_summary(path: PathName, notify: Notify) -> dict[int, str]:
    """The topics' names. Its table has lines above and below it, and rows of totals, none of which has a number."""
    table = read_whole_table(path, ReadOptions(sheet=SUMMARY, header_row=0), silent)
    rows = zip(*table.columns.values(), strict=True)
    header = next((row for row in rows if match_column("name", row) and match_column("topic", row)), None)
    if header is None:
        notify(Caution(f"The sheet '{SUMMARY}' of {path} has lost its column 'name' or 'topic', and so is not read."))
        return {}
    topic_at, name_at = (header.index(match_column(name, header)) for name in ("topic", "name"))
    numbered = [row for row in rows if parse_number(row[topic_at]) is not None]
    columns = {"topic": [row[topic_at] for row in numbered], "name": [row[name_at] for row in numbered]}
    return _read_names(table.source, columns)


def _read_names(source: str, columns: dict[str, list[str]]) -> dict[int, str]:
    topic_column = match_column("topic", columns)
    name_column = match_column("name", columns)
    if topic_column is None or name_column is None:
        raise PureTopicsError(f"The sheet 'topics' of {source} needs the columns 'topic' and 'name'. Put them back.")
    names: dict[int, str] = {}
    for cell, name in zip(columns[topic_column], map(str.strip, columns[name_column]), strict=True):
        number = parse_number(cell)
        if not name:
            continue
        if number is None:
            raise PureTopicsError(f"In {source}, the topic {quoted(name)} needs a number, and has {quoted(cell)}.")
        if names.setdefault(number, name) != name:
            raise PureTopicsError(f"In {source}, topic {number} is there twice, with different names. Keep one.")
    return names
