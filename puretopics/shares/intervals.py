"""Intervals for shares and for their differences, from a cluster-robust variance and the topics' own errors."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import ndtr, ndtri, stdtrit

from puretopics.model.top_words import wilson_interval
from puretopics.shares.clusters import Parts, gather_parts, sum_parts
from puretopics.shares.weights import Blocks, sums_by

#: What a 95% interval leaves out on each side.
TAIL = 0.025


class GroupEstimate(Protocol):
    """The groups' shares, and how each document bears on them."""

    @property
    def shares(self) -> np.ndarray:
        """(groups, topics)"""

    def presence(self, block: np.ndarray, groups: np.ndarray, /) -> tuple[np.ndarray, np.ndarray]:
        """How far each document is one of those that the shares are of; and the mean of that in its group."""

    def residuals(self, block: np.ndarray, groups: np.ndarray, /) -> np.ndarray:
        """For each document of one of the `Blocks`, how it differs from its group."""

    def influence(self, groups: np.ndarray, changes: np.ndarray, /) -> np.ndarray:
        """(rows, topics): what each row's sum of residuals does to its group's shares."""


@dataclass(frozen=True, eq=False)
class ShareErrors:
    """The groups' shares, with what is needed to say how far off they may be."""

    #: (groups, topics): the shares, and the number of plain independent documents that would tell as much.
    shares: np.ndarray
    effective: np.ndarray
    #: (groups,): the independent units, and their number allowing for unequal sizes.
    clusters: np.ndarray
    balanced: np.ndarray
    #: (groups, topics): the effective number if all of a cluster's documents always had one topic.
    least: np.ndarray
    #: (pairs, 2) groups, and the (pairs, topics) correlation of their errors.
    pairs: np.ndarray
    correlation: np.ndarray

    def intervals(self) -> tuple[np.ndarray, np.ndarray]:
        """Wilson's, widened by Student's t where clusters are few."""
        return wilson_interval(self.shares, self._size(TAIL))

    def differences(self, comparisons: int) -> tuple[np.ndarray, ...]:
        """(pairs, topics) each: the second share less the first, its limits, and its p-value.

        They are Agresti and Caffo's, with Bonferroni's allowance for this many comparisons.
        """
        first, second = self.pairs.T
        tail = TAIL / max(comparisons, 1)
        n = self._size(tail)
        p = (self.shares * n + 1) / (n + 2)
        errors = np.sqrt(p * (1 - p) / (n + 2))
        error = np.sqrt(
            errors[first] ** 2 + errors[second] ** 2 - 2 * self.correlation * errors[first] * errors[second]
        )
        difference = self.shares[second] - self.shares[first]
        centre = p[second] - p[first]
        half = -ndtri(tail) * error
        low = np.clip(centre - half, -1, difference)
        high = np.clip(centre + half, difference, 1)
        chance = np.minimum(2 * comparisons * ndtr(-np.abs(centre) / error), 1)
        is_clear = (low > 0) | (high < 0)
        return difference, low, high, np.where(is_clear, chance, np.maximum(chance, 2 * TAIL))

    def _size(self, tail: float) -> np.ndarray:
        """The effective number, less what makes a normal interval as wide as Student's."""
        freedom = np.maximum(self.balanced - 1, 1e-2)[:, None]
        return np.maximum(self.effective * (ndtri(tail) / stdtrit(freedom, tail)) ** 2, self.least)


class Scatter(NamedTuple):
    """How the independent units, be they documents or clusters, scatter about their groups' shares."""

    #: (groups, topics), and (pairs, topics): the sums of the squares and of the products of their influences.
    variance: np.ndarray
    covariance: np.ndarray
    #: (groups,): their number, and the sum of their squared weights, where a document's is 1 on average.
    units: np.ndarray
    squares: np.ndarray

    @classmethod
    def zeros(cls, shares: np.ndarray, n_pairs: int) -> "Scatter":
        n_groups, n_topics = shares.shape
        return cls(np.zeros(shares.shape), np.zeros((n_pairs, n_topics)), np.zeros(n_groups), np.zeros(n_groups))

    def add(self, other: "Scatter") -> None:
        for total, part in zip(self, other, strict=True):
            total += part


def measure_errors(
    blocks: Blocks, fit: GroupEstimate, draws: np.ndarray, pairs: np.ndarray, *, is_clustered: bool
) -> ShareErrors:
    """`draws` is (draws, groups, topics): errors that the topics cause."""
    alone = _scatter_documents(blocks, fit, pairs)
    scatter = _scatter_clusters(blocks, fit, pairs) if is_clustered else alone
    return combine_errors(fit.shares, alone, scatter, draws, pairs)


def combine_errors(
    shares: np.ndarray, alone: Scatter, scatter: Scatter, draws: np.ndarray, pairs: np.ndarray
) -> ShareErrors:
    """`alone` is the scatter of the documents, and `scatter` that of the independent units."""
    first, second = pairs.T
    sizes = alone.units
    balanced = sizes**2 / scatter.squares
    bessel = balanced / np.maximum(balanced - 1, 1e-9)

    of_topics = (draws**2).mean(0)
    variance = scatter.variance * bessel[:, None] + of_topics
    covariance = scatter.covariance + sum(draw[first] * draw[second] for draw in draws) / len(draws)
    correlation = np.clip(covariance / np.sqrt(variance[first] * variance[second] + 1e-300), -0.95, 0.95)

    independent = _count_effective(shares, alone.variance + of_topics, sizes, sizes**2 / alone.squares)
    effective = np.minimum(_count_effective(shares, variance, sizes, balanced), independent)
    # A cluster whose documents all share a topic is one sure document, but a lone document may be less than that.
    least = np.minimum(independent, balanced[:, None])
    effective = np.where(scatter.units[:, None] > 1, effective, least)
    return ShareErrors(shares, effective, scatter.units, balanced, least, pairs, correlation)


def _count_effective(shares: np.ndarray, variance: np.ndarray, sizes: np.ndarray, units: np.ndarray) -> np.ndarray:
    """A share near 0 or 1 shows nothing of its own variance, and so borrows the ratio of the group's other topics."""
    binomial = shares * (1 - shares)
    little = 1 / sizes[:, None]
    pooled = (binomial.sum(1, keepdims=True) + little) / (variance.sum(1, keepdims=True) + little / units[:, None])
    return np.minimum((binomial + 1 / pooled) / (variance + 1 / pooled**2), sizes[:, None])


def _scatter_documents(blocks: Blocks, fit: GroupEstimate, pairs: np.ndarray) -> Scatter:
    n_groups = len(fit.shares)
    total = Scatter.zeros(fit.shares, len(pairs))
    for values, groups, weights, _ in blocks():
        influence = fit.influence(groups, fit.residuals(values, groups))
        total.variance[:] += sums_by(groups, n_groups, influence**2, weights**2)
        total.units[:] += np.bincount(groups, minlength=n_groups)
        total.squares[:] += np.bincount(groups, weights**2, n_groups)
    return total


def _scatter_clusters(blocks: Blocks, fit: GroupEstimate, pairs: np.ndarray) -> Scatter:
    total = Scatter.zeros(fit.shares, len(pairs))
    for parts in gather_parts(_list_residuals(blocks, fit)):
        influences = parts._replace(sums=fit.influence(parts.groups, parts.sums))
        total.add(scatter_influences(influences, len(fit.shares), pairs))
    return total


def _list_residuals(blocks: Blocks, fit: GroupEstimate) -> Iterator[Parts]:
    for values, groups, weights, clusters in blocks():
        yield Parts(clusters, groups, weights, weights[:, None] * fit.residuals(values, groups))


def scatter_influences(influences: Parts, n_groups: int, pairs: np.ndarray) -> Scatter:
    """Of whole clusters."""
    parts = sum_parts(influences)
    covariance = np.zeros((len(pairs), parts.sums.shape[1]))
    clusters, rows = np.unique(parts.clusters, return_inverse=True)
    some_span_groups = len(clusters) < len(rows)
    if len(pairs) and some_span_groups:
        for topic, influence in enumerate(parts.sums.T):
            table = csr_matrix((influence, (rows, parts.groups)), (len(clusters), n_groups))
            covariance[:, topic] = np.asarray((table.T @ table).tocsr()[pairs[:, 0], pairs[:, 1]]).ravel()
    return Scatter(
        variance=sums_by(parts.groups, n_groups, parts.sums**2),
        covariance=covariance,
        units=np.bincount(parts.groups, minlength=n_groups).astype(float),
        squares=np.bincount(parts.groups, parts.sizes**2, n_groups),
    )
