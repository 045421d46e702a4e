"""The leading eigenvectors of the 2-snapshots, which span the topics."""

from dataclasses import dataclass

import numpy as np

from puretopics.shards.lanes import padded_width
from puretopics.snapshots.pairs import Pairs

P = dict(sm=0.5, passes=8, extra=8)


@dataclass(frozen=True)
class Subspace:
    #: (rank,), falling.
    values: np.ndarray
    #: (words, rank), orthonormal, in the space where each word is multiplied by its scale.
    vectors: np.ndarray
    #: (words,)
    scale: np.ndarray

    @property
    def rank(self) -> int:
        return len(self.values)

    def top(self, rank: int) -> "Subspace":
        return Subspace(self.values[:rank], self.vectors[:, :rank], self.scale)

    def directions(self) -> np.ndarray:
        """(words, rank): counts times this are a document's coordinates."""
        return self.scale[:, None] * self.vectors


def word_scale(pairs: Pairs) -> np.ndarray:
    """Evens out the noise of common and rare words, without letting the rarest ones dominate."""
    return ((pairs.mean + P["sm"] / len(pairs.mean)) ** -0.5).astype(np.float32)


def find_subspace(pairs: Pairs, rank: int, seed: int, passes: int = 0) -> Subspace:
    """Block power iteration with momentum, which converges like a Chebyshev filter at one pass a step."""
    passes = passes or P["passes"]
    scale = word_scale(pairs)[:, None]
    width = min(padded_width(rank + max(P["extra"], rank // 4)), len(scale))
    block = np.random.default_rng(seed).random((len(scale), width), np.float32) - np.float32(0.5)
    before, lowest = None, np.inf
    for step in range(passes):
        whiten = _orthonormaliser(block)
        basis = block @ whiten
        block = pairs.times(scale * basis)
        block *= scale
        values, rotation = np.linalg.eigh((basis.T @ block).astype(float))
        # Damp everything from the most negative eigenvalue seen up to the smallest that the block holds.
        lowest = min(lowest, values[0], 0)
        cut = np.abs(values).min()
        if before is not None and step < passes - 1:
            block -= basis * np.float32((cut + lowest) / 2)
            block -= before @ (whiten * np.float32(((cut - lowest) / 4) ** 2))
        before = basis
    leading = np.argsort(-values)[:rank]
    return Subspace(values[leading], basis @ rotation[:, leading].astype(np.float32), scale[:, 0])


def _orthonormaliser(block: np.ndarray) -> np.ndarray:
    """The matrix that makes a block's columns orthonormal. Columns that add nothing become zero."""
    exact = block.astype(float)
    sizes, rotation = np.linalg.eigh(exact.T @ exact)
    kept = sizes > max(1e-12 * sizes[-1], 1e-60)
    return (rotation * kept / np.sqrt(np.where(kept, sizes, 1))).astype(np.float32)
