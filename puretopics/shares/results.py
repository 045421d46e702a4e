"""Shares and differences, as arrays for charts and as rows for tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.grouping import Grouping, Level
from puretopics.shares.findings import Change, Difference, Finding, Trend

if TYPE_CHECKING:
    import pandas

_COLUMNS = ("topic", "share", "low", "high", "name", "documents")
DIFFERENCE_COLUMNS = ("by", "group", "versus", "topic", "difference", "low", "high", "p_value", "clear", "name")
_OF_ADJUSTED = ("share", "versus_share", "documents")
_OF_TREND = ("shape", "slope", "low", "high", "p_value", "clear")
#: The columns about the latest change, and the field that each shows.
_OF_CHANGE = {
    "period": "group",
    "previous_period": "versus",
    "share": "share",
    "previous_share": "versus_share",
    "change": "difference",
    "change_low": "low",
    "change_high": "high",
    "change_p_value": "p_value",
    "change_clear": "clear",
}
TREND_COLUMNS = ("by", "topic", "name", *_OF_TREND, *_OF_CHANGE)
#: A cell is thin if it has fewer units than the first, or fewer than the second and under a fifth of the median.
_THIN = 10
_THIN_AMONG_LARGE = 30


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
    #: (cells,): the documents or passages that were scored.
    sizes: np.ndarray | None = None
    #: (cells,): the sum of their survey weights, by which shares are averaged over cells.
    masses: np.ndarray | None = None
    #: What the reader should know about this table alone.
    notes: Sequence[str] = ()

    @property
    def is_thin(self) -> np.ndarray:
        """(cells,): whether a share there is mostly noise, so that no line should be drawn through it."""
        sizes = self.documents if self.sizes is None else self.sizes
        return sizes < np.clip(np.median(sizes) / 5, _THIN, _THIN_AMONG_LARGE)

    def average(self, values: np.ndarray, cells: Sequence[int] | slice = slice(None)) -> np.ndarray:
        """(topics,): the mean of (cells, topics) values, such as the shares, over some cells."""
        masses = self.documents if self.masses is None else self.masses
        return np.average(values[cells], 0, masses[cells])

    def levels(self, cell: int) -> list[Level]:
        return [grouping.levels[place] for grouping, place in zip(self.groupings, self.cells[cell], strict=True)]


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
    #: For each column of dates and each topic: the test for a trend, and the change in the last period.
    trends: list[Trend] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    #: The columns that were adjusted for, and that of the survey's weights.
    adjusted_for: tuple[str, ...] = ()
    weights: str | None = None
    #: By column: the pairs of groups that hardly overlap in time, by their labels; and the dates that show it.
    apart: Mapping[str, frozenset[frozenset[str]]] = field(default_factory=dict)
    era_column: str | None = None

    @property
    def listed_rows(self) -> list[int]:
        """The topics' places, in the order in which people are shown them."""
        return sorted(range(len(self.topics)), key=lambda row: self.topics[row] in self.remainders)

    def margin(self, by: str) -> ShareTable:
        return next(table for table in self.margins if table.groupings[0].name == by)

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

    @property
    def difference_columns(self) -> tuple[str, ...]:
        """An adjusted pair has shares and documents of its own, which the table of shares cannot give."""
        return (*DIFFERENCE_COLUMNS, *_OF_ADJUSTED) if self.adjusted_for else DIFFERENCE_COLUMNS

    def trend_rows(self) -> Iterator[Sequence[Any]]:
        """The cells are empty where there is a trend and no latest change, or the reverse."""
        trends = {_identify(trend): trend for trend in self.trends}
        changes = {_identify(change): change for change in self.changes}
        for key in sorted(trends | changes, key=lambda key: key[1] in self.remainders):
            of_trend = [getattr(trends.get(key), name, None) for name in _OF_TREND]
            of_change = [getattr(changes.get(key), name, None) for name in _OF_CHANGE.values()]
            yield [*key, *(str(cell) if isinstance(cell, str) else cell for cell in of_trend), *of_change]

    def require_trends(self) -> None:
        if not (self.trends or self.changes):
            raise PureTopicsError(
                Setting("trends"),
                " needs two periods or more to compare. Give ",
                Setting("by"),
                " a column of dates or years, or a shorter ",
                Setting("period"),
                ".",
            )

    def difference_rows(self) -> Iterator[Sequence[Any]]:
        differences = sorted(self.differences, key=lambda found: found.topic in self.remainders)
        return ([getattr(found, name) for name in self.difference_columns] for found in differences)

    def frame(self) -> pandas.DataFrame:
        """The topics are in the model's order, as in its arrays."""
        return self._make_frame(self.rows(range(len(self.topics))), self.columns)

    def differences_frame(self) -> pandas.DataFrame:
        return self._make_frame(self.difference_rows(), self.difference_columns)

    def select_frame(self, *, differences: bool = False, trends: bool = False) -> pandas.DataFrame:
        if differences and trends:
            raise PureTopicsError("Ask for ", Setting("differences"), " or for ", Setting("trends"), ", not for both.")
        if trends:
            self.require_trends()
            return self._make_frame(self.trend_rows(), TREND_COLUMNS)
        return self.differences_frame() if differences else self.frame()

    def _make_frame(self, rows: Iterator[Sequence[Any]], columns: Sequence[str]) -> pandas.DataFrame:
        import pandas

        frame = pandas.DataFrame(rows, columns=columns)
        return frame.astype({"topic": "Int64"}) if self.is_coded else frame

    def clearest(self, by: str) -> list[Difference]:
        """For each topic that clearly differs across a column, the gap that is surely the widest; widest first."""
        set_aside = self.set_aside(by)
        clear = [found for found in self.differences if found.clear and found.by == by]
        clear = [found for found in clear if frozenset((found.group, found.versus)) not in set_aside]
        best: dict[tuple[int | None, str], Difference] = {}
        for found in sorted(clear, key=_find_least_gap, reverse=True):
            best.setdefault((found.topic, found.name), found)
        return sorted(best.values(), key=lambda found: found.topic in self.remainders)

    def set_aside(self, by: str) -> frozenset[frozenset[str]]:
        """The pairs that make no headline, since they hardly overlap in time while other pairs do."""
        apart = self.apart.get(by, frozenset())
        pairs = (frozenset((found.group, found.versus)) for found in self.differences if found.by == by)
        return apart if apart and any(pair not in apart for pair in pairs) else frozenset()

    def clear_trends(self, by: str) -> list[Trend]:
        """Largest first."""
        clear = (trend for trend in self.trends if trend.clear and trend.by == by)
        return sorted(clear, key=lambda trend: (trend.topic in self.remainders, -trend.swing))

    def changes_of(self, by: str) -> list[Change]:
        return [change for change in self.changes if change.by == by]

    def clear_changes(self, by: str) -> list[Change]:
        """The one that is surely the largest first."""
        clear = (change for change in self.changes_of(by) if change.clear)
        return sorted(clear, key=lambda change: (change.topic in self.remainders, -_find_least_gap(change)))

    def leading_rows(self, by: str) -> list[int]:
        """The topics' places: those with a clear finding about a column, in the order of the summary."""
        rows = {key: row for row, key in enumerate(zip(self.topics, self.names, strict=True))}
        findings = [*self.clear_trends(by), *self.clear_changes(by), *self.clearest(by)]
        return list(dict.fromkeys(rows[found.topic, found.name] for found in findings))


def _identify(finding: Finding) -> tuple[str, int | None, str]:
    return finding.by, finding.topic, finding.name


def _find_least_gap(found: Difference) -> float:
    return min(abs(found.low), abs(found.high))
