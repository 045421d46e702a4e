"""Cut the columns that are adjusted for into levels, within which documents count as equal."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from puretopics.ingest.grouping import MOST_VALUES, ColumnValues, Grouping, Level, group_columns
from puretopics.ingest.read.cell_values import Notation
from puretopics.ingest.read.dates import FURTHER, read_dates, read_timestamps
from puretopics.notices import quoted

#: Numbers are kept apart, as the codes of shops or the points of a scale must be, if each has so many documents.
_DOCUMENTS_A_VALUE = 20
_FEWEST_RANGES = 3
_MOST_RANGES = 50
#: A column holds numbers if this share of its filled cells do.
_MOSTLY = 0.8
#: The name of a column of codes, however many there are: "customer_id", "ZipCode".
_OF_CODES = re.compile(r"(?:(?<![A-Za-z])(?i:id|code|zip|postcode|zipcode)|(?<=[a-z])(?:Id|ID|Code))$")
_FOURTH_DIGIT_ON = re.compile(r"(\D*[0.,]*(?:\d[.,]?){3})([\d.,]*)(.*)", re.DOTALL)


class StratumValues(ColumnValues):
    def pool(self, value: str) -> str:
        """A number that there is no room for keeps its first three digits, which are enough to find its range."""
        pooled = super().pool(value)
        if pooled != FURTHER or not (match := _FOURTH_DIGIT_ON.fullmatch(value)):
            return pooled
        return match[1] + re.sub(r"\d", "0", match[2]) + match[3]


def give_period(by: Sequence[ColumnValues], adjusting: Sequence[ColumnValues]) -> None:
    """The period that was asked for is that of the groups if they are dates, and otherwise that of the strata."""
    if not adjusting or by[0].period is None:
        return
    goes_to_strata = _have_dates(adjusting) and not _have_dates(by)
    for column in by if goes_to_strata else adjusting:
        column.period = None


def _have_dates(columns: Sequence[ColumnValues]) -> bool:
    return any(read(column.cells).days for column in columns for read in (read_dates, read_timestamps))


def group_strata(columns: Sequence[ColumnValues]) -> list[tuple[Grouping, np.ndarray]]:
    """As `group_columns`. No rare values are pooled, since they would not be equal."""
    grouped = group_columns(columns, MOST_VALUES)
    return [
        (not grouping.unit and _cut_into_ranges(column, len(columns))) or (grouping, places)
        for column, (grouping, places) in zip(columns, grouped, strict=True)
    ]


def _cut_into_ranges(column: ColumnValues, n_columns: int) -> tuple[Grouping, np.ndarray] | None:
    """Ranges with equally many documents, if the column holds many different numbers.

    They are the narrower the more documents there are, so that what is left of the confounding shrinks faster than
    the intervals do.
    """
    if _OF_CODES.search(column.name.strip()):
        return None
    cells = column.cells
    notation = Notation.of(cells)
    numbers = {value: number for value in cells if (number := notation.read(value)) is not None}
    documents: Counter[float] = Counter()
    for value, number in numbers.items():
        documents[number] += cells[value]
    total = documents.total()
    n_ranges = int(np.clip(round(total ** (1 / (2 + n_columns))), _FEWEST_RANGES, _MOST_RANGES))
    if total < _MOSTLY * (cells.total() - cells[""]) or len(documents) <= n_ranges:
        return None
    are_whole = all(number.is_integer() for number in documents)
    if are_whole and total >= _DOCUMENTS_A_VALUE * len(documents):
        return None

    ordered = np.array(sorted(documents))
    counts = np.array([documents[number] for number in ordered])
    middles = np.cumsum(counts) - counts / 2
    _, firsts, ranges = np.unique((n_ranges * middles / total).astype(int), return_index=True, return_inverse=True)
    lasts = [*(firsts[1:] - 1), -1]
    levels = [Level(_label_range(ordered[first], ordered[last])) for first, last in zip(firsts, lasts, strict=True)]
    note = f"{quoted(column.name)} is cut into {len(levels)} ranges with about equally many documents."
    if are_whole:
        note += " If its numbers are codes and not amounts, end its name in “_id”."
    notes = [note]
    if doubt := notation.describe_doubt(column.name):
        notes.append(doubt)
    homes = dict(zip(numbers, ranges[np.searchsorted(ordered, list(numbers.values()))].tolist(), strict=True))
    for value in cells:
        if value not in homes:
            homes[value] = len(levels)
            levels.append(Level(value or "empty", rest=True))
    return Grouping(column.name, None, levels, notes, is_numeric=True), np.array([homes[value] for value in cells])


def _label_range(least: float, most: float) -> str:
    return f"{least:g}" if least == most else f"{least:g}–{most:g}"
