"""Read from the documents' columns which groups and which cluster each belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.ingest.grouping import ColumnValues, Grouping, group_columns, require_column
from puretopics.ingest.read.column_names import column_values
from puretopics.ingest.records import Batch
from puretopics.shares.clusters import ClusterColumn
from puretopics.shares.evidence import find_scorable
from puretopics.shares.mentions import list_counted
from puretopics.shares.strata import StratumValues, give_period, group_strata
from puretopics.shares.survey_weights import read_survey_weights
from puretopics.storage.spool import Spool


class MemberRows(NamedTuple):
    """A row for each scorable unit of a block."""

    #: (units, columns): the number that `ColumnValues` gave its value.
    values: np.ndarray
    clusters: np.ndarray
    #: Whether it is its document's first with a topic, so that a document is counted once.
    first: np.ndarray
    #: Its document's survey weight. A row of weight 0 is left out, and is never `first`.
    weights: np.ndarray


@dataclass(frozen=True, eq=False)
class Membership:
    #: For each column, its groups; and the place among them of each value's number.
    groupings: list[Grouping]
    places: list[np.ndarray]
    blocks: Spool[MemberRows]
    #: The documents with nothing to score, the units of dropped topics, and the documents that name no cluster.
    empty: int
    dropped: int
    unclustered: int
    #: What the reader should know about the weights.
    notes: Sequence[str] = ()
    #: After the columns to group by come those to adjust for, and then those of dates that are only looked at.
    adjusting: Sequence[int] = ()
    dated: Sequence[int] = ()

    @property
    def by(self) -> range:
        return range(len(self.groupings) - len(self.adjusting) - len(self.dated))


def read_membership(
    documents: Documents,
    by: Sequence[str],
    period: str | None,
    cluster_column: str | None,
    most_groups: int,
    *,
    weights: str | None = None,
    adjust_for: Sequence[str] = (),
    dated: Sequence[str] = (),
) -> Membership:
    """`dated` are columns of dates in which the groups may lie apart."""
    grouping = [ColumnValues(name, period) for name in by]
    adjusting = [StratumValues(name, period) for name in adjust_for]
    watched = [ColumnValues(name) for name in dated]
    columns = [*grouping, *adjusting, *watched]
    cluster_keys = ClusterColumn(cluster_column, documents.model.id_column)
    blocks: Spool[MemberRows] = Spool()
    present: dict[str, None] = {}
    read = 0
    empty = 0
    dropped = 0
    notes: list[str] = []
    weighing = read_survey_weights(documents, weights, notes.append)
    for block, row_weights in zip(list_counted(documents), weighing, strict=True):
        batch = block.source(contents=False)
        present.update(dict.fromkeys(batch.metadata))
        values = _add_values(columns, batch)
        clusters = cluster_keys.add(batch)
        if documents.model.mentions is None:
            scorable = find_scorable(block)
            is_dropped = block.answers.dropped
        else:  # A document that mentions no topic counts all the same.
            scorable = block.answered
            is_dropped = np.zeros(len(block), bool)
        parents = block.units.parents[scorable]
        first = _mark_first(parents, ~is_dropped[scorable] & (row_weights[parents] > 0))
        blocks.append(MemberRows(values[parents], clusters[parents], first, row_weights[parents]))
        read += len(batch)
        empty += len(batch) - len(np.unique(parents))
        dropped += int(is_dropped.sum())

    if not read:
        raise PureTopicsError("The input holds no documents. Give it at least one.")
    for name in by:
        require_column(name, present, "group by")
    for name in adjust_for:
        require_column(name, present, "adjust for")
    cluster_keys.require()
    give_period(grouping, adjusting)
    grouped = [*group_columns(grouping, most_groups), *group_strata(adjusting), *group_columns(watched, most_groups)]
    groupings, places = zip(*grouped, strict=True)
    return Membership(
        groupings=list(groupings),
        places=list(places),
        blocks=blocks,
        empty=empty,
        dropped=dropped,
        unclustered=cluster_keys.n_empty,
        notes=notes,
        adjusting=range(len(by), len(by) + len(adjusting)),
        dated=range(len(by) + len(adjusting), len(columns)),
    )


def read_groups_of(
    documents: Documents, places: np.ndarray, by: Sequence[str], period: str | None, most_groups: int
) -> Membership:
    """One block, with a row for each of the documents at these places in the input, whatever its topic."""
    columns = [ColumnValues(name, period) for name in by]
    present: dict[str, None] = {}
    parts = []
    for batch in documents.read_cells():
        present.update(dict.fromkeys(batch.metadata))
        parts.append(_add_values(columns, batch))
    for name in by:
        require_column(name, present, "group by")
    blocks: Spool[MemberRows] = Spool()
    blocks.append(MemberRows(np.vstack(parts)[places], places, np.ones(len(places), bool), np.ones(len(places))))
    groupings, levels = zip(*group_columns(columns, most_groups), strict=True)
    return Membership(list(groupings), list(levels), blocks, empty=0, dropped=0, unclustered=0)


def _add_values(columns: Sequence[ColumnValues], batch: Batch) -> np.ndarray:
    """(documents, columns): the number of each value."""
    return np.stack([column.add(column_values(batch, column.name)) for column in columns], axis=1)


def _mark_first(parents: np.ndarray, eligible: np.ndarray) -> np.ndarray:
    """Whether each row is the first eligible one of its parent."""
    rows = np.flatnonzero(eligible)
    first = np.zeros(len(parents), bool)
    first[rows[np.unique(parents[rows], return_index=True)[1]]] = True
    return first
