"""Compare groups at equal values of other columns: each group's share in one standard mix of the strata.

A stratum's weight in the mix is the harmonic mean of the groups' sizes there. So strata that one group lacks have
none, and those where one is thin add little noise. For two groups, the difference is then the coefficient of a
regression with a term for each stratum.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from puretopics.shares.clusters import Parts, number_pairs
from puretopics.shares.intervals import Scatter, ShareErrors, combine_errors, scatter_influences
from puretopics.shares.tally import Tally
from puretopics.shares.weights import rows_by_group

#: No residual is taken to have lost more of its variance than this to the fit.
_MOST_LEVERAGE = 0.95


class Standardised:
    """Some groups, in the strata that they all have."""

    def __init__(self, tally: Tally, cells: np.ndarray) -> None:
        """`cells` is (groups, strata): indices into the tally, in the order of its groups and of its strata."""
        self.cells = cells
        self.groups = tally.groups[cells[:, 0]]
        self.documents = tally.documents[cells].sum(1)
        self._tally = tally
        self._strata = tally.strata[cells[0]]
        self._masses = tally.masses[cells]
        self._sizes = tally.sizes[cells].sum(1)
        standard = 1 / (1 / self._masses).sum(0)
        self._standard = standard / standard.sum()
        #: (groups, strata): what one unit of mass counts for in its group's share.
        self._factors = self._standard / self._masses
        amounts = tally.amounts[cells]
        self._means = np.einsum("gs,gst->gt", self._factors, amounts)
        #: (strata, topics): how far each stratum lies from its groups' means.
        self._effects = (amounts.sum(0) - self._masses.T @ self._means) / self._masses.sum(0)[:, None]
        self._pairs = np.array([[0, 1]]) if len(cells) == 2 else np.empty((0, 2), int)

    def start_scatter(self) -> Scatter:
        return Scatter.zeros(self._means, len(self._pairs))

    def add_scatter(self, total: Scatter, parts: Parts, *, are_clusters: bool) -> None:
        """`parts` are of these groups. Residuals are from a fit of groups plus strata, so that a cell may be of one."""
        strata = self._tally.strata[parts.groups]
        parts = parts.take(np.isin(strata, self._strata))
        if not len(parts.groups):
            return
        groups = np.searchsorted(self.groups, self._tally.groups[parts.groups])
        strata = np.searchsorted(self._strata, self._tally.strata[parts.groups])
        clusters = parts.clusters if are_clusters else np.arange(len(groups))
        residuals = parts.sums - parts.sizes[:, None] * (self._means[groups] + self._effects[strata])
        factors = self._factors[groups, strata]
        leverage = self._find_leverage(clusters, groups, strata, parts.sizes)
        influence = residuals * (factors / np.sqrt(1 - leverage))[:, None]
        sizes = factors * parts.sizes * self._sizes[groups]
        total.add(scatter_influences(Parts(clusters, groups, sizes, influence), len(self.groups), self._pairs))

    def finish(self, alone: Scatter, together: Scatter) -> ShareErrors:
        draws = np.einsum("gs,dgst->dgt", self._factors, self._tally.draws[:, self.cells])
        return combine_errors(np.clip(self._means, 0, 1), alone, together, draws, self._pairs)

    def _find_leverage(
        self, clusters: np.ndarray, groups: np.ndarray, strata: np.ndarray, masses: np.ndarray
    ) -> np.ndarray:
        """The part of each residual's variance that the stratum's effect has taken up.

        That is the cluster's part of the stratum, except as far as it is in the other groups too: what those have
        in common does not bear on a difference.
        """
        _, rows = number_pairs(clusters, strata)
        in_cell = self._masses[groups, strata]
        in_stratum = self._masses.sum(0)[strata]
        of_others = (np.bincount(rows, masses)[rows] - masses) / np.maximum(in_stratum - in_cell, 1e-300)
        leverage = (masses - of_others * in_cell) / in_stratum * (1 - self._standard[strata])
        return np.clip(leverage, 0, _MOST_LEVERAGE)


class Adjustment:
    def __init__(self, tally: Tally) -> None:
        self._tally = tally
        #: (groups, strata): the documents, and the index of each cell that has any.
        self.documents = np.zeros((tally.groups.max() + 1, tally.strata.max() + 1), np.int32)
        self.documents[tally.groups, tally.strata] = tally.documents
        self._cells = np.zeros(self.documents.shape, np.int32)
        self._cells[tally.groups, tally.strata] = np.arange(len(tally.groups))

    def standardise(self, groups: Sequence[int]) -> Standardised:
        """The groups are in ascending order, and have a stratum in common."""
        return Standardised(self._tally, self._cells[groups][:, self.documents[groups].all(0)])

    def measure_errors(self, comparisons: Sequence[Standardised]) -> list[ShareErrors]:
        alone = self._scatter(comparisons, self._tally.units(), are_clusters=False)
        together = alone
        if self._tally.is_clustered:
            together = self._scatter(comparisons, self._tally.clusters(), are_clusters=True)
        return list(map(Standardised.finish, comparisons, alone, together))

    def _scatter(
        self, comparisons: Sequence[Standardised], buckets: Iterable[Parts], *, are_clusters: bool
    ) -> list[Scatter]:
        totals = [comparison.start_scatter() for comparison in comparisons]
        for parts in buckets:
            rows = dict(rows_by_group(self._tally.groups[parts.groups]))
            for comparison, total in zip(comparisons, totals, strict=True):
                if own := [rows[group] for group in comparison.groups if group in rows]:
                    comparison.add_scatter(total, parts.take(np.concatenate(own)), are_clusters=are_clusters)
        return totals
