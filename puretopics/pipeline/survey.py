"""What is known of a corpus before it has topics, each thing computed at most once."""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from puretopics.reduction.noise import margin, noise_edge
from puretopics.reduction.subspace import Subspace, find_subspace, word_scale
from puretopics.shards.lanes import padded
from puretopics.shards.shard import Corpus, Shard
from puretopics.snapshots.census import Census, take_census
from puretopics.snapshots.pairs import Pairs, gather, pair_weights

#: When the eigenvalues have settled, as a share of the last one: for real text, a first look, and exact fits.
_TOLERANCE, _ROUGH_TOLERANCE, _EXACT_TOLERANCE = 0.05, 1.0, 0.01
#: The last eigenvalue above the noise over the next one; more is asked if the rank is not the k wanted.
_GAP, _WIDE_GAP = 1.15, 1.4
#: With fewer documents, seeing no topics is no evidence about the model.
_FEW = 200
#: A sample has at least this many (document, word) entries, and this many documents a topic.
_SAMPLE_ENTRIES, _SAMPLE_A_TOPIC = 2.5e6, 400


class Survey:
    def __init__(self, corpus: Corpus, census: Census, seed: int) -> None:
        self.corpus, self.census, self.seed = corpus, census, seed
        self._tolerance = _TOLERANCE
        self._subspaces: dict[tuple[bool, int], Subspace] = {}
        self._pairs: dict[bool, Pairs] = {}
        self._edge: list[float] = []
        self._parts: dict[float, Survey] = {}
        self._is_part = False

    def rough(self) -> "Survey":
        """The same survey, but with subspaces of its own that are found quickly."""
        other = copy(self)
        other._tolerance, other._subspaces, other._parts = _ROUGH_TOLERANCE, {}, {}
        return other

    def part(self, rank: int) -> "Survey":
        """In a large corpus, a sample that is ample to find this many topics of real text; else all of it."""
        share = max(_SAMPLE_ENTRIES / self.census.holders.sum(), _SAMPLE_A_TOPIC * rank / self.census.filled)
        if share > 0.6 or self._is_part:
            return self
        if share not in self._parts:
            corpus = self.corpus.sample(share)
            part = Survey(corpus, take_census(corpus, rank), self.seed)
            part._tolerance, part._is_part = self._tolerance, True
            # Documents are drawn by their words, so a corpus of a few texts repeated may leave too little.
            self._parts[share] = part if part.census.distinct >= rank else self
        return self._parts[share]

    def pairs(self, damped: bool) -> Pairs:
        if damped not in self._pairs:
            self._pairs[damped] = Pairs.of(self.corpus, damped)
        return self._pairs[damped]

    def subspace(self, rank: int, damped: bool) -> Subspace:
        if (damped, rank) not in self._subspaces:
            tolerance = self._tolerance if damped else _EXACT_TOLERANCE
            self._subspaces[damped, rank] = find_subspace(self.pairs(damped), rank, self.seed, tolerance)
        return self._subspaces[damped, rank]

    @property
    def edge(self) -> float:
        """The noise edge of the plain 2-snapshots."""
        if not self._edge:
            self._edge.append(noise_edge(self.pairs(False), self.seed))
        return self._edge[0]

    def rank(self, values: np.ndarray) -> int:
        """How many eigenvalues of the plain 2-snapshots stand above the noise."""
        return max(int(np.count_nonzero(values > margin(self.pairs(False)) * self.edge)), 1)

    def wide_rank(self, topics: int) -> int:
        """How many topics to look for in real text, before they are merged down to the number wanted."""
        return min(topics + min(topics // 2 + 4, 20 + topics // 10), self.corpus.n_words)

    def follows_model(self, topics: int) -> bool:
        """Whether the word pairs are those of at most this many pure topics."""
        return (
            self.census.whole
            and self.may_follow_model(topics, topics)
            and self.explains_pairs(self.subspace(topics + 1, False).values, topics)
        )

    def may_follow_model(self, surveyed: int, topics: int) -> bool:
        """A first look, within the subspace that real text needs anyway for `surveyed` topics.

        Eigenvalues can only be smaller there than they are, so most real text shows itself at no further cost.
        """
        values = self._values_within(self.part(wide := self.wide_rank(surveyed)).subspace(wide, True))
        rank = self.rank(values)
        if not len(values) or rank > topics or (rank < len(values) - 1 and not _has_gap(values, rank, _GAP)):
            return False
        least, most = self._repeats_expected(values, min(topics, len(values)))
        # The subspace may miss a part of the topics' strength; or whole topics, weaker than its last one.
        beyond = (topics - rank) * max(values[rank - 1], 0) / 2 if rank >= len(values) - 1 else most
        return least <= self._trace[0] <= most + beyond

    def explains_pairs(self, values: np.ndarray, topics: int) -> bool:
        """Whether the top eigenvalues are those of at most this many pure topics.

        Real text fails in one of three ways: eigenvalues beyond the topics stand above the noise, they fade
        into it without a gap, or words are repeated more or less often than the topics explain.
        """
        rank = self.rank(values)
        least, most = self._repeats_expected(values, topics)
        if rank == 1 < topics and self.census.filled < _FEW:
            return False
        gap = _has_gap(values, rank, _GAP if rank == topics else _WIDE_GAP)
        return rank <= topics and gap and least <= self._trace[0] <= most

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

    def _repeats_expected(self, values: np.ndarray, topics: int) -> tuple[float, float]:
        """The range of the repeats. They are the matrix's trace, and so the sum of its eigenvalues."""
        clear = values[: self.rank(values)]
        # Noise pushes an eigenvalue x up to x + edge² / 4x, and hides any below half the edge.
        explained = float((clear + np.sqrt(np.maximum(clear**2 - self.edge**2, 0))).sum() / 2)
        hidden = (topics - len(clear)) * self.edge / 2
        slack = 0.25 * explained + 4 * self._trace[1]
        return explained - slack, explained + hidden + slack

    @cached_property
    def _trace(self) -> tuple[float, float]:
        pairs = self.pairs(False)
        trace, variance = self.corpus.sum(_repeats, word_scale(pairs) ** 2)
        return trace / pairs.total, np.sqrt(variance) / pairs.total


def _has_gap(values: np.ndarray, rank: int, factor: float) -> bool:
    return rank in (1, len(values)) or bool(values[rank - 1] > factor * values[rank])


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
