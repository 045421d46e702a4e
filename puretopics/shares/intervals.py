"""Intervals for shares and for their differences, from a cluster-robust variance and the topics' own errors."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import ndtr, ndtri, stdtrit

from puretopics.shares.weights import Blocks, GroupWeights, responsibilities, sums_by
from puretopics.storage.spool import Spool

_Z = float(ndtri(0.975))
#: The numbers that one bucket of clusters holds.
_BUCKET = 4_000_000

#: For some clusters, a row for each one's part in a group: the cluster, the group, its size and its residuals.
Parts = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class Estimates:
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
        p, n = self.shares, self._size(0.025)
        centre, half = p + _Z**2 / (2 * n), _Z * np.sqrt(p * (1 - p) / n + (_Z / (2 * n)) ** 2)
        low, high = ((centre + side * half) / (1 + _Z**2 / n) for side in (-1, 1))
        return np.clip(low, 0, p), np.clip(high, p, 1)

    def differences(self, comparisons: int) -> tuple[np.ndarray, ...]:
        """(pairs, topics) each: the second share less the first, its limits, and its p-value.

        They are Agresti and Caffo's, with Bonferroni's allowance for this many comparisons.
        """
        first, second = self.pairs.T
        tail = 0.025 / max(comparisons, 1)
        n = self._size(tail)
        p = (self.shares * n + 1) / (n + 2)
        errors = np.sqrt(p * (1 - p) / (n + 2))
        error = np.sqrt(
            errors[first] ** 2 + errors[second] ** 2 - 2 * self.correlation * errors[first] * errors[second]
        )
        difference, centre = self.shares[second] - self.shares[first], p[second] - p[first]
        half = -ndtri(tail) * error
        low, high = np.clip(centre - half, -1, difference), np.clip(centre + half, difference, 1)
        chance = np.minimum(2 * comparisons * ndtr(-np.abs(centre) / error), 1)
        return difference, low, high, np.where((low > 0) | (high < 0), chance, np.maximum(chance, 0.05))

    def _size(self, tail: float) -> np.ndarray:
        freedom = np.maximum(self.balanced - 1, 1e-2)[:, None]
        return np.maximum(self.effective * (ndtri(tail) / stdtrit(freedom, tail)) ** 2, self.least)


def estimate(
    blocks: Blocks, clusters: Iterable[np.ndarray] | None, fit: GroupWeights, draws: np.ndarray, pairs: np.ndarray
) -> Estimates:
    """`clusters` gives each block's clusters. `draws` is (draws, groups, topics): errors that the topics cause."""
    shares, groups = fit.shares, len(fit.weights)
    sizes, alone = np.zeros(groups), np.zeros(shares.shape)
    for likelihoods, codes in blocks():
        residuals = responsibilities(likelihoods, fit.weights[codes]) - fit.weights[codes]
        alone += sums_by(codes, groups, fit.influence(codes, residuals) ** 2)
        sizes += np.bincount(codes, minlength=groups)
    variance, units, squares, covariance = alone, sizes, sizes, np.zeros((len(pairs), fit.kept))
    if clusters is not None:
        variance, units, squares = np.zeros(shares.shape), np.zeros(groups), np.zeros(groups)
        for keys, codes, members, residuals in _whole_clusters(blocks, clusters, fit, int(sizes.sum())):
            influence = fit.influence(codes, residuals)
            variance += sums_by(codes, groups, influence**2)
            units += np.bincount(codes, minlength=groups)
            squares += np.bincount(codes, members**2, groups)
            rows = np.unique(keys, return_inverse=True)[1]
            if len(pairs) and rows.max() + 1 < len(rows):  # Some cluster lies in several groups.
                for topic in range(fit.kept):
                    table = csr_matrix((influence[:, topic], (rows, codes)), (len(rows), groups))
                    covariance[:, topic] += np.asarray((table.T @ table).tocsr()[pairs[:, 0], pairs[:, 1]]).ravel()
    balanced = sizes**2 / squares
    of_topics = (draws**2).mean(0)
    covariance += sum(draw[pairs[:, 0]] * draw[pairs[:, 1]] for draw in draws) / len(draws)
    variance = variance * (balanced / np.maximum(balanced - 1, 1e-9))[:, None] + of_topics
    independent = _effective(shares, alone + of_topics, sizes, sizes)
    effective = np.minimum(_effective(shares, variance, sizes, balanced), independent)
    correlation = covariance / np.sqrt(variance[pairs[:, 0]] * variance[pairs[:, 1]] + 1e-300)
    # A cluster whose documents all share a topic is one sure document, but a lone document may be less than that.
    least = np.minimum(independent, balanced[:, None])
    effective = np.where(units[:, None] > 1, effective, least)
    return Estimates(shares, effective, units, balanced, least, pairs, np.clip(correlation, -0.95, 0.95))


def _effective(shares: np.ndarray, variance: np.ndarray, sizes: np.ndarray, units: np.ndarray) -> np.ndarray:
    """A share near 0 or 1 shows nothing of its own variance, and so borrows the ratio of the group's other topics."""
    binomial, little = shares * (1 - shares), 1 / sizes[:, None]
    pooled = (binomial.sum(1, keepdims=True) + little) / (variance.sum(1, keepdims=True) + little / units[:, None])
    return np.minimum((binomial + 1 / pooled) / (variance + 1 / pooled**2), sizes[:, None])


def _whole_clusters(blocks: Blocks, clusters: Iterable[np.ndarray], fit: GroupWeights, size: int) -> Iterator[Parts]:
    """A cluster's rows may lie anywhere in the input, so they are gathered in buckets on disk."""
    buckets = size * fit.weights.shape[1] // _BUCKET + 1
    spool: Spool[Parts] = Spool()
    for (likelihoods, codes), keys in zip(blocks(), clusters, strict=True):
        residuals = responsibilities(likelihoods, fit.weights[codes]) - fit.weights[codes]
        spool.append(_summed(keys, codes, np.ones(len(keys)), residuals))
    for bucket in range(buckets):
        pieces = [[field[parts[0] % buckets == bucket] for field in parts] for parts in spool]
        if any(len(piece[0]) for piece in pieces):
            yield _summed(*map(np.concatenate, zip(*pieces, strict=True)))


def _summed(keys: np.ndarray, codes: np.ndarray, members: np.ndarray, residuals: np.ndarray) -> Parts:
    ranks = np.unique(keys, return_inverse=True)[1]
    _, first, rows = np.unique(ranks * (int(codes.max()) + 1) + codes, return_index=True, return_inverse=True)
    return keys[first], codes[first], np.bincount(rows, members), sums_by(rows, len(first), residuals)
