"""The cells into which one or more groupings divide the documents."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import prod
from typing import NamedTuple, Protocol, Self

import numpy as np

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.grouping import Grouping
from puretopics.ingest.read.column_names import fold
from puretopics.notices import listed
from puretopics.shares.membership import MemberRows, Membership
from puretopics.shares.results import ShareTable
from puretopics.shares.weights import Blocks, Rows
from puretopics.storage.spool import Spool

#: With more groups than this, each is compared with the first and not with every other.
MOST_PAIRED = 40
#: The most cells × topics², which is what the standard errors take in memory.
_MOST_NUMBERS = 40_000_000


class Estimates(Protocol):
    """The cells' shares, and how far off they may be. `ShareErrors` says what each member holds."""

    @property
    def shares(self) -> np.ndarray: ...

    @property
    def clusters(self) -> np.ndarray: ...

    @property
    def pairs(self) -> np.ndarray: ...

    def intervals(self) -> tuple[np.ndarray, np.ndarray]: ...

    def differences(self, comparisons: int) -> tuple[np.ndarray, ...]: ...


class Codes(NamedTuple):
    """A row for each scorable unit of a block. The cell of one whose weight is 0 means nothing."""

    cells: np.ndarray
    weights: np.ndarray
    clusters: np.ndarray


@dataclass(frozen=True, eq=False)
class Cells:
    """A partition of the documents: the combinations of some groupings' levels that occur."""

    groupings: tuple[Grouping, ...]
    #: (cells, groupings): each one's place in the levels of each grouping.
    places: np.ndarray
    #: (cells,): each one's scorable units, and its documents that have a topic.
    sizes: np.ndarray
    documents: np.ndarray
    #: (cells,): the mean survey weight of each one's units.
    mean_weights: np.ndarray
    codes: Spool[Codes]

    @classmethod
    def of(cls, membership: Membership, subset: tuple[int, ...], n_topics: int) -> Self:
        """By the groupings whose indices are in `subset`."""
        groupings = tuple(membership.groupings[column] for column in subset)
        shape = [len(grouping.levels) for grouping in groupings]
        is_adjusted = subset[-1] in membership.adjusting
        if prod(shape) >= 2**62:
            raise _refuse_too_many(groupings, is_adjusted=is_adjusted)

        def find_keys(members: MemberRows) -> np.ndarray:
            """Flat indices among all combinations."""
            levels = [membership.places[column][members.values[:, column]] for column in subset]
            return np.ravel_multi_index(levels, shape)

        keys = np.empty(0, np.int64)
        for members in membership.blocks:
            keys = np.union1d(keys, find_keys(members)[members.weights > 0])
            if len(keys) * max(n_topics, 20) ** 2 > _MOST_NUMBERS:
                raise _refuse_too_many(groupings, is_adjusted=is_adjusted)
        codes: Spool[Codes] = Spool()
        totals = np.zeros(len(keys))
        sizes = np.zeros(len(keys))
        documents = np.zeros(len(keys), int)
        for members in membership.blocks:
            cells = np.where(members.weights > 0, np.searchsorted(keys, find_keys(members)), 0)
            codes.append(Codes(cells, members.weights, members.clusters))
            totals += np.bincount(cells, members.weights, len(keys))
            sizes += np.bincount(cells[members.weights > 0], minlength=len(keys))
            documents += np.bincount(cells[members.first], minlength=len(keys))
        return cls(groupings, np.stack(np.unravel_index(keys, shape), axis=1), sizes, documents, totals / sizes, codes)

    def label(self, values: Callable[[], Iterable[np.ndarray]]) -> Blocks:
        """Each block of likelihoods or mentions with its units' cells, less the units that have no weight."""

        def label_blocks() -> Iterator[Rows]:
            for block, codes in zip(values(), self.codes, strict=True):
                rows = Rows(block, codes.cells, self.scale_weights(codes), codes.clusters)
                if not codes.weights.all():
                    rows = Rows(*(field[codes.weights > 0] for field in rows))
                if len(rows.groups):
                    yield rows

        return label_blocks

    def scale_weights(self, codes: Codes) -> np.ndarray:
        """To a mean of 1 in each cell."""
        return codes.weights / self.mean_weights[codes.cells]

    def name(self, cell: int) -> str:
        levels = zip(self.groupings, self.places[cell], strict=True)
        return ", ".join(grouping.levels[place].label for grouping, place in levels)

    def are_proper(self) -> np.ndarray:
        """(cells,): whether each has documents, and is not of values that were pooled or empty."""
        is_proper = self.documents > 0
        for grouping, places in zip(self.groupings, self.places.T, strict=True):
            is_proper &= ~np.array([level.rest for level in grouping.levels])[places]
        return is_proper

    def pairs(self) -> np.ndarray:
        """(pairs, 2): the cells to compare, which are the proper groups of a single column."""
        if len(self.groupings) > 1:
            return np.empty((0, 2), int)
        proper = np.flatnonzero(self.are_proper()).tolist()
        pairs = combinations(proper, 2) if len(proper) <= MOST_PAIRED else ((proper[0], cell) for cell in proper[1:])
        return np.array(list(pairs), int).reshape(-1, 2)

    def place_in(self, coarser: "Cells") -> np.ndarray:
        """(cells,): the cell of each in a partition by the first of these groupings."""
        return np.unique(self.places[:, : len(coarser.groupings)], axis=0, return_inverse=True)[1].ravel()

    def tabulate(self, errors: Estimates) -> ShareTable:
        arrays = self.places, self.documents, errors.clusters.astype(int), errors.shares, *errors.intervals()
        shown = self.documents > 0
        places, documents, clusters, share, low, high = (array[shown] for array in arrays)
        sizes = self.sizes[shown]
        masses = sizes * self.mean_weights[shown]
        return ShareTable(self.groupings, places, documents, clusters, share, low, high, sizes, masses)


def list_subsets(membership: Membership, *, crossed: bool = True) -> list[tuple[int, ...]]:
    """Each column to group by alone, and then, if `crossed` and there are several, all together."""
    subsets: list[tuple[int, ...]] = [(column,) for column in membership.by]
    if crossed and len(subsets) > 1:
        subsets.append(tuple(membership.by))
    return subsets


def partition(membership: Membership, n_topics: int, *, crossed: bool = True) -> list[Cells]:
    return [Cells.of(membership, subset, n_topics) for subset in list_subsets(membership, crossed=crossed)]


def divide(membership: Membership, subset: tuple[int, ...], groups: Cells, n_topics: int) -> Cells:
    """The groups of `subset` by the columns to adjust for, of which they are none. Without any, the groups."""
    own = {fold(grouping.name) for grouping in groups.groupings}
    adjusting = [column for column in membership.adjusting if fold(membership.groupings[column].name) not in own]
    if not adjusting:
        return groups
    cells = Cells.of(membership, (*subset, *adjusting), n_topics)
    n_strata = len(np.unique(cells.places[:, len(subset) :], axis=0))
    if len(groups.sizes) * n_strata > _MOST_NUMBERS / 4:
        raise _refuse_too_many(cells.groupings, is_adjusted=True)
    return cells


def _refuse_too_many(groupings: Sequence[Grouping], *, is_adjusted: bool) -> PureTopicsError:
    return PureTopicsError(
        f"{listed(grouping.name for grouping in groupings)} make too many groups. Give fewer columns to ",
        Setting("by"),
        Message(" or ", Setting("adjust_for")) if is_adjusted else "",
        ", or a longer ",
        Setting("period"),
        ".",
    )
