"""Snapshots within strata: what all the documents of a stratum have in common is no sign of a topic.

Along any direction, a stratum's habits move the bias of each of its documents by about the same amount. With that
shift taken off, the snapshots show only how documents differ from the others of their own stratum.
"""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from puretopics.shards.entries import Entries
from puretopics.shards.shard import Corpus, Shard
from puretopics.shards.strata import count_strata, tabulate_strata
from puretopics.snapshots.weighting import Weighting

#: (strata + 1, directions), with the documents of no stratum last; or None for a corpus without strata.
Shifts = np.ndarray | None


class Loadings(Protocol):
    def table(self, shard: Shard) -> np.ndarray:
        """(documents, directions): how much each document counts along each direction."""


def find_shifts(
    corpus: Corpus,
    directions: np.ndarray,
    weighting: Weighting,
    membership: Loadings | None = None,
    *,
    of_tokens: bool = False,
) -> Shifts:
    """How far each stratum's mean bias lies above that of all, along each column of (words, directions).

    The documents count as in the 2-snapshots. With `of_tokens`, their words count as in a coin problem.
    """
    n_strata = count_strata(corpus)
    if not n_strata:
        return None
    values = weighting.tokens if of_tokens else weighting.entries
    sums, sizes = corpus.sum(_sum_biases, n_strata, directions, weighting, values, membership)
    overall = sums.sum(0) / np.maximum(sizes.sum(0), 1e-300)
    return np.where(sizes > 0, sums / np.maximum(sizes, 1e-300) - overall, 0).astype(np.float32)


def project(shard: Shard, weighting: Weighting, directions: np.ndarray, shifts: Shifts) -> np.ndarray:
    """(documents, directions): the sum of each one's words along each direction, without its stratum's shift."""
    sums = weighting.entries(shard).gather(directions)
    if shifts is not None:
        sums -= weighting.lengths(shard)[:, None] * shifts[shard.strata]
    return sums


def _sum_biases(
    shard: Shard,
    n_strata: int,
    directions: np.ndarray,
    weighting: Weighting,
    values: Callable[[Shard], Entries],
    membership: Loadings | None,
) -> tuple[Any, ...]:
    entries = values(shard)
    weights = (weighting.pair_weights(shard) * weighting.partners(shard))[:, None]
    if membership is not None:
        weights = weights * membership.table(shard)
    strata = tabulate_strata(shard, n_strata)
    return strata @ (weights * entries.gather(directions)), strata @ (weights * entries.document_sums()[:, None])
