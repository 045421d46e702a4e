"""What is known of a corpus before it has topics, each thing computed at most once."""

from functools import cached_property
from typing import Any

import numpy as np

from puretopics.reduction.noise import MARGIN, noise_edge
from puretopics.reduction.subspace import Subspace, find_subspace, word_scale
from puretopics.shards.lanes import padded
from puretopics.shards.shard import Corpus, Shard
from puretopics.snapshots.census import Census
from puretopics.snapshots.pairs import Pairs, gather, pair_weights

_EXACT_PASSES = 12


class Survey:
    def __init__(self, corpus: Corpus, census: Census, seed: int) -> None:
        self.corpus, self.census, self.seed = corpus, census, seed
        self._subspaces: dict[tuple[bool, int], Subspace] = {}
        self._pairs: dict[bool, Pairs] = {}

    def pairs(self, damped: bool) -> Pairs:
        if damped not in self._pairs:
            self._pairs[damped] = Pairs.of(self.corpus, damped)
        return self._pairs[damped]

    def subspace(self, rank: int, damped: bool) -> Subspace:
        if (damped, rank) not in self._subspaces:
            passes = 0 if damped else _EXACT_PASSES
            self._subspaces[damped, rank] = find_subspace(self.pairs(damped), rank, self.seed, passes)
        return self._subspaces[damped, rank]

    @cached_property
    def edge(self) -> float:
        """The noise edge of the plain 2-snapshots."""
        return noise_edge(self.pairs(False), self.seed)

    def rank(self, values: np.ndarray) -> int:
        """How many eigenvalues of the plain 2-snapshots stand above the noise."""
        return max(int(np.count_nonzero(values > MARGIN * self.edge)), 1)

    def wide_rank(self, topics: int) -> int:
        """How many topics to look for in real text, before they are merged down to the number wanted."""
        return min(int(1.5 * topics) + 4, self.corpus.n_words)

    def follows_model(self, topics: int) -> bool:
        """Whether the word pairs are those of at most this many pure topics.

        Real text fails in one of two ways: eigenvalues beyond the topics stand above the noise, or words are
        repeated within a document more or less often than the topics explain. Both usually show in the
        subspace that real text needs anyway, where the eigenvalues can only be smaller than the true ones.
        """
        if not self.census.whole:
            return False
        lower_bounds = self._values_within(self.subspace(self.wide_rank(topics), True))
        if self.rank(lower_bounds) > topics or self._repeats_misfit(lower_bounds, topics) < 0:
            return False
        values = self.subspace(topics + 1, False).values
        return self.rank(values) <= topics and self._repeats_misfit(values, topics) == 0

    def _values_within(self, subspace: Subspace) -> np.ndarray:
        """The eigenvalues of the plain 2-snapshots when they are confined to a subspace, falling."""
        pairs, axes = self.pairs(False), subspace.directions()
        (products,) = self.corpus.sum(_products, padded(axes))
        products = products[: subspace.rank, : subspace.rank] / pairs.total - (axes.T * pairs.own) @ axes
        unscaled = (axes / word_scale(pairs)[:, None]).astype(float)
        sizes, rotation = np.linalg.eigh(unscaled.T @ unscaled)
        kept = sizes > 1e-6 * sizes[-1]
        whiten = rotation[:, kept] / np.sqrt(sizes[kept])
        return np.linalg.eigvalsh(whiten.T @ products @ whiten)[::-1]

    def _repeats_misfit(self, values: np.ndarray, topics: int) -> int:
        """-1 for too few repeats and 1 for too many. They are the matrix's trace, the sum of its eigenvalues."""
        trace, error = self._trace
        clear = values[: self.rank(values)]
        # Noise pushes an eigenvalue x up to x + edge² / 4x, and hides any below half the edge.
        explained = float((clear + np.sqrt(np.maximum(clear**2 - self.edge**2, 0))).sum() / 2)
        hidden = (topics - len(clear)) * self.edge / 2
        slack = 0.25 * explained + 4 * error
        return int(trace > explained + hidden + slack) - int(trace < explained - slack)

    @cached_property
    def _trace(self) -> tuple[float, float]:
        pairs = self.pairs(False)
        trace, variance = self.corpus.sum(_repeats, word_scale(pairs) ** 2)
        return trace / pairs.total, np.sqrt(variance) / pairs.total


def _products(shard: Shard, axes: np.ndarray) -> tuple[Any, ...]:
    points = gather(shard.entries(), axes).astype(float) * np.sqrt(pair_weights(shard, False))[:, None]
    return (points.T @ points,)


def _repeats(shard: Shard, precision: np.ndarray) -> tuple[Any, ...]:
    """The scaled pairs of a word with itself; and their variance as rare events, of one repeat each."""
    starts, columns, words, counts = shard.entries()
    at = np.flatnonzero(counts > 1)
    weights = pair_weights(shard, False)[np.searchsorted(starts, at, "right") - 1].astype(float)
    sizes = 2 * weights * precision[words[columns[at]]]
    repeats = counts[at].astype(float) * (counts[at] - 1) / 2
    return sizes @ repeats, sizes**2 @ repeats
