"""Count each topic's documents across the groups or dates of a column. Every document lands in one column."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date

import numpy as np

from puretopics.ingest.read.notices import counted, listed
from puretopics.report.dates import Dates, read_dates
from puretopics.report.periods import choose_periods

MOST_GROUPS = 30
_LEADING = 3
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")


@dataclass(frozen=True)
class Column:
    label: str
    #: Whether it gathers what has no group or period of its own.
    rest: bool = False


@dataclass(frozen=True)
class Breakdown:
    name: str
    #: The length of a period, such as "month"; None for groups.
    unit: str | None
    columns: list[Column]
    #: (topics, columns): the documents of each topic. (columns,): those with no known word.
    counts: np.ndarray
    unassigned: np.ndarray
    #: For each topic its commonest values, pooled or not, and the documents that have each.
    leading: list[list[tuple[str, int]]]
    notes: list[str]

    @property
    def shares(self) -> np.ndarray:
        """(topics, columns): each column sums to 1, or to 0 if none of its documents has a topic."""
        return self.counts / np.maximum(self.counts.sum(0), 1)


def break_down(name: str, values: list[str], topics: np.ndarray, k: int) -> Breakdown:
    values = [value.strip() for value in values]
    cells = Counter(values)
    dates = read_dates(cells)
    notes = [dates.note] if dates.note else []
    unit = None
    if dates.days:
        unit, columns, homes = _periods(cells, dates)
    else:
        columns, homes = _groups(cells)
    if others := [value for value, _ in cells.most_common() if value and value not in homes]:
        label = "no date" if unit else counted(len(others), "other group")
        why = "that are not dates like the rest" if unit else f"beyond the {MOST_GROUPS} commonest"
        notes.append(f"Values {why} are pooled under “{label}”: {listed(others, 5)}.")
        columns.append(Column(label, rest=True))
        homes |= dict.fromkeys(others, columns[-1])
    if "" in cells:
        columns.append(Column("empty", rest=True))
        homes[""] = columns[-1]
    places = {column: at for at, column in enumerate(columns)}
    place_of = {value: places[column] for value, column in homes.items()}
    table = np.zeros((k + 1, len(columns)), int)  # NO_TOPIC is -1, and so counts in the last row.
    np.add.at(table, (topics, np.array([place_of[value] for value in values])), 1)
    return Breakdown(name, unit, columns, table[:k], table[k], _leading(values, topics, k), notes)


def _groups(cells: Counter[str]) -> tuple[list[Column], dict[str, Column]]:
    """The largest groups: in order of size, or of value if they are numbers."""
    names = sorted(filter(None, cells), key=lambda value: (-cells[value], value))
    if len(names) > MOST_GROUPS + 1:
        names = names[:MOST_GROUPS]
    if all(map(_NUMBER.fullmatch, names)):
        names.sort(key=float)
    homes = {name: Column(name) for name in names}
    return list(homes.values()), homes


def _periods(cells: Counter[str], dates: Dates) -> tuple[str, list[Column], dict[str, Column]]:
    documents: Counter[date] = Counter()
    for value, day in dates.days.items():
        documents[day] += cells[value]
    periods = choose_periods(documents, dates.precision)
    every = [Column("earlier", rest=True), *map(Column, periods.labels), Column("later", rest=True)]
    homes = {value: every[periods.places[day] + 1] for value, day in dates.days.items()}
    used = set(homes.values())
    return periods.unit, [column for column in every if not column.rest or column in used], homes


def _leading(values: list[str], topics: np.ndarray, k: int) -> list[list[tuple[str, int]]]:
    tallies: list[Counter[str]] = [Counter() for _ in range(k + 1)]
    for value, topic in zip(values, topics.tolist(), strict=True):
        tallies[topic][value] += 1
    return [tally.most_common(_LEADING) for tally in tallies[:k]]
