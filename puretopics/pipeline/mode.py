"""Does a corpus follow the pure topic model, so that the exact likelihood suits it?

Real text fails in one of three ways: eigenvalues beyond the topics stand above the noise, they fade into it
without a gap, or words are repeated more or less often than the topics explain. Want of evidence against
the model is no proof of it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.pipeline.shuffle import ShuffleTest
from puretopics.pipeline.spectrum import Spectrum
from puretopics.reduction.subspace import Subspace, word_scale
from puretopics.shards.shard import Shard
from puretopics.snapshots.weighting import RawCounts


@dataclass(frozen=True)
class ModelTest:
    #: The last eigenvalue above the noise over the next one; more is asked if the rank is not the k wanted.
    gap: float = 1.15
    wide_gap: float = 1.4
    #: By what share the repeats may differ from those that the eigenvalues explain.
    slack: float = 0.25
    #: With fewer documents, seeing no topics is no evidence about the model; nor of k=1, with fewer tokens too.
    few: int = 200
    few_tokens: int = 1000
    #: A noise edge above this can hide topics, whose eigenvalues are below 1. More is then asked of the corpus.
    blunt_edge: float = 0.1
    shuffle: ShuffleTest = ShuffleTest()

    def may_pass(self, spectrum: Spectrum, sample: Spectrum, wide: Subspace, topics: int) -> bool:
        """A first look, within the subspace that real text needs anyway, and in the sample that it came from.

        Eigenvalues can only be smaller there than they are, so most real text shows itself at no further cost.
        """
        if sample is not spectrum and sample.rank(_values_within(sample, wide)) > topics + 1:
            return False
        values = _values_within(spectrum, wide)
        rank = spectrum.rank(values)
        if not len(values) or rank > topics:
            return False
        reaches_the_noise = rank < len(values) - 1
        if reaches_the_noise and not _has_gap(values, rank, self.gap):
            return False
        least, repeats, most = self._bound_repeats(spectrum, values, min(topics, len(values)))
        # The subspace may miss a part of the topics' strength; or whole topics, weaker than its last one.
        beyond = most if reaches_the_noise else (topics - rank) * max(values[rank - 1], 0) / 2
        return least <= repeats <= most + beyond

    def passes(self, spectrum: Spectrum, values: np.ndarray, topics: int) -> bool:
        """Whether the top eigenvalues are those of at most this many pure topics."""
        rank = spectrum.rank(values)
        few_documents = spectrum.stats.filled < self.few
        few_tokens = spectrum.stats.term_frequency.sum() < self.few_tokens
        if rank == 1 and few_documents and (topics > 1 or few_tokens):
            return False
        least, repeats, most = self._bound_repeats(spectrum, values, topics)
        blunt = spectrum.edge > self.blunt_edge
        gap = _has_gap(values, rank, self.gap if rank == topics and not blunt else self.wide_gap)
        if not (rank <= topics and gap and least <= repeats <= most):
            return False
        may_hide_topics = blunt and rank == 1
        return not (may_hide_topics and self.shuffle.finds_topics(spectrum))

    def _bound_repeats(self, spectrum: Spectrum, values: np.ndarray, topics: int) -> tuple[float, float, float]:
        """The repeats, between their bounds. They are the matrix's trace, and so the sum of its eigenvalues."""
        pairs = spectrum.raw_pairs
        clear = values[: spectrum.rank(values)]
        trace, variance = spectrum.corpus.sum(_repeats, word_scale(pairs) ** 2)
        # Noise pushes an eigenvalue x up to x + edge² / 4x, and hides any below half the edge.
        explained = float((clear + np.sqrt(np.maximum(clear**2 - spectrum.edge**2, 0))).sum() / 2)
        hidden = (topics - len(clear)) * spectrum.edge / 2
        slack = self.slack * explained + 4 * np.sqrt(variance) / pairs.total
        return explained - slack, trace / pairs.total, explained + hidden + slack


def _has_gap(values: np.ndarray, rank: int, factor: float) -> bool:
    """Whether the last eigenvalue above the noise is this many times the next, where there is a gap to ask for."""
    return rank in (1, len(values)) or bool(values[rank - 1] > factor * values[rank])


def _values_within(spectrum: Spectrum, subspace: Subspace) -> np.ndarray:
    """The eigenvalues of the raw 2-snapshots when they are confined to a subspace, falling."""
    pairs = spectrum.raw_pairs
    axes = subspace.directions()
    (products,) = spectrum.corpus.sum(_products, axes)
    products = products / pairs.total - (axes.T * pairs.own) @ axes
    unscaled = (axes / word_scale(pairs)[:, None]).astype(float)
    sizes, rotation = np.linalg.eigh(unscaled.T @ unscaled)
    kept = sizes > 1e-6 * sizes[-1]
    whiten = rotation[:, kept] / np.sqrt(sizes[kept])
    return np.linalg.eigvalsh(whiten.T @ products @ whiten)[::-1]


def _products(shard: Shard, axes: np.ndarray) -> tuple[Any, ...]:
    """(rank, rank): the weighted sum of the outer products of the documents' coordinates."""
    points = shard.entries().gather(axes).astype(float) * np.sqrt(RawCounts().pair_weights(shard))[:, None]
    return (points.T @ points,)


def _repeats(shard: Shard, precision: np.ndarray) -> tuple[Any, ...]:
    """The scaled pairs of a word with itself; and their variance as rare events, of one repeat each."""
    entries = shard.entries()
    at = np.flatnonzero(entries.values > 1)
    documents = np.searchsorted(entries.starts, at, "right") - 1
    weights = RawCounts().pair_weights(shard)[documents].astype(float)
    sizes = 2 * weights * precision[entries.words[entries.columns[at]]]
    counts = entries.values[at].astype(float)
    repeats = counts * (counts - 1) / 2
    return sizes @ repeats, sizes**2 @ repeats
