"""The topics' shares across each column of `by`, laid out for drawing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from puretopics.advice import Caution
from puretopics.documents.documents import Documents
from puretopics.flags import in_flags
from puretopics.ingest.grouping import Grouping, Level
from puretopics.ingest.periods import periods_from
from puretopics.ingest.read.column_names import fold
from puretopics.notices import quoted
from puretopics.report.cards import Interval
from puretopics.shares import NoTopicsError, Shares, estimate_shares
from puretopics.shares.findings import Change, Difference, Finding
from puretopics.shares.overlap import NoOverlapError
from puretopics.shares.results import ShareTable
from puretopics.shares.summary import Paragraph, summarise
from puretopics.shares.timeline import FEWEST_PERIODS

_MOST_GROUPS = 30
#: Where an axis may end. Half of each is a round figure too.
_CEILINGS = (0.01, 0.02, 0.04, 0.06, 0.1, 0.16, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0)
#: With more groups, each topic's are ranked.
_FEW_GROUPS = 8

#: Takes the columns to group by, the period, and the columns to adjust for.
_Estimate = Callable[[Sequence[str], str | None, Sequence[str]], Shares]


@dataclass(frozen=True)
class Chart:
    """A group is a row of `table`, and a topic is given by its row in the model."""

    table: ShareTable
    #: The clearest differences that chance does not explain, one a topic.
    contrasts: Sequence[Difference]
    notes: Sequence[str]
    #: The notes that bear on whether the findings can be believed.
    cautions: Sequence[str] = ()
    summary: Sequence[Paragraph] = ()
    #: Whether the topics were tested for trends, and the columns that the shares are adjusted for.
    has_trends: bool = False
    adjusted_for: Sequence[str] = ()
    #: For a column of dates: each topic's change in the last period.
    changes: Sequence[Change] = ()

    @property
    def column(self) -> Grouping:
        return self.table.groupings[0]

    @property
    def headlines(self) -> list[Finding]:
        """The first finding of each kind, and the second of the first kind if there is room."""
        kinds = [paragraph.findings for paragraph in self.summary if paragraph.findings]
        return [findings[0] for findings in kinds[:2]] if len(kinds) != 1 else list(kinds[0][:2])

    @cached_property
    def levels(self) -> list[Level]:
        return [self.table.levels(group)[0] for group in range(len(self.table.cells))]

    @cached_property
    def places(self) -> dict[int, float]:
        """Where each period lies along the axis, in 0..100. Empty unless there are two or more."""
        times = {group: level.position for group, level in enumerate(self.levels) if level.position is not None}
        if len(times) < 2:
            return {}
        first = min(times.values())
        last = max(times.values())
        return {group: round(100 * (time - first) / (last - first), 1) for group, time in times.items()}

    @property
    def is_ranked(self) -> bool:
        """Numbers, such as ratings or ages, keep their order."""
        return not self.places and len(self.levels) > _FEW_GROUPS and not self.column.is_numeric

    @cached_property
    def thin(self) -> list[int]:
        """The periods that the line passes by, since they hold too little. It needs two others."""
        is_thin = self.table.is_thin
        thin = [group for group in self.places if is_thin[group]]
        return thin if len(self.places) - len(thin) > 1 else []

    @cached_property
    def is_cut(self) -> bool:
        """Whether some interval runs past the end of its axis."""
        return any(high[self.groups(row)].max() > self.ceiling(row) for row, high in enumerate(self.table.high.T))

    def groups(self, row: int) -> list[int]:
        """Those to draw, in their order."""
        if self.is_ranked:
            return np.argsort(-self.table.share[:, row], kind="stable").tolist()
        return list(self.places or range(len(self.levels)))

    def estimate(self, row: int, group: int) -> Interval:
        return Interval(*(float(values[group, row]) for values in (self.table.share, self.table.low, self.table.high)))

    def average(self, row: int) -> float:
        return float(self.table.average(self.table.share)[row])

    def ceiling(self, row: int) -> float:
        """The axis holds every share but those of thin periods. The interval of a tiny group may run past its end."""
        groups = [group for group in self.groups(row) if group not in self.thin]
        shares = self.table.share[groups, row]
        highs = self.table.high[groups, row]
        needed = min(highs.max(), max(1.6 * shares.max(), highs.min()))
        return next((end for end in _CEILINGS if end >= needed), 1.0)

    def ticks(self, most: int) -> list[int]:
        """The periods to name: the first, the last, and between them those that have room."""
        first, *between, last = self.places
        gap = 100 / most
        chosen = [first]
        for group in between if most > 2 else ():
            if self.places[chosen[-1]] + gap <= self.places[group] <= 100 - gap:
                chosen.append(group)
        return [*chosen, last]

    def points(self, row: int) -> list[tuple[float, ...]]:
        """For each period on the line: its group, its x, and the y of its share, low and high, in 0..100."""
        values = np.stack([self.table.share[:, row], self.table.low[:, row], self.table.high[:, row]], -1)
        heights = np.round(100 - 100 * np.minimum(values / self.ceiling(row), 1), 1).tolist()
        return [(group, place, *heights[group]) for group, place in self.places.items() if group not in self.thin]


def make_charts(
    documents: Documents,
    columns: Sequence[str],
    *,
    weights: str | None = None,
    cluster_column: str | None = None,
    adjust_for: Sequence[str] = (),
) -> tuple[list[Chart], list[str]]:
    """A chart for each column; and what was left out, pooled or assumed."""
    if not columns:
        return [], []

    def estimate(by: Sequence[str], period: str | None, adjusting: Sequence[str]) -> Shares:
        return estimate_shares(
            documents,
            by,
            period,
            cluster_column,
            adjust_for=[name for name in adjusting if fold(name) not in map(fold, by)],
            weights=weights,
            most_groups=_MOST_GROUPS,
            crossed=False,
        )

    try:
        together = None if adjust_for else estimate(columns, None, ())
        made = [_make_chart(column, together, estimate, adjust_for) for column in columns]
    except NoTopicsError as error:
        return [], [error.message]
    notes = dict.fromkeys(note for _, own in made for note in own)
    return [chart for chart, _ in made], list(notes)


def _make_chart(
    column: str, shares: Shares | None, estimate: _Estimate, adjust_for: Sequence[str]
) -> tuple[Chart, list[str]]:
    """`shares` are those of all the columns, if they were estimated together."""
    warning = None
    try:
        shares = shares or estimate([column], None, adjust_for)
    except NoOverlapError as error:
        warning = Caution(error.message, f" The shares by {quoted(column)} are shown without adjustment.")
        adjust_for = ()
        shares = estimate([column], None, adjust_for)
    shares = _lengthen_thin_periods(column, shares, estimate, adjust_for)
    table = shares.margin(column)
    notes = _select_notes(shares, table)
    summary = summarise(shares, column)
    if warning:
        notes.append(warning)
        summary = [Paragraph(f"By {column}, the groups overlap too little in the other columns to be compared.")]
    chart = Chart(
        table,
        contrasts=[] if warning else shares.clearest(column),
        notes=[in_flags(note) for note in notes if not isinstance(note, Caution)],
        cautions=[in_flags(note) for note in notes if isinstance(note, Caution)],
        summary=summary,
        has_trends=any(trend.by == column for trend in shares.trends),
        adjusted_for=shares.adjusted_for,
        changes=shares.changes_of(column),
    )
    return chart, notes


def _lengthen_thin_periods(column: str, shares: Shares, estimate: _Estimate, adjust_for: Sequence[str]) -> Shares:
    """A line through periods that are mostly thin would show only noise."""
    unit = shares.margin(column).groupings[0].unit
    if unit is None:
        return shares
    for longer in periods_from(unit)[1:]:
        if shares.margin(column).is_thin.mean() <= 0.5:
            break
        coarser = estimate([column], longer, adjust_for)
        if len(coarser.table.cells) < FEWEST_PERIODS:
            break
        shares = coarser
    return shares


def _select_notes(shares: Shares, table: ShareTable) -> list[str]:
    """All but those that are only about the other columns."""
    others = [other for other in shares.margins if other is not table]
    foreign = {note for other in others for note in (*other.groupings[0].notes, *other.notes)}
    own = {*table.groupings[0].notes, *table.notes}
    return [note for note in shares.notes if note in own or note not in foreign]
