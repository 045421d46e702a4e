"""Shares and differences, as arrays for charts and as rows for tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from puretopics.ingest.grouping import Grouping, Level

if TYPE_CHECKING:
    import pandas

_COLUMNS = ("topic", "share", "low", "high", "name", "documents")
DIFFERENCE_COLUMNS = ("by", "group", "versus", "topic", "difference", "low", "high", "p_value", "clear", "name")


def is_topic(number: int | None) -> bool:
    """Among a person's categories, one that the model lacks has no number, and no topic has -1."""
    return number is not None and number >= 0


@dataclass(frozen=True, eq=False)
class ShareTable:
    """The shares in each cell: a combination of levels that holds documents with a topic."""

    groupings: tuple[Grouping, ...]
    #: (cells, groupings): each cell's place in the levels of each grouping.
    cells: np.ndarray
    #: (cells,): the documents counted, and the independent units among them.
    documents: np.ndarray
    clusters: np.ndarray
    #: (cells, topics), with the limits of the 95% intervals.
    share: np.ndarray
    low: np.ndarray
    high: np.ndarray

    def levels(self, cell: int) -> list[Level]:
        return [grouping.levels[place] for grouping, place in zip(self.groupings, self.cells[cell], strict=True)]


@dataclass(frozen=True)
class Difference:
    """A topic's share in `group` less that in `versus`. Limits and p-value allow for all the comparisons made."""

    by: str
    group: str
    versus: str
    topic: int | None
    difference: float
    low: float
    high: float
    p_value: float
    #: Whether the interval leaves out 0.
    clear: bool
    name: str
    share: float
    versus_share: float

    def sentence(self, *, of_mentions: bool = False) -> str:
        """Of a clear difference, with the larger share first."""
        sides = [(self.share, self.group), (self.versus_share, self.versus)]
        high, more = max(sides)
        low, less = min(sides)
        least, most = sorted([100 * abs(self.low), 100 * abs(self.high)])
        verb = "is mentioned by" if of_mentions else "is"
        subject = f"{self.name} (topic {self.topic})" if is_topic(self.topic) else self.name
        return (
            f"{subject} {verb} {high:.1%} of {more} but {low:.1%} of {less}: a gap of {least:.1f} to {most:.1f} points."
        )


@dataclass(frozen=True, eq=False)
class Shares:
    #: The topics' numbers and names.
    topics: tuple[int | None, ...]
    names: list[str]
    #: The numbers of the topics whose documents share no subject.
    remainders: frozenset[int]
    #: By all the columns together, and by each alone.
    table: ShareTable
    margins: tuple[ShareTable, ...]
    #: Between the groups of each column, taken alone.
    differences: list[Difference]
    #: What was left out, pooled or assumed.
    notes: list[str]
    #: Whether a share is of the documents that mention a topic, among others.
    of_mentions: bool = False
    #: Whether the shares are of a person's categories. The table's `clusters` are then the coded documents.
    is_coded: bool = False

    @property
    def listed_rows(self) -> list[int]:
        """The topics' places, in the order in which people are shown them."""
        return sorted(range(len(self.topics)), key=lambda row: self.topics[row] in self.remainders)

    @property
    def columns(self) -> list[str]:
        """A column of the input that has the name of one of ours gets `input_` before it."""
        ours = [*_COLUMNS, "coded"] if self.is_coded else _COLUMNS
        by: list[str] = []
        for grouping in self.table.groupings:
            name = grouping.name
            while name in (*ours, *by):
                name = f"input_{name}"
            by.append(name)
        return [*by, *ours]

    def rows(self, order: Sequence[int] | None = None) -> Iterator[Sequence[Any]]:
        """Within each cell, the topics are in the order in which they are listed, or in this one."""
        table = self.table
        for cell, documents in enumerate(table.documents.tolist()):
            labels = [level.label for level in table.levels(cell)]
            sizes = [documents, int(table.clusters[cell])] if self.is_coded else [documents]
            for row in order or self.listed_rows:
                numbers = (float(values[cell, row]) for values in (table.share, table.low, table.high))
                yield *labels, self.topics[row], *numbers, self.names[row], *sizes

    def difference_rows(self) -> Iterator[Sequence[Any]]:
        differences = sorted(self.differences, key=lambda found: found.topic in self.remainders)
        return ([getattr(found, name) for name in DIFFERENCE_COLUMNS] for found in differences)

    def frame(self) -> pandas.DataFrame:
        """The topics are in the model's order, as in its arrays."""
        return self._make_frame(self.rows(range(len(self.topics))), self.columns)

    def differences_frame(self) -> pandas.DataFrame:
        return self._make_frame(self.difference_rows(), DIFFERENCE_COLUMNS)

    def select_frame(self, *, differences: bool = False, trends: bool = False) -> pandas.DataFrame:
        return self.differences_frame() if differences else self.frame()

    def _make_frame(self, rows: Iterator[Sequence[Any]], columns: Sequence[str]) -> pandas.DataFrame:
        import pandas

        frame = pandas.DataFrame(rows, columns=columns)
        return frame.astype({"topic": "Int64"}) if self.is_coded else frame

    def clearest(self, by: str) -> list[Difference]:
        """For each topic that clearly differs across a column, the gap that is surely the widest; widest first."""
        clear = [found for found in self.differences if found.clear and found.by == by]
        best: dict[tuple[int | None, str], Difference] = {}
        for found in sorted(clear, key=lambda found: -min(abs(found.low), abs(found.high))):
            best.setdefault((found.topic, found.name), found)
        return sorted(best.values(), key=lambda found: found.topic in self.remainders)
