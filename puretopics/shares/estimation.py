"""The steps from documents to shares: read their groups, score them, fit each group's weights, and add intervals."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from puretopics.advice import Setting
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.ingest.periods import require_period
from puretopics.ingest.read.column_names import fold, match_column
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.notices import counted, quoted
from puretopics.options import Progress, silent
from puretopics.shards.threads import serial_blas
from puretopics.shares.cells import divide, list_subsets, partition
from puretopics.shares.comparison import Comparison, compare_adjusted, compare_plainly, list_changes, list_differences
from puretopics.shares.eras import find_date_columns, find_eras
from puretopics.shares.evidence import are_of_the_fit, score_documents
from puretopics.shares.findings import Trend
from puretopics.shares.fits import GroupFit, fit_groups
from puretopics.shares.membership import Membership, read_membership
from puretopics.shares.results import Shares, ShareTable
from puretopics.shares.timeline import FEWEST_PERIODS, describe_trends, find_positions
from puretopics.shares.trend_test import find_trends
from puretopics.shares.weights import Rows, fit_weights

MOST_GROUPS = 500
_FEW_CLUSTERS = 5
OF_MENTIONS = (
    "A share is how many of a group's documents mention the topic. One may mention several or none, so the shares "
    "need not add up to 100%."
)


class NoTopicsError(PureTopicsError):
    """No document has a topic."""


def estimate_shares(
    documents: Documents,
    by: str | Sequence[str],
    period: str | None = None,
    cluster_column: str | None = None,
    *,
    adjust_for: str | Sequence[str] = (),
    weights: str | None = None,
    most_groups: int = MOST_GROUPS,
    crossed: bool = True,
    progress: Progress = silent,
) -> Shares:
    """Each group's share of each topic. Without `crossed`, only each column alone is estimated."""
    columns = check_request(by, period)
    adjusting = _check_adjustment(columns, adjust_for)
    dated = find_date_columns(documents)
    if any(match_column(name, dated) for name in adjusting):
        dated = []
    membership = read_membership(
        documents, columns, period, cluster_column, most_groups, weights=weights, adjust_for=adjusting, dated=dated
    )
    if not any(members.first.any() for members in membership.blocks) or not _has_topics(documents):
        raise NoTopicsError("No document has a topic, so there are no shares. Is this the model's kind of text?")
    progress("Estimating the shares")

    model = documents.model
    partitions = partition(membership, len(model.whole), crossed=crossed)
    subsets = list_subsets(membership, crossed=crossed)
    divided = [divide(membership, *own, len(model.whole)) for own in zip(subsets, partitions, strict=True)]
    of_mentions = model.mentions is not None
    unit = Unit.DOCUMENT if of_mentions else documents.unit
    is_clustered = cluster_column is not None or not unit.is_whole
    comparisons = []
    trends: list[Trend] = []
    with serial_blas():
        for fit in fit_groups(documents, partitions, divided, is_clustered=is_clustered):
            comparisons.append(_compare(fit))
            trends += _find_trends(fit, comparisons[-1].table, model)
    tables = [comparison.table for comparison in comparisons]
    if is_clustered:
        n_unshown = len(tables) - 1 if crossed else 0
        tables[n_unshown:] = [_note_few_clusters(table, cluster_column) for table in tables[n_unshown:]]
    apart = {}
    era_column = None
    for column in membership.by:
        eras = find_eras(membership, column, partitions[column])
        apart[columns[column]] = eras.apart
        era_column = era_column or eras.column
        tables[column] = replace(tables[column], notes=[*tables[column].notes, *eras.notes])

    notes = list(_describe_basis(membership, unit, weights, cluster_column, of_mentions=of_mentions))
    notes += [note for table in tables for note in table.notes]
    return Shares(
        topics=model.numbers,
        names=model.names,
        remainders=frozenset(topic.number for topic in model.topics if topic.is_remainder),
        table=tables[-1] if crossed else tables[0],
        margins=tuple(tables[: len(columns)]),
        differences=list_differences(comparisons, model.numbers, model.names),
        notes=list(dict.fromkeys(notes)),
        of_mentions=of_mentions,
        trends=trends,
        changes=list_changes(comparisons, model.numbers, model.names),
        adjusted_for=tuple(adjusting),
        weights=weights,
        apart=apart,
        era_column=era_column,
    )


def estimate_overall_shares(documents: Documents) -> np.ndarray:
    """(topics,): the shares of all the documents together. Those of the model's own documents are its weights."""
    model = documents.model
    if len(documents) == model.documents and documents.remember(are_of_the_fit):
        return model.weights
    if not _has_topics(documents):
        return np.zeros(len(model))
    scored = documents.remember(score_documents)

    def as_one_group() -> Iterator[Rows]:
        for likelihoods in scored.likelihoods():
            zeros = np.zeros(len(likelihoods), int)
            yield Rows(likelihoods, zeros, np.ones(len(likelihoods)), zeros)

    sizes = np.array([sum(map(len, scored.likelihoods()))])
    return fit_weights(as_one_group, sizes, scored.evidence.weights, len(model)).shares[0]


def check_request(by: str | Sequence[str], period: str | None) -> list[str]:
    """The columns to group by."""
    columns = [by] if isinstance(by, str) else list(by)
    if not columns or not all(isinstance(name, str) for name in columns):
        raise PureTopicsError("Shares need the name of a column to group by. Give ", Setting("by"), ".")
    if twice := [name for name, count in Counter(columns).items() if count > 1]:
        raise PureTopicsError(Setting("by"), f" names {quoted(twice[0])} twice. Name each column once.")
    require_period(period)
    return columns


def _check_adjustment(by: Sequence[str], adjust_for: str | Sequence[str] | None) -> list[str]:
    """The columns to adjust for. One of them may be among several to group by, and then adjusts the others."""
    columns = [adjust_for] if isinstance(adjust_for, str) else list(adjust_for or ())
    if not all(isinstance(name, str) for name in columns):
        raise PureTopicsError(Setting("adjust_for"), " takes the names of columns. Put their values in the table.")
    if len(by) == 1 and fold(by[0]) in map(fold, columns):
        raise PureTopicsError(
            f"The groups of {quoted(by[0])} cannot be compared at equal values of that same column. Give ",
            Setting("adjust_for"),
            " another one.",
        )
    return list({fold(name): name for name in columns}.values())


def _has_topics(documents: Documents) -> bool:
    return any((block.answers.rows != NO_TOPIC).any() for block in documents)


def _compare(fit: GroupFit) -> Comparison:
    if fit.cells is fit.groups:
        return compare_plainly(fit.groups, fit.measure_errors)
    return compare_adjusted(fit.groups, fit.cells, fit.tally)


def _find_trends(fit: GroupFit, table: ShareTable, model: Fitted) -> Iterator[Trend]:
    positions = find_positions(fit.groups)
    if len(table.groupings) > 1 or np.isfinite(positions).sum() < FEWEST_PERIODS:
        return
    if tests := find_trends(fit.tally, positions, model.seed):
        yield from describe_trends(tests, table, model.numbers, model.names)


def _describe_basis(
    membership: Membership, unit: Unit, weights: str | None, cluster_column: str | None, *, of_mentions: bool
) -> Iterator[str]:
    """How the columns were read, and what the shares are of."""
    for column in (*membership.by, *membership.adjusting):
        yield from membership.groupings[column].notes
    if of_mentions:
        yield OF_MENTIONS
    if weights is not None:
        yield f"Shares are weighted by {quoted(weights)}. Counts of documents are not."
        yield from membership.notes
    yield from _describe_omissions(membership, unit, cluster_column, of_mentions=of_mentions)
    if not unit.is_whole:
        yield f"Shares are of {unit}s. The intervals allow for one document's {unit}s being alike."


def _describe_omissions(
    membership: Membership, unit: Unit, cluster_column: str | None, *, of_mentions: bool
) -> Iterator[str]:
    if membership.empty:
        cause = "no text or only a non-answer" if of_mentions else "no word that the model knows"
        yield f"Left out {counted(membership.empty, 'document')} with {cause}."
    if membership.dropped:
        yield f"Left out {counted(membership.dropped, unit)} of dropped topics; the shares are of the rest."
    if membership.unclustered:
        yield (
            f"{quoted(cluster_column)} is empty in {counted(membership.unclustered, 'document')}. "
            "Each is taken to be independent."
        )


def _note_few_clusters(table: ShareTable, cluster_column: str | None) -> ShareTable:
    few = int((table.clusters < _FEW_CLUSTERS).sum())
    if not few:
        return table
    clusters = f"values of {quoted(cluster_column)}" if cluster_column else "documents"
    where = f"in {few:,} of {len(table.cells):,}"
    note = f"Intervals are wide where a group has fewer than {_FEW_CLUSTERS} {clusters}: {where}."
    return replace(table, notes=[note, *table.notes])
