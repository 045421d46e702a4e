"""The change since the last period, as `shares` gives it, in the summary's columns and words."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from puretopics.advice import Message, Setting
from puretopics.documents.blocks import Block
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.ingest.grouping import ColumnValues, Grouping, group_columns, require_column
from puretopics.ingest.read.column_names import column_values
from puretopics.ingest.read.date_columns import choose_date_column
from puretopics.ingest.read.dates import read_dates, read_timestamps
from puretopics.notices import Notify, quoted
from puretopics.output.summary_sheet import PERCENT, POINTS, Column
from puretopics.shares import NoTopicsError, estimate_shares
from puretopics.shares.estimation import MOST_GROUPS, check_request
from puretopics.shares.findings import Change
from puretopics.shares.results import ShareTable
from puretopics.workspace.handover.tally import Tally

_BEYOND_CHANCE = "A change is beyond chance at 95% confidence, allowing for the number of topics."
_MOST_NAMED = 3
_NOT_SHOWN = "No change since the last period is shown"


@dataclass(frozen=True)
class LastPeriod:
    #: What is compared, or why nothing is.
    headline: str
    columns: Sequence[Column] = ()
    #: By the id of a topic, a group or a subtopic: a value for each column.
    cells: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    #: What the figures are; and how the dates were read.
    explanation: str = _BEYOND_CHANCE
    on_dates: Sequence[str] = ()
    #: The labels of the period before, and of the last.
    periods: Sequence[str] = ()
    #: The largest of the changes that are beyond chance, in a sentence.
    findings: str = ""

    @classmethod
    def of(cls, changes: Sequence[Change], table: ShareTable, subject: str = "The change") -> "LastPeriod":
        """`changes` has one for each topic, across the one column of the `table`."""
        unit = table.groupings[0].unit
        first = changes[0]
        last = first.group if first.until is None else f"{first.group} so far"
        headline = f"{subject} is from {first.versus} to {first.group}, by the {unit} of {quoted(first.by)}."
        if first.until is not None:
            headline += f" The last {unit} is incomplete: its dates end on {first.until}."
        headline = " ".join([headline, *table.notes])
        columns = [
            Column(f"share in {first.versus}", 13, PERCENT),
            Column(f"share in {last}", 16, PERCENT),
            Column("change, in points", 12, POINTS),
            Column("beyond chance", 12),
        ]
        cells = {
            str(change.topic): [change.versus_share, change.share, _to_points(change.difference), _judge(change)]
            for change in changes
        }
        return cls(headline, columns, cells, periods=(first.versus, first.group), findings=_name_clear(changes))

    @property
    def notes(self) -> list[str]:
        return [self.explanation, *self.on_dates] if self.cells else list(self.on_dates)

    def get_cells(self, node_id: str | None) -> Sequence[Any]:
        return self.cells.get(node_id or "", [None] * len(self.columns))


def _name_clear(changes: Sequence[Change]) -> str:
    clear = sorted((change for change in changes if change.clear), key=lambda change: -abs(change.difference))
    if not clear:
        return "No change is beyond chance."
    named = ", ".join(f"{change.name} ({100 * change.difference:+.1f} points)" for change in clear[:_MOST_NAMED])
    return f"Beyond chance: {named}{f' and {len(clear) - _MOST_NAMED} more' if clear[_MOST_NAMED:] else ''}."


def _to_points(difference: float) -> float:
    """Rounded as it is shown, or else no change could appear as -0.0."""
    return round(100 * difference, 1) or 0.0


def _judge(change: Change) -> str:
    if not change.clear:
        return "no"
    return "yes, up" if change.difference > 0 else "yes, down"


def find_last_period(
    documents: Documents,
    tally: Tally,
    list_blocks: Callable[[], Iterable[Block]],
    date_column: str | None,
    period: str | None,
    notify: Notify,
) -> LastPeriod:
    """By the evident column of dates, if none is given. A notice has the headline."""
    column = date_column or choose_date_column(documents.read_cells())
    if column is not None:
        check_request(column, period)
    elif period is not None:
        raise PureTopicsError(
            Setting("period"),
            " needs a column of dates, and none was found. Name it with ",
            Setting("date_column"),
            ".",
        )
    if column is None:
        found = LastPeriod(f"{_NOT_SHOWN}, since no column of dates was found.")
    else:
        is_of_passages = tally.passages is not None and not tally.level
        subject = "The change in the share of passages" if is_of_passages else "The change"
        found = _compare(documents, column, period, subject, is_asked=(date_column, period) != (None, None))
        if tally.level and found.cells:
            found = _count_instead(found, tally, list_blocks, ColumnValues(column, period))
    if column is None:
        notify(Message(found.headline, " To name one, give ", Setting("date_column"), "."))
    elif date_column is None and period is None:
        notify(Message(found.headline, " See ", Setting("date_column"), " and ", Setting("period"), "."))
    else:
        notify(found.headline)
    for note in found.on_dates:
        notify(note)
    return found


def _compare(documents: Documents, column: str, period: str | None, subject: str, *, is_asked: bool) -> LastPeriod:
    dates = ColumnValues(column, period)
    grouping = _group_dates(documents, dates)
    if grouping.unit is None:
        reason = read_dates(dates.cells).note
        if is_asked:
            remedy = Message("If it holds Unix times, give ", Setting("period"), " too.")
            raise PureTopicsError(f"The column {quoted(column)} cannot be read as dates. ", reason or remedy)
        return LastPeriod(f"{_NOT_SHOWN}, since {quoted(column)} cannot be read as dates. {reason}".strip())
    try:
        shares = estimate_shares(documents, column, period)
    except NoTopicsError:
        return LastPeriod(f"{_NOT_SHOWN}, since no document has a topic.")
    if not shares.changes:
        reason = f"{quoted(column)} has no two periods of a {grouping.unit} to compare"
        return LastPeriod(" ".join([f"{_NOT_SHOWN}, since {reason}.", *shares.table.notes]))
    on_dates = [note for note in grouping.notes if not note.endswith(f"grouped by {grouping.unit}.")]
    found = LastPeriod.of(shares.changes, shares.table, subject)
    return replace(found, explanation=_explain_estimates(documents), on_dates=on_dates)


def _group_dates(documents: Documents, column: ColumnValues) -> Grouping:
    present: dict[str, None] = {}
    for batch in documents.read_cells():
        present |= dict.fromkeys(batch.metadata)
        column.add(column_values(batch, column.name))
    require_column(column.name, present, "take dates from")
    if column.period is not None and not (read_dates(column.cells).days or read_timestamps(column.cells).days):
        column.period = None  # Else the error would be of the options of `shares`.
    return group_columns([column], MOST_GROUPS)[0][0]


def _explain_estimates(documents: Documents) -> str:
    if documents.model.mentions is not None:
        what = "A period's share is how many of its answers mention the topic."
    else:
        what = (
            f"A period's share is of its {documents.unit}s that have a topic. It counts a doubtful one partly for each "
            "topic, and so can differ a little from a count of rows."
        )
    return f"{what} {_BEYOND_CHANCE}"


def _count_instead(
    of_topics: LastPeriod, tally: Tally, list_blocks: Callable[[], Iterable[Block]], dates: ColumnValues
) -> LastPeriod:
    """Only topics' shares are estimated. Those of groups and subtopics are counted, in the same two periods."""
    n_nodes = len(tally.nodes)
    #: By the number of a date and the place of a node. The place after the last has the rows that a share is of.
    counts: Counter[tuple[int, int]] = Counter()
    for block in list_blocks():
        codes = dates.add(column_values(block.source(contents=False), dates.name))[block.units.parents]
        rows, places = np.nonzero(np.column_stack(tally.mark(block)))
        counts.update(zip(codes[rows].tolist(), places.tolist(), strict=True))
    ((grouping, levels),) = group_columns([dates], MOST_GROUPS)
    totals = np.zeros((len(grouping.levels), n_nodes + 1))
    for (code, place), count in counts.items():
        totals[levels[code], place] += count
    labels = [level.label for level in grouping.levels]
    before, last = (totals[labels.index(label)] for label in of_topics.periods)
    shares = np.stack([before[:-1] / max(before[-1], 1), last[:-1] / max(last[-1], 1)], axis=1).tolist()
    cells = {
        node.id: [one, other, _to_points(other - one)] for node, (one, other) in zip(tally.nodes, shares, strict=True)
    }
    note = "A period's share is counted as the whole share is. Only for topics is a change tested against chance."
    return replace(of_topics, columns=of_topics.columns[:-1], cells=cells, explanation=note, findings="")
