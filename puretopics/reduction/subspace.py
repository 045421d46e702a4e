"""The leading eigenvectors of the 2-snapshots, which span the topics."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from puretopics.reduction.ties import TOLERANCE, align
from puretopics.snapshots.pairs import Pairs

#: An even number, so that the last block is orthonormal.
_MOST_PASSES = 24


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
    return ((pairs.mean + 0.5 / len(pairs.mean)) ** -0.5).astype(np.float32)


def find_subspace(pairs: Pairs, rank: int, seed: int, tolerance: float) -> Subspace:
    """Block power iteration with momentum, which converges like a Chebyshev filter at one pass a step.

    The filter damps everything from the most negative eigenvalue seen up to the smallest in the block.
    """
    scale = word_scale(pairs)
    width = min(8 * math.ceil((rank + max(8, rank // 4)) / 8), len(scale))
    block = np.random.default_rng(seed).random((len(scale), width), np.float32) - np.float32(0.5)
    before = block
    lowest = cut = 0.0
    captured = -np.inf
    for step in range(_MOST_PASSES):
        orthonormal = step % 2 == 1  # Often enough to keep float32 columns apart.
        if orthonormal:
            whiten = _orthonormaliser(block)
            block = block @ whiten
        image = pairs.times(block * scale[:, None])
        image *= scale[:, None]
        if orthonormal:
            projected = (block.T @ image).astype(float)
            values = np.linalg.eigvalsh(projected)
            lowest = min(lowest, values[0])
            cut = np.abs(values).min()
            wanted = values[-rank:]
            settled = abs(wanted.sum() - captured) <= tolerance * abs(wanted[0])
            captured = wanted.sum()
            if settled or step == _MOST_PASSES - 1:
                break
        image -= np.float32((cut + lowest) / 2) * block
        if step > 1:  # The random start lends no momentum.
            if orthonormal:
                before = before @ whiten
            before *= np.float32(((cut - lowest) / 4) ** 2)
            image -= before
        before, block = block, image
    return Subspace(*_leading_eigenvectors(block, projected, rank), scale)


def _leading_eigenvectors(block: np.ndarray, projected: np.ndarray, rank: int) -> tuple[np.ndarray, np.ndarray]:
    """The top eigenvalues and eigenvectors within the span of an orthonormal block, given the matrix in that basis."""
    values, rotation = np.linalg.eigh(projected)
    values = values[::-1]
    rotation = rotation[:, ::-1].astype(np.float32)
    vectors = block @ rotation[:, :rank]
    tied = np.abs(values - values[:rank][-1]) <= TOLERANCE * np.abs(values).max()
    if tied[rank:].any():  # Only some of the eigenvectors of one eigenvalue are wanted.
        first = tied.argmax()
        vectors[:, first:] = align(block @ rotation[:, tied])[:, : rank - first]
    return values[:rank], vectors


def _orthonormaliser(block: np.ndarray) -> np.ndarray:
    """The matrix that makes a block's columns orthonormal. Columns that add nothing become zero."""
    exact = block.astype(float)
    gram = exact.T @ exact
    factor, failed = lapack.dpotrf(gram)
    if not failed and np.diag(factor).min() > max(1e-4 * np.diag(factor).max(), 1e-30):
        return lapack.dtrtri(factor)[0].astype(np.float32)
    sizes, rotation = np.linalg.eigh(gram)
    kept = sizes > max(1e-12 * sizes[-1], 1e-60)
    return (rotation * kept / np.sqrt(np.where(kept, sizes, 1))).astype(np.float32)
