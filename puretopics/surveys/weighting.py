"""A survey's column of weights, which says for how many people each respondent stands."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from puretopics.advice import Caution, Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.cell_values import Notation, is_missing, locate_row, read_number_column
from puretopics.ingest.read.column_names import split_name
from puretopics.ingest.read.questions import title_of
from puretopics.ingest.read.whole_table import WholeTable
from puretopics.ingest.records import Batch
from puretopics.notices import Notify, counted, quoted
from puretopics.shares.survey_weights import refuse_weightless
from puretopics.surveys.choosing import require_labelled

_WEIGHT = re.compile(r"weight(?!ed)|gewicht|\bpoids|\bpeso\b|\bpond[eé]r|wgh?t|wt(?:\b|\d)|\bwt")
#: These say that it is a survey's weight. Without them, it must be near 1 on average, as no person's own weight is.
_OF_A_SURVEY = re.compile(r"survey|sampl|design|final|strat|rak(?:e|ing)|popul|wgh?t|\bpweight|\bpond[eé]r")
_USUAL_MEANS = (0.5, 2)
_LONGEST_TITLE = 5


@dataclass(frozen=True, eq=False)
class Weights:
    column: str
    #: (respondents,): 0 for one who is in no share.
    values: np.ndarray

    @classmethod
    def read(cls, table: WholeTable, wanted: str, ids: Sequence[str], notify: Notify) -> Self:
        """Of all the respondents at once, so that a fault shows before any work, and in the export's own row."""
        column = require_labelled(table, wanted, "weights")
        cells = table.columns[column]
        (values,) = read_number_column(column, lambda: [Batch(list(ids), metadata={column: cells})], notify)
        if (values < 0).any():
            row = int((values < 0).argmax())
            raise PureTopicsError(
                f"The column {quoted(column)} has {quoted(cells[row])} in {locate_row(ids, row, 0)}, but a weight "
                "cannot be negative. If that stands for no weight, empty the cell."
            )
        if not (values > 0).any():
            raise refuse_weightless(column)
        if n_without := int((~(values > 0)).sum()):
            who = counted(n_without, "respondent")
            notify(Caution(f"The shares leave out {who} whose {quoted(column)} is empty or 0. The counts have them."))
        return cls(column, np.nan_to_num(values))

    def describe(self) -> str:
        return f"Shares are weighted by {quoted(self.column)}. Counts are not."


def suggest_weights(table: WholeTable, notify: Notify) -> None:
    for name, cells in table.columns.items():
        titles = [" ".join(words) for words in map(split_name, (name, title_of(name, table.labels)))]
        fitting = [title for title in titles if _WEIGHT.search(title) and title.count(" ") < _LONGEST_TITLE]
        if fitting and _are_weights(cells, is_said=any(map(_OF_A_SURVEY.search, fitting))):
            advice = f"{quoted(name)} seems to hold weights. The shares are unweighted, unless you give "
            notify(Message(advice, Setting("weights", name), "."))
            return


def _are_weights(cells: Sequence[str], *, is_said: bool) -> bool:
    notation = Notation.of(cells)
    read = [notation.read(cell) for cell in cells if not is_missing(cell)]
    numbers = [number for number in read if number is not None and number >= 0]
    if len(numbers) < len(read) or len(set(numbers) - {0}) < 2:
        return False
    least, most = _USUAL_MEANS
    return is_said or least <= sum(numbers) / len(numbers) <= most
