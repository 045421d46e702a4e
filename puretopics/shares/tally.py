"""Shares as plain weighted means, so that groups can be adjusted and lines fitted as for a column of zeros and ones.

Each document gets an amount of each topic: its group's share, plus its own influence on that share. For a document
whose topic is sure, that is 1 or 0. For doubtful ones it undoes the confusion between the topics, so that the mean over
any part of the group estimates that part's share, however small the part is. A fit of the part's own would be biased.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from puretopics.shares.cells import Cells
from puretopics.shares.clusters import Parts, gather_parts
from puretopics.shares.intervals import GroupEstimate
from puretopics.shares.weights import sums_by
from puretopics.storage.spool import Spool


@dataclass(frozen=True, eq=False)
class Tally:
    """Sums by cell, where a cell is a group's part in one stratum. Without adjustment there is one stratum."""

    #: (cells,): each one's group and stratum, its documents that have a topic, and its scorable units.
    groups: np.ndarray
    strata: np.ndarray
    documents: np.ndarray
    sizes: np.ndarray
    #: (cells,), and (cells, topics): the share in a cell is its amount over its mass.
    masses: np.ndarray
    amounts: np.ndarray
    #: (draws, cells, topics): errors in the amounts that the topics cause.
    draws: np.ndarray
    #: Gives the units, each as a part of its cluster. A part's group is its cell, and its size is its mass.
    units: Callable[[], Iterable[Parts]]
    is_clustered: bool

    def clusters(self) -> Iterable[Parts]:
        """Buckets of whole clusters."""
        return self._gathered if self.is_clustered else self.units()

    @cached_property
    def _gathered(self) -> Spool[Parts]:
        spool: Spool[Parts] = Spool()
        for parts in gather_parts(self.units()):
            spool.append(parts)
        return spool


def make_tally(
    values: Callable[[], Iterable[np.ndarray]],
    groups: Cells,
    cells: Cells,
    fit: GroupEstimate,
    draws: np.ndarray,
    *,
    is_clustered: bool,
) -> Tally:
    """`cells` divide the `groups`, for which the `fit` was made. `draws` are each cell's part in its errors."""
    homes = cells.place_in(groups)
    mean_weight = np.average(cells.mean_weights, weights=cells.sizes)
    scales = cells.mean_weights / mean_weight
    shares = fit.shares

    def list_units() -> Iterator[Parts]:
        for rows in cells.label(values)():
            own = homes[rows.groups]
            weights = rows.survey_weights * scales[rows.groups]
            presence, kept = fit.presence(rows.values, own)
            influence = fit.influence(own, fit.residuals(rows.values, own)) * (kept * groups.sizes[own])[:, None]
            amounts = presence[:, None] * shares[own] + influence
            yield Parts(rows.clusters, rows.groups, weights * presence, weights[:, None] * amounts)

    n_cells = len(homes)
    masses = np.zeros(n_cells)
    amounts = np.zeros((n_cells, shares.shape[1]))
    for parts in list_units():
        masses += np.bincount(parts.groups, parts.sizes, n_cells)
        amounts += sums_by(parts.groups, n_cells, parts.sums)
    group_masses = np.bincount(homes, masses)
    # A draw is a change in the group's share, for weights whose mean in the cell is 1.
    to_amounts = group_masses[homes] * cells.mean_weights / groups.mean_weights[homes]
    strata = np.unique(cells.places[:, len(groups.groupings) :], axis=0, return_inverse=True)[1].ravel()
    return Tally(
        groups=homes,
        strata=strata,
        documents=cells.documents,
        sizes=cells.sizes,
        masses=masses,
        amounts=amounts,
        draws=draws * to_amounts[:, None],
        units=list_units,
        is_clustered=is_clustered,
    )
