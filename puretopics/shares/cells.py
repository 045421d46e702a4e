"""Estimate and compare the shares in the cells of one or more groupings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from math import prod
from typing import Self

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.errors import PureTopicsError
from puretopics.notices import listed
from puretopics.shares.evidence import DRAWS, Evidence
from puretopics.shares.grouping import Grouping
from puretopics.shares.intervals import Estimates, estimate
from puretopics.shares.results import Difference, Table
from puretopics.shares.weights import GroupWeights, fit_weights, responsibilities, sums_by
from puretopics.storage.spool import Spool

#: With more groups than this, each is compared with the first and not with every other.
MOST_PAIRED = 40
#: The most cells × topics², which is what the standard errors take in memory.
_MOST_NUMBERS = 40_000_000
#: The share of documents that their likeliest topic would misplace, above which errors are taken to feed back.
_DOUBTFUL, _FEEDBACK_TERMS = 0.2, 12


@dataclass(frozen=True, eq=False)
class Cells:
    """The combinations of some groupings' levels that occur."""

    groupings: tuple[Grouping, ...]
    #: Which of all the groupings these are.
    subset: tuple[int, ...]
    #: (cells,): each one's flat index among all combinations, its documents or passages, and those with a topic.
    keys: np.ndarray
    sizes: np.ndarray
    documents: np.ndarray

    @classmethod
    def of(cls, scored: "Scored", groupings: Sequence[Grouping], subset: tuple[int, ...]) -> Self:
        own = tuple(groupings[at] for at in subset)
        shape, topics = [len(grouping.levels) for grouping in own], len(scored.evidence.weights)
        too_many = PureTopicsError(
            f"{listed(grouping.name for grouping in own)} make too many groups. "
            "Give fewer columns to --by, or a longer --period."
        )
        if prod(shape) >= 2**62:
            raise too_many
        keys, sums = np.empty(0, np.int64), np.empty((0, 2))
        for levels, _, first in scored.members:
            flat = np.ravel_multi_index(levels[:, subset].T, shape)
            keys, rows = np.unique(np.r_[keys, flat], return_inverse=True)
            sums = sums_by(rows, len(keys), np.vstack([sums, np.c_[np.ones(len(first)), first]]))
            if len(keys) * max(topics, 20) ** 2 > _MOST_NUMBERS:
                raise too_many
        return cls(own, subset, keys, sums[:, 0], sums[:, 1].astype(int))

    def codes(self, levels: np.ndarray) -> np.ndarray:
        """(documents,): the cell of each row of (documents, groupings) levels."""
        return np.searchsorted(self.keys, np.ravel_multi_index(tuple(levels[:, self.subset].T), self._shape))

    def pairs(self) -> np.ndarray:
        """(pairs, 2): the cells to compare, which are the proper groups of a single column."""
        if len(self.subset) > 1:
            return np.empty((0, 2), int)
        levels = self.groupings[0].levels
        proper = [cell for cell, key in enumerate(self.keys) if not levels[key].rest and self.documents[cell]]
        pairs = combinations(proper, 2) if len(proper) <= MOST_PAIRED else ((proper[0], cell) for cell in proper[1:])
        return np.array(list(pairs), int).reshape(-1, 2)

    def table(self, found: Estimates) -> Table:
        places = np.stack(np.unravel_index(self.keys, self._shape), axis=1)
        arrays = places, self.documents, found.clusters.astype(int), found.shares, *found.intervals()
        return Table(self.groupings, *(array[self.documents > 0] for array in arrays))

    @property
    def _shape(self) -> list[int]:
        return [len(grouping.levels) for grouping in self.groupings]


@dataclass(frozen=True, eq=False)
class Scored:
    """The documents in blocks, which lie on disk if they are many."""

    evidence: Evidence
    words: int
    #: Likelihoods and levels.
    likelihoods: Spool
    #: Levels, clusters, and whether each row is the first with a topic of its document.
    members: Spool
    #: For those whose topic is in doubt: the three arrays of their weighted counts, likelihoods and levels.
    unsure: Spool

    def estimates(self, tables: Sequence[Cells], kept: int, *, clustered: bool) -> list[Estimates]:
        blocks = [partial(self._blocks, cells) for cells in tables]
        fits = [
            fit_weights(own, cells.sizes, self.evidence.weights, kept)
            for own, cells in zip(blocks, tables, strict=True)
        ]
        return [
            estimate(own, (fields[1] for fields in self.members) if clustered else None, fit, draws, cells.pairs())
            for own, cells, fit, draws in zip(blocks, tables, fits, self._draws(tables, fits), strict=True)
        ]

    def _blocks(self, cells: Cells) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        return ((likelihoods, cells.codes(levels)) for likelihoods, levels in self.likelihoods)

    def _draws(self, tables: Sequence[Cells], fits: Sequence[GroupWeights]) -> list[np.ndarray]:
        """For each table, (draws, cells, topics): what errors in the topics do to the shares, to first order."""
        changes = [np.zeros((DRAWS, *fit.weights.shape)) for fit in fits]
        terms = self._feedback_terms()
        for draw, error in enumerate(self.evidence.errors()):
            error = self._reinforced(error, tables[-1], fits[-1], terms)
            for units, likelihoods, levels in self._unsure():
                shifts = units @ error
                for cells, fit, change in zip(tables, fits, changes, strict=True):
                    codes = cells.codes(levels)
                    moved = _moved(responsibilities(likelihoods, fit.weights[codes]), shifts)
                    change[draw] += sums_by(codes, len(cells.keys), moved)
        return [np.einsum("gst,bgt->bgs", fit.response, change) for fit, change in zip(fits, changes, strict=True)]

    def _unsure(self) -> Iterator[tuple[csr_matrix, np.ndarray, np.ndarray]]:
        for data, indices, starts, likelihoods, levels in self.unsure:
            yield csr_matrix((data, indices, starts), (len(levels), self.words)), likelihoods, levels

    def _feedback_terms(self) -> int:
        """Errors reinforce each other only where many documents are in doubt."""
        doubt = documents = 0.0
        for likelihoods, _ in self.likelihoods:
            doubt += float((1 - responsibilities(likelihoods, self.evidence.weights).max(1)).sum())
            documents += len(likelihoods)
        return _FEEDBACK_TERMS if doubt > _DOUBTFUL * documents else 0

    def _reinforced(self, error: np.ndarray, cells: Cells, fit: GroupWeights, terms: int) -> np.ndarray:
        """An error in a topic draws documents to it, whose words and number add to the error.

        With J the Jacobian of EM, that multiplies the covariance by (1 - J)⁻¹, and so a draw by its square root,
        whose series this sums.
        """
        total, term, weights = error.copy(), error, np.zeros(error.shape[1], np.float32)
        sizes, limit = cells.sizes @ fit.weights + 1, np.linalg.norm(error)
        for power in range(1, terms + 1):
            gained, drawn = np.zeros(error.shape, np.float32), np.zeros(len(sizes))
            for units, likelihoods, levels in self._unsure():
                chances = responsibilities(likelihoods, fit.weights[cells.codes(levels)].astype(np.float32))
                moved = _moved(chances, units @ term + weights)
                gained += units.T @ moved
                drawn += moved.sum(0)
            factor = np.float32(1 - 0.5 / power)
            term, weights = factor * self.evidence.error_from(gained), factor * (drawn / sizes).astype(np.float32)
            if np.linalg.norm(term) > limit:  # A series that grows says nothing.
                break
            total += term
        return total


def _moved(chances: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """The change in the responsibilities for small shifts in the scores."""
    return chances * (shifts - np.einsum("dt,dt->d", chances, shifts)[:, None])


def compare(
    tables: Sequence[Cells], estimates: Sequence[Estimates], topics: Sequence[int], names: Sequence[str]
) -> Iterator[Difference]:
    comparisons = len(topics) * sum(len(found.pairs) for found in estimates)
    for cells, found in zip(tables, estimates, strict=True):
        grouping, numbers = cells.groupings[0], np.stack(found.differences(comparisons), axis=2).tolist()
        for (first, second), rows in zip(found.pairs, numbers, strict=True):
            group, versus = (grouping.levels[cells.keys[cell]].label for cell in (second, first))
            labels = grouping.name, group, versus
            for row, (gap, low, high, p) in enumerate(rows):
                shares = found.shares[[second, first], row].tolist()
                yield Difference(*labels, topics[row], gap, low, high, p, low > 0 or high < 0, names[row], *shares)
