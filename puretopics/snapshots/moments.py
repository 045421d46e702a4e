"""m-snapshots seen through coins.

A direction gives every word a number b, and so every topic a bias b·p. The j-th moment of the bias is
estimated, without error in expectation, by the mean product of b over all j-token subsets of a document:
e[j] / C(n, j), where e[j] is the elementary symmetric polynomial of b over its n tokens. Tokens are
multiplied in one at a time, because Newton's identities cancel badly at high order.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.shards.lanes import LANES, kernel, multiply_lanes, padded, padded_width
from puretopics.shards.shard import Corpus, Entries, Shard
from puretopics.snapshots.pairs import document_weights

#: Gives a shard's (documents, directions) table of how much each document counts along each direction.
Membership = Callable[[Shard, int], np.ndarray]


@dataclass(frozen=True)
class Snapshots:
    """The documents that have `length` words or more, each averaged over its subsets of any size up to it.

    One set of documents serves all orders, so that the moments belong to one mixture.
    """

    corpus: Corpus
    length: int
    #: Count each word once a document, as suits real text.
    once: bool = False
    membership: Membership | None = None

    def moments(self, directions: np.ndarray) -> np.ndarray:
        """(directions, length + 1): the moments of the bias along each column of (words, directions)."""
        return self._moments(directions, False)[0]

    def moments_with_covariance(self, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The moments, and the (directions, length + 1, length + 1) covariance of that estimate."""
        return self._moments(directions, True)

    def word_moments(self, directions: np.ndarray, polynomials: np.ndarray) -> np.ndarray:
        """(words, directions): E[word × polynomial(bias)], from ascending (directions, ≤ length) terms."""
        count = directions.shape[1]
        terms = np.zeros((polynomials.shape[1], padded_width(count)))
        terms[:, :count] = polynomials.T
        sums, total = self.corpus.sum(_word_moments, self._terms(), padded(directions), terms)
        return sums[:, :count] / np.maximum(total[:count], 1e-300)

    def _moments(self, directions: np.ndarray, spread: bool) -> tuple[np.ndarray, np.ndarray]:
        sums, squares = self.corpus.sum(_moments, self._terms(), padded(directions), spread)
        sums, squares = sums.T[: directions.shape[1]], squares.T[: directions.shape[1]]
        total = np.maximum(sums[:, :1], 1e-100)
        moments = sums / total
        moments[:, 0] = 1
        if not spread:
            return moments, squares
        centring = np.eye(self.length + 1) - moments[:, :, None] * np.eye(self.length + 1)[0]
        return moments, centring @ squares @ centring.transpose(0, 2, 1) / total[:, :, None] ** 2

    def _terms(self) -> tuple[int, bool, Membership | None]:
        return self.length, self.once, self.membership


def _view(
    shard: Shard, terms: tuple[int, bool, Membership | None], width: int
) -> tuple[Entries, np.ndarray, np.ndarray]:
    """The tokens, the documents' lengths, and their (documents, directions) weights."""
    length, once, membership = terms
    entries, lengths = shard.entries(), shard["lengths"]
    if once:
        entries = entries._replace(values=np.ones_like(entries.values))
        lengths = np.diff(entries.starts).astype(float)
    weights = (document_weights(lengths) * (lengths >= length)).astype(np.float32)[:, None]
    shares = np.ones((1, width), np.float32) if membership is None else membership(shard, width)
    return entries, lengths, weights * shares


def _moments(shard: Shard, terms: Any, directions: np.ndarray, spread: bool) -> tuple[Any, ...]:
    return _sum_moments(*_view(shard, terms, directions.shape[1]), directions, terms[0], spread)


def _word_moments(shard: Shard, terms: Any, directions: np.ndarray, polynomials: np.ndarray) -> tuple[Any, ...]:
    entries, lengths, weights = _view(shard, terms, directions.shape[1])
    sums = _sum_word_moments(entries, lengths, weights, directions, polynomials)
    return shard.word_rows(sums), weights.sum(0, dtype=float)


@kernel
def _symmetric(entries: Entries, document: int, directions: np.ndarray, e: np.ndarray) -> None:
    """Fill e[:-1] with the elementary symmetric polynomials of b over a document; e[-1] is scratch."""
    starts, columns, words, values = entries
    order, width = len(e) - 2, e.shape[1]
    for j in range(order + 1):
        for t in range(width):
            e[j, t] = j == 0
    for at in range(starts[document], starts[document + 1]):
        row, count = words[columns[at]] * width, np.float64(values[at])
        for j in range(order, 0, -1):
            # All of a word's repeats at once: times (1 + b x)^count, by Horner's rule.
            deepest = j if count >= j or count != int(count) else int(count)
            inner = (j - deepest) * width
            for i in range(deepest, 0, -1):
                factor = count if i == 1 else (count - i + 1) / i
                to, base = (j if i == 1 else order + 1) * width, (j - i + 1) * width
                for t in range(0, width, LANES):
                    multiply_lanes(e, to + t, e, base + t, factor, directions, row + t, e, inner + t)
                inner = to


@kernel
def _sum_moments(
    entries: Entries,
    lengths: np.ndarray,
    weights: np.ndarray,
    directions: np.ndarray,
    order: int,
    spread: bool,
) -> tuple[np.ndarray, np.ndarray]:
    width = directions.shape[1]
    e, sums = np.zeros((order + 2, width)), np.zeros((order + 1, width))
    squares = np.zeros((order + 1, order + 1, width))
    for document in range(len(lengths)):
        n = lengths[document]
        if n < order:
            continue
        _symmetric(entries, document, directions, e)
        inverse = 1.0  # 1 / C(n, j)
        for j in range(order + 1):
            for t in range(width):
                e[j, t] *= inverse * weights[document, t]
                sums[j, t] += e[j, t]
            inverse *= (j + 1) / max(n - j, 1e-9)
        for i in range(order + 1 if spread else 0):
            for j in range(order + 1):
                for t in range(0, width, LANES):
                    at = (i * (order + 1) + j) * width + t
                    multiply_lanes(squares, at, squares, at, 1.0, e, i * width + t, e, j * width + t)
    return sums, squares


@kernel
def _sum_word_moments(
    entries: Entries,
    lengths: np.ndarray,
    weights: np.ndarray,
    directions: np.ndarray,
    polynomials: np.ndarray,
) -> np.ndarray:
    """Without one token of value b, e[j] becomes the sum over i of (-b)^i e[j - i].

    So what a document adds for a word is a polynomial in that word's b, with coefficients `in_b`.
    """
    starts, columns, words, values = entries
    size, width = polynomials.shape
    e, in_b = np.zeros((size + 1, width)), np.zeros((size + 1, width))
    sums = np.zeros((len(words), width))
    for document in range(len(lengths)):
        n = lengths[document]
        if n < size:
            continue
        _symmetric(entries, document, directions, e)
        inverse = 1 / n  # 1 / (n C(n - 1, j))
        for j in range(size):
            for t in range(width):
                in_b[j, t] = 0
            for i in range(j + 1):
                for t in range(0, width, LANES):
                    at = i * width + t
                    multiply_lanes(in_b, at, in_b, at, inverse, polynomials, j * width + t, e, (j - i) * width + t)
            inverse *= (j + 1) / max(n - 1 - j, 1e-9)
        for at in range(starts[document], starts[document + 1]):
            row, to, count = words[columns[at]] * width, columns[at] * width, values[at]
            inner = (size - 1) * width
            for i in range(size - 2, -1, -1):
                for t in range(0, width, LANES):
                    multiply_lanes(
                        in_b,
                        size * width + t,
                        in_b,
                        i * width + t,
                        -1.0,
                        directions,
                        row + t,
                        in_b,
                        inner + t,
                    )
                inner = size * width
            for t in range(0, width, LANES):
                multiply_lanes(sums, to + t, sums, to + t, count, weights, document * width + t, in_b, inner + t)
    return sums
