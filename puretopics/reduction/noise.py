"""How large an eigenvalue of the 2-snapshots chance alone would give."""

from typing import Any

import numpy as np

from puretopics.reduction.subspace import word_scale
from puretopics.shards.lanes import kernel
from puretopics.shards.shard import Entries, Shard
from puretopics.snapshots.pairs import Pairs, pair_weights

_STEPS = 14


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
    pairs.corpus.sum(_scramble, pairs.damped, seed)
    vector = np.random.default_rng(seed).standard_normal(len(scale))
    vector /= np.linalg.norm(vector)
    before, coupling = np.zeros_like(vector), 0.0
    lanczos = np.zeros((_STEPS + 1, _STEPS + 1))
    for step in range(_STEPS):
        (image,) = pairs.corpus.sum(_times, scale * vector, pairs.damped)
        image = scale * (image / pairs.total - pairs.own * scale * vector) - coupling * before
        lanczos[step, step] = image @ vector
        image -= lanczos[step, step] * vector
        coupling = float(np.linalg.norm(image))
        if coupling < 1e-12:
            break
        lanczos[step + 1, step] = coupling
        before, vector = vector, image / coupling
    pairs.corpus.sum(_forget)
    return max(float(np.abs(np.linalg.eigvalsh(lanczos[:-1, :-1])).max()), 1e-9)


def _scramble(shard: Shard, damped: bool, seed: int) -> tuple[()]:
    entries = shard.entries(damped)
    random = np.random.default_rng([seed, len(entries.values), int(entries.columns.sum())])
    signs = random.integers(0, 2, len(entries.values), np.int8) * 2 - 1
    shard["scrambled"] = (entries.values if damped else np.sqrt(entries.values)) * signs
    return ()


def _forget(shard: Shard) -> tuple[()]:
    shard.discard("scrambled")
    return ()


def _times(shard: Shard, vector: np.ndarray, damped: bool) -> tuple[Any, ...]:
    entries = shard.entries()._replace(values=shard["scrambled"])
    return (shard.word_rows(_apply(entries, pair_weights(shard, damped), vector[entries.words])),)


@kernel
def _apply(entries: Entries, weights: np.ndarray, vector: np.ndarray) -> np.ndarray:
    starts, columns, _, values = entries
    result = np.zeros_like(vector)
    for document, weight in enumerate(weights):
        total = 0.0
        for at in range(starts[document], starts[document + 1]):
            total += values[at] * vector[columns[at]]
        total *= weight
        for at in range(starts[document], starts[document + 1]):
            result[columns[at]] += values[at] * total
    return result
