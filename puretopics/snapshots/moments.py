"""m-snapshots seen through coins.

A direction gives every word a number b, and so every topic a bias b·p. The j-th moment of the bias is
estimated, without error in expectation, by the mean product of b over all j-token subsets of a document:
e[j] / C(n, j), where e[j] is the elementary symmetric polynomial of b over its n tokens. Newton's identities
give e from sums of powers of b. They cancel at high order, but in float64 far less than the moments' own noise.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb
from typing import Any

import numpy as np

from puretopics.shards.entries import Entries
from puretopics.shards.shard import Corpus, Shard
from puretopics.snapshots.centring import Loadings, Shifts, find_shifts
from puretopics.snapshots.weighting import RawCounts, Weighting, document_weights

#: Directions are taken a few at a time, so that a shard's tables hold about this many numbers.
_CELLS = 2_000_000


@dataclass(frozen=True)
class Snapshots:
    """The documents that have `length` words or more, each averaged over its subsets of any size up to it.

    One set of documents serves all orders, so that the moments belong to one mixture. A bias is taken without the
    shift of its document's stratum.
    """

    corpus: Corpus
    length: int
    weighting: Weighting = RawCounts()
    membership: Loadings | None = None

    def moments(self, directions: np.ndarray) -> np.ndarray:
        """(directions, length + 1): the moments of the bias along each column of (words, directions)."""
        return self._moments(directions, covariance=False)[0]

    def moments_with_covariance(self, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The moments, and the (directions, length + 1, length + 1) covariance of that estimate."""
        return self._moments(directions, covariance=True)

    def word_moments(self, directions: np.ndarray, polynomials: np.ndarray) -> np.ndarray:
        """(words, directions): E[word × polynomial(bias)], from ascending (directions, ≤ length) terms."""
        directions = directions.astype(np.float32)
        sums, total = self.corpus.sum(_word_moments, self._select(directions), directions, polynomials)
        return sums / np.maximum(total, 1e-300)

    def _moments(self, directions: np.ndarray, *, covariance: bool) -> tuple[np.ndarray, np.ndarray]:
        directions = directions.astype(np.float32)
        sums, squares = self.corpus.sum(_moments, self._select(directions), directions, covariance)
        total = np.maximum(sums[:, :1], 1e-100)
        moments = sums / total
        moments[:, 0] = 1
        if not covariance:
            return moments, squares
        centring = np.eye(self.length + 1) - moments[:, :, None] * np.eye(self.length + 1)[0]
        return moments, centring @ squares @ centring.transpose(0, 2, 1) / total[:, :, None] ** 2

    def _select(self, directions: np.ndarray) -> "_Selection":
        shifts = find_shifts(self.corpus, directions, self.weighting, self.membership, of_tokens=True)
        return _Selection(self.length, self.weighting, self.membership, shifts)


@dataclass(frozen=True)
class _Selection:
    """`Snapshots` without the corpus, which is not to be sent to the shards."""

    length: int
    weighting: Weighting
    membership: Loadings | None
    shifts: Shifts

    def of(self, shard: Shard, directions: int) -> tuple[Entries, np.ndarray, np.ndarray]:
        """The tokens, the documents' lengths, and their (documents, directions) weights."""
        tokens = self.weighting.tokens(shard)
        lengths = tokens.document_sums()
        weights = np.where(lengths >= self.length, document_weights(lengths), 0).astype(np.float32)[:, None]
        if self.membership is not None:
            weights = weights * self.membership.table(shard)
        return (
            tokens.with_values(tokens.values.astype(float)),
            lengths,
            np.broadcast_to(weights, (len(lengths), directions)),
        )

    def groups(self, tokens: Entries, directions: int) -> Iterator[slice]:
        """The directions, a few at a time."""
        step = max(_CELLS // ((self.length + 1) * max(*tokens.matrix.shape, 1)), 8)
        return (slice(first, first + step) for first in range(0, directions, step))


def _symmetric(tokens: Entries, b: np.ndarray, order: int) -> np.ndarray:
    """(order + 1, documents, directions): e[j] over each document, for the (own words, directions) values b."""
    e = np.empty((order + 1, tokens.matrix.shape[0], b.shape[1]))
    e[0] = 1
    power = b
    signed_sums = []
    for j in range(1, order + 1):
        signed_sums.append(tokens.matrix @ power)
        power = power * -b
        e[j] = signed_sums[-1]
        for i in range(1, j):
            e[j] += e[j - i] * signed_sums[i - 1]
        e[j] /= j
    return e


def _inverse_binomials(n: np.ndarray, order: int) -> np.ndarray:
    """(order + 1, documents): 1 / C(n, j); anything finite where n is below j."""
    steps = np.arange(order)[:, None]
    return np.cumprod(np.vstack([np.ones(len(n)), (steps + 1) / np.maximum(n - steps, 1)]), axis=0)


def _shift_moments(moments: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """From the (order + 1, documents, directions) moments of a bias to those of the bias less `shifts`."""
    orders = range(len(moments))
    return np.stack([sum(comb(j, i) * (-shifts) ** (j - i) * moments[i] for i in range(j + 1)) for j in orders])


def _shift_polynomials(terms: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """From the ascending terms of a polynomial in the bias less `shifts` to its terms in the bias."""
    size = len(terms)
    return np.stack([sum(comb(j, i) * (-shifts) ** (j - i) * terms[j] for j in range(i, size)) for i in range(size)])


def _moments(shard: Shard, selection: _Selection, directions: np.ndarray, covariance: bool) -> tuple[Any, ...]:
    """The weighted sums of the documents' own moments and, if asked, of the products of those."""
    count = directions.shape[1]
    size = selection.length + 1
    tokens, lengths, weights = selection.of(shard, count)
    inverses = _inverse_binomials(lengths, selection.length)[:, :, None]
    sums = np.zeros((count, size))
    squares = np.zeros((count, size, size))
    for group in selection.groups(tokens, count):
        terms = _symmetric(tokens, directions[tokens.words, group].astype(float), selection.length)
        terms *= inverses
        if selection.shifts is not None:
            terms = _shift_moments(terms, selection.shifts[shard.strata, group].astype(float))
        terms *= weights[:, group]
        sums[group] = terms.sum(1).T
        if covariance:
            by_direction = np.ascontiguousarray(terms.transpose(2, 0, 1))
            squares[group] = by_direction @ by_direction.transpose(0, 2, 1)
    return sums, squares


def _word_moments(
    shard: Shard, selection: _Selection, directions: np.ndarray, polynomials: np.ndarray
) -> tuple[Any, ...]:
    """The weighted sums for `Snapshots.word_moments`, and the total weight.

    Without one token of value b, e[j] becomes the sum over i of (-b)^i e[j - i]. So what a document adds for a
    word is a polynomial in that word's b, which Horner's rule evaluates.
    """
    count, size = polynomials.shape
    tokens, lengths, weights = selection.of(shard, count)
    inverses = (_inverse_binomials(lengths - 1, size - 1) / np.maximum(lengths, 1))[:, :, None]
    sums = np.zeros((len(tokens.words), count))
    for group in selection.groups(tokens, count):
        b = directions[tokens.words, group].astype(float)
        e = _symmetric(tokens, b, size - 1)
        terms = polynomials[group].T[:, None]
        if selection.shifts is not None:
            terms = _shift_polynomials(terms, selection.shifts[shard.strata, group].astype(float))
        terms = inverses * terms * weights[:, group]
        total = tokens.scatter(terms[-1])
        for i in reversed(range(size - 1)):
            total = tokens.scatter(np.einsum("jdt,jdt->dt", terms[i:], e[: size - i])) - b * total
        sums[:, group] = total
    return shard.word_rows(sums), weights.sum(0, dtype=float)
