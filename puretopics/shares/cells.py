"""The cells into which one or more groupings divide the documents, and their comparison."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import prod
from typing import NamedTuple, Protocol, Self

import numpy as np

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.grouping import Grouping
from puretopics.notices import listed
from puretopics.shares.membership import MemberRows, Membership
from puretopics.shares.results import Difference, ShareTable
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
        if prod(shape) >= 2**62:
            raise _refuse_too_many(groupings)

        def find_keys(members: MemberRows) -> np.ndarray:
            """Flat indices among all combinations."""
            levels = [membership.places[column][members.values[:, column]] for column in subset]
            return np.ravel_multi_index(levels, shape)

        keys = np.empty(0, np.int64)
        for members in membership.blocks:
            keys = np.union1d(keys, find_keys(members)[members.weights > 0])
            if len(keys) * max(n_topics, 20) ** 2 > _MOST_NUMBERS:
                raise _refuse_too_many(groupings)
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

    def pairs(self) -> np.ndarray:
        """(pairs, 2): the cells to compare, which are the proper groups of a single column."""
        if len(self.groupings) > 1:
            return np.empty((0, 2), int)
        levels = self.groupings[0].levels
        proper = [cell for cell, (place,) in enumerate(self.places) if not levels[place].rest and self.documents[cell]]
        pairs = combinations(proper, 2) if len(proper) <= MOST_PAIRED else ((proper[0], cell) for cell in proper[1:])
        return np.array(list(pairs), int).reshape(-1, 2)

    def tabulate(self, errors: Estimates) -> ShareTable:
        arrays = self.places, self.documents, errors.clusters.astype(int), errors.shares, *errors.intervals()
        return ShareTable(self.groupings, *(array[self.documents > 0] for array in arrays))


def partition(membership: Membership, n_topics: int, *, crossed: bool = True) -> list[Cells]:
    """By each column alone, and then, if `crossed` and there are several, by all together."""
    places = tuple(range(len(membership.groupings)))
    subsets: list[tuple[int, ...]] = [(place,) for place in places]
    if crossed and len(places) > 1:
        subsets.append(places)
    return [Cells.of(membership, subset, n_topics) for subset in subsets]


def _refuse_too_many(groupings: Sequence[Grouping]) -> PureTopicsError:
    return PureTopicsError(
        f"{listed(grouping.name for grouping in groupings)} make too many groups. Give fewer columns to ",
        Setting("by"),
        ", or a longer ",
        Setting("period"),
        ".",
    )


def compare(
    partitions: Sequence[Cells], errors: Sequence[Estimates], topics: Sequence[int | None], names: Sequence[str]
) -> Iterator[Difference]:
    """Every pair of cells on every topic, allowing for the number of all these comparisons."""
    comparisons = len(topics) * sum(len(found.pairs) for found in errors)
    for cells, found in zip(partitions, errors, strict=True):
        grouping = cells.groupings[0]
        labels = [grouping.levels[place].label for place in cells.places[:, 0]]
        shares = found.shares.tolist()
        figures = np.stack(found.differences(comparisons), axis=2).tolist()
        for (versus, group), rows in zip(found.pairs, figures, strict=True):
            for row, (difference, low, high, p_value) in enumerate(rows):
                yield Difference(
                    by=grouping.name,
                    group=labels[group],
                    versus=labels[versus],
                    topic=topics[row],
                    difference=difference,
                    low=low,
                    high=high,
                    p_value=p_value,
                    clear=low > 0 or high < 0,
                    name=names[row],
                    share=shares[group][row],
                    versus_share=shares[versus][row],
                )
