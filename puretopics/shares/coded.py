"""Each group's share of a person's categories, from a coded sample. A group's own codes correct its shares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from puretopics.advice import Caution, Setting
from puretopics.audit.census import Census
from puretopics.audit.coding import FEW_CODED, Coding
from puretopics.audit.estimates import CodedShares, Spread, estimate_coded_shares
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.shards.threads import serial_blas
from puretopics.shares.cells import Cells, partition
from puretopics.shares.comparison import Comparison, compare_plainly, list_changes, list_differences
from puretopics.shares.estimation import MOST_GROUPS, OF_MENTIONS, check_request
from puretopics.shares.intervals import TAIL
from puretopics.shares.membership import read_groups_of
from puretopics.shares.results import Shares, ShareTable
from puretopics.taxonomy.codes import Codes

#: A p-value is sought up to so many standard errors, in so many halvings.
_FARTHEST = 40
_HALVINGS = 30


@dataclass(frozen=True, eq=False)
class _CodedCells:
    """Coded shares as `Estimates`."""

    found: CodedShares
    pairs: np.ndarray

    @property
    def shares(self) -> np.ndarray:
        return self.found.shares

    @property
    def clusters(self) -> np.ndarray:
        return self.found.coded

    def intervals(self) -> tuple[np.ndarray, np.ndarray]:
        return self.found.low, self.found.high

    def differences(self, comparisons: int) -> tuple[np.ndarray, ...]:
        """Newcombe's limits, with Bonferroni's allowance. The p-value is the level at which they would reach 0."""
        first, second = (Spread(*(field[cells] for field in self.found.by_chance)) for cells in self.pairs.T)
        difference = self.shares[self.pairs[:, 1]] - self.shares[self.pairs[:, 0]]

        def find_limits(z: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            first_low, first_high = first.find_limits(z)
            second_low, second_high = second.find_limits(z)
            gap = second.centre - first.centre
            low = gap - np.hypot(second.centre - second_low, first_high - first.centre)
            high = gap + np.hypot(second_high - second.centre, first.centre - first_low)
            return np.clip(low, -1, difference), np.clip(high, difference, 1)

        clear_at = np.zeros(difference.shape)
        for step in _FARTHEST / 2 ** np.arange(1, _HALVINGS + 1):
            low, high = find_limits(clear_at + step)
            clear_at += step * ((low > 0) | (high < 0))
        chance = np.minimum(2 * comparisons * ndtr(-clear_at), 1)
        return difference, *find_limits(-ndtri(TAIL / max(comparisons, 1))), chance


def estimate_shares_from_codes(
    documents: Documents,
    codes: Codes,
    by: str | Sequence[str],
    period: str | None,
    cluster_column: str | None,
    *,
    adjust_for: str | Sequence[str] = (),
    weights: str | None = None,
) -> Shares:
    for name, is_given in (("adjust_for", bool(adjust_for)), ("weights", weights is not None)):
        if is_given:
            raise PureTopicsError(
                "Shares from a coded sample count each document once, so they cannot be weighted or adjusted. ",
                "Leave out ",
                Setting(name),
                " or ",
                Setting("coded"),
                ".",
            )
    if cluster_column is not None:
        raise PureTopicsError(
            "Shares from a coded sample cannot allow for clusters: their intervals are for these very documents. ",
            "Leave out ",
            Setting("cluster_column"),
            " or ",
            Setting("coded"),
            ".",
        )
    columns = check_request(by, period)
    coding = Coding.of(Census.of(documents), codes)
    membership = read_groups_of(documents, coding.census.places, columns, period, MOST_GROUPS)
    partitions = partition(membership, len(coding.categories))
    with serial_blas():
        comparisons = [_compare(coding, cells) for cells in partitions]
    tables = [comparison.table for comparison in comparisons]
    notes = [note for grouping in membership.groupings for note in grouping.notes]
    notes += [note for table in tables for note in table.notes]
    if any(grouping.unit for grouping in membership.groupings):
        notes.append("Shares from a coded sample are compared between periods, but not tested for a trend.")
    if coding.has_several:
        notes.append(OF_MENTIONS)
    numbers = tuple(category.topic for category in coding.categories)
    names = [category.name for category in coding.categories]
    return Shares(
        topics=numbers,
        names=names,
        remainders=frozenset(topic.number for topic in documents.model.topics if topic.is_remainder),
        table=tables[-1],
        margins=tuple(tables[: len(columns)]),
        differences=list_differences(comparisons, numbers, names),
        notes=[*notes, *coding.describe(), *_describe_thin_groups(tables[-1])],
        of_mentions=coding.has_several,
        is_coded=True,
        changes=list_changes(comparisons, numbers, names),
    )


def _compare(coding: Coding, cells: Cells) -> Comparison:
    (codes,) = cells.codes
    found = estimate_coded_shares(coding, codes.cells, len(cells.sizes))
    return compare_plainly(cells, partial(_CodedCells, found))


def _describe_thin_groups(table: ShareTable) -> Iterator[str]:
    if few := int((table.clusters < np.minimum(table.documents, FEW_CODED)).sum()):
        yield Caution(
            f"Intervals are wide where a group has fewer than {FEW_CODED} coded documents: in {few:,} of "
            f"{len(table.cells):,}. Code more, or make fewer groups."
        )
