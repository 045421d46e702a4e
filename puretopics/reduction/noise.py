"""How large an eigenvalue of the 2-snapshots chance alone would give."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from puretopics.reduction.subspace import word_scale
from puretopics.shards.shard import Shard
from puretopics.shards.state import Kept, keep
from puretopics.snapshots.pairs import Pairs
from puretopics.snapshots.weighting import Weighting

#: Each step of the Lanczos iteration is a pass, and the edge is wanted only to a few per cent.
_STEPS = 14
_TOLERANCE = 0.3


class _Scrambled(NamedTuple):
    values: np.ndarray


def margin(pairs: Pairs) -> float:
    """An eigenvalue stands above the noise if it exceeds the edge by this factor. Few words blur the edge."""
    spread = pairs.mean * word_scale(pairs) ** 2
    return max(1.2, 1.1 + 15 * float(spread @ spread) / max(float(spread.sum()) ** 2, 1e-30))


def noise_edge(pairs: Pairs, seed: int) -> float:
    """The top eigenvalue after each (document, word) entry is given a random sign.

    Like shuffling the tokens, that removes every correlation and keeps the noise; unlike shuffling, it
    moves nothing between shards. A count c becomes ±√c, which is the size of its own sampling error.
    """
    scale = word_scale(pairs).astype(float)
    scrambled, _ = keep(pairs.corpus, _scramble, pairs.weighting, seed)

    def times(vector: np.ndarray) -> np.ndarray:
        scaled = scale * vector.ravel()
        (image,) = pairs.corpus.sum(_times, scrambled, scaled, pairs.weighting)
        return scale * (image / pairs.total - pairs.own * scaled)

    size = len(scale)
    if size <= _STEPS:
        values = np.linalg.eigvalsh([times(axis) for axis in np.eye(size)])
    else:
        matrix = LinearOperator((size, size), times, dtype=float)
        start = np.random.default_rng(seed).normal(size=size)
        try:
            values = eigsh(matrix, 1, v0=start, ncv=_STEPS, tol=_TOLERANCE, return_eigenvectors=False)
        except ArpackError:  # The matrix is zero: no document has a pair.
            values = np.zeros(1)
    return max(float(np.abs(values).max()), 1e-9)


def _scramble(shard: Shard, weighting: Weighting, seed: int) -> tuple[_Scrambled]:
    entries = weighting.self_pairs(weighting.entries(shard))
    random = np.random.default_rng([seed, len(entries.values), int(entries.columns.sum())])
    signs = random.integers(0, 2, len(entries.values), np.int8) * 2 - 1
    return (_Scrambled(np.sqrt(entries.values) * signs),)


def _times(shard: Shard, scrambled: Kept[_Scrambled], vector: np.ndarray, weighting: Weighting) -> tuple[Any, ...]:
    entries = shard.entries(scrambled.of(shard).values.astype(float))
    return (shard.word_rows(entries.scatter(weighting.pair_weights(shard) * entries.gather(vector))),)
