"""The steps from documents to shares: read their groups, score them, fit each group's weights, and add intervals."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from puretopics.advice import Setting
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.ingest.periods import PERIODS
from puretopics.ingest.units import Unit
from puretopics.model.inference import NO_TOPIC
from puretopics.notices import counted, quoted
from puretopics.options import Progress, silent
from puretopics.shards.threads import serial_blas
from puretopics.shares.cells import Cells, compare, partition
from puretopics.shares.evidence import are_of_the_fit, score_documents
from puretopics.shares.intervals import ShareErrors, measure_errors
from puretopics.shares.membership import Membership, read_membership
from puretopics.shares.mentions import GroupMentions, list_mentions
from puretopics.shares.results import Shares, ShareTable
from puretopics.shares.topic_errors import draw_share_errors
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
    membership = read_membership(documents, columns, period, cluster_column, most_groups, weights=weights)
    if adjust_for:
        raise PureTopicsError(Setting("adjust_for"), " is not available yet.")
    if not _has_topics(documents):
        raise NoTopicsError("No document has a topic, so there are no shares. Is this the model's kind of text?")
    progress("Estimating the shares")

    model = documents.model
    partitions = partition(membership, len(model.whole), crossed=crossed)
    of_mentions = model.mentions is not None
    unit = Unit.DOCUMENT if of_mentions else documents.unit
    is_clustered = cluster_column is not None or not unit.is_whole
    estimate = _count_mentions if of_mentions else _estimate
    with serial_blas():
        errors = estimate(documents, partitions, is_clustered=is_clustered)
    tables = [cells.tabulate(found) for cells, found in zip(partitions, errors, strict=True)]

    notes = [note for grouping in membership.groupings for note in grouping.notes]
    if of_mentions:
        notes.append(OF_MENTIONS)
    notes += membership.notes
    notes += _describe_omissions(membership, unit, cluster_column, of_mentions=of_mentions)
    if is_clustered:
        notes += _describe_clusters(tables[-1], unit, cluster_column)
    return Shares(
        topics=model.numbers,
        names=model.names,
        remainders=frozenset(topic.number for topic in model.topics if topic.is_remainder),
        table=tables[-1] if crossed else tables[0],
        margins=tuple(tables[: len(columns)]),
        differences=list(compare(partitions, errors, model.numbers, model.names)),
        notes=notes,
        of_mentions=of_mentions,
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
    if period not in (None, *PERIODS):
        raise PureTopicsError(Setting("period"), f" must be one of {', '.join(PERIODS)}, not {period!r}.")
    return columns


def _has_topics(documents: Documents) -> bool:
    return any((block.answers.rows != NO_TOPIC).any() for block in documents)


def _estimate(documents: Documents, partitions: Sequence[Cells], *, is_clustered: bool) -> list[ShareErrors]:
    scored = documents.remember(score_documents)
    blocks = [cells.label(scored.likelihoods) for cells in partitions]
    fits = [
        fit_weights(own, cells.sizes, scored.evidence.weights, len(documents.model))
        for own, cells in zip(blocks, partitions, strict=True)
    ]
    draws = draw_share_errors(documents, partitions, fits)
    errors = []
    for own, cells, fit, drawn in zip(blocks, partitions, fits, draws, strict=True):
        errors.append(measure_errors(own, fit, drawn, cells.pairs(), is_clustered=is_clustered))
    return errors


def _count_mentions(documents: Documents, partitions: Sequence[Cells], *, is_clustered: bool) -> list[ShareErrors]:
    """The mentions are taken as they were found, as a coder's would be: the topics' own errors have no part."""
    errors = []
    for cells in partitions:
        blocks = cells.label(partial(list_mentions, documents))
        found = GroupMentions.of(blocks, cells.sizes)
        draws = np.zeros((1, *found.shares.shape))
        errors.append(measure_errors(blocks, found, draws, cells.pairs(), is_clustered=is_clustered))
    return errors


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


def _describe_clusters(table: ShareTable, unit: Unit, cluster_column: str | None) -> Iterator[str]:
    if not unit.is_whole:
        yield f"Shares are of {unit}s. The intervals allow for one document's {unit}s being alike."
    if few := int((table.clusters < _FEW_CLUSTERS).sum()):
        clusters = f"values of {quoted(cluster_column)}" if cluster_column else "documents"
        yield (
            f"Intervals are wide where a group has fewer than {_FEW_CLUSTERS} {clusters}: "
            f"in {few:,} of {len(table.cells):,}."
        )
