"""Who answered: every row of the export, with an id to cite and the groups to compare."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from puretopics.ingest.read.column_names import find_id_column
from puretopics.ingest.read.question_titles import marks_survey_tool
from puretopics.ingest.read.questions import title_of
from puretopics.ingest.read.whole_table import WholeTable
from puretopics.ingest.records import ReadOptions
from puretopics.surveys.choosing import require_labelled
from puretopics.surveys.weighting import Weights


@dataclass(frozen=True)
class Respondents:
    table: WholeTable
    #: The column of the ids. Without one they are numbers from 1.
    id_column: str | None
    ids: Sequence[str]
    #: The columns to compare by, under their titles.
    groups: Mapping[str, Sequence[str]]
    weights: Weights | None = None

    @classmethod
    def of(cls, table: WholeTable, reading: ReadOptions, by: Sequence[str]) -> Self:
        names = list(table.columns)
        candidates = [find_id_column(table.source, names, reading), *filter(marks_survey_tool, names)]
        usable = (name for name in candidates if name and (reading.id_column or _tells_apart(table.columns[name])))
        id_column = next(usable, None)
        numbers = [str(row + 1) for row in range(len(table.columns[names[0]]))]
        groups: dict[str, Sequence[str]] = {}
        for name in dict.fromkeys(require_labelled(table, wanted, "by") for wanted in by):
            title = title_of(name, table.labels)
            groups[f"{title} ({name})" if title in groups else title] = table.columns[name]
        return cls(table, id_column, numbers if id_column is None else table.columns[id_column], groups)


def _tells_apart(cells: Sequence[str]) -> bool:
    return "" not in cells and len(set(cells)) == len(cells)
