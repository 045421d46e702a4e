"""Whether strata use words differently at all. If not, there is nothing to take out."""

from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.shards.shard import Corpus, Shard
from puretopics.shards.strata import count_strata, tabulate_strata
from puretopics.snapshots.corpus_stats import CorpusStats

#: The documents are dealt out among the strata at random so many times.
_DEALS = 12
#: The real strata must lie so many standard deviations beyond those deals.
_PROOF = 5


def strata_differ(corpus: Corpus, stats: CorpusStats) -> bool:
    """Whether two documents of one stratum share more words than they would if the strata were drawn at random."""
    n_strata = count_strata(corpus)
    (sizes,) = corpus.sum(_count_documents, n_strata)
    bounds = np.cumsum(sizes / sizes.sum())[:-1]
    rarity = (stats.document_frequency + 1) ** -0.5
    real, *dealt = (_measure_spread(corpus, n_strata, bounds, rarity, deal) for deal in range(_DEALS + 1))
    return bool(real > np.mean(dealt) + _PROOF * np.std(dealt, ddof=1))


def _measure_spread(corpus: Corpus, n_strata: int, bounds: np.ndarray, rarity: np.ndarray, deal: int) -> float:
    """The sum of squares between the strata, of the documents as unit vectors. Deal 0 is the real one."""
    sums, sizes = corpus.sum(_sum_documents, n_strata, bounds, rarity, deal)
    between = sums - np.outer(sizes / sizes.sum(), sums.sum(0))
    return float(np.einsum("sw,sw->s", between, between) @ (1 / np.maximum(sizes, 1)))


def _count_documents(shard: Shard, n_strata: int) -> tuple[Any, ...]:
    return (tabulate_strata(shard, n_strata) @ (shard.lengths > 0).astype(float),)


def _sum_documents(shard: Shard, n_strata: int, bounds: np.ndarray, rarity: np.ndarray, deal: int) -> tuple[Any, ...]:
    """A deal goes by the documents' words, so it is the same wherever they stand."""
    strata = shard.strata % (n_strata + 1)
    if deal:
        draws = (shard.fingerprints * np.uint64(0x9E3779B97F4A7C15 * (2 * deal + 1) % 2**64)) / 2.0**64
        strata = np.searchsorted(bounds, draws, "right")
    entries = shard.entries()
    entries = entries.with_values(rarity[entries.words][entries.columns])
    lengths = np.sqrt(entries.with_values(entries.values**2).document_sums())
    scales = np.divide(1, lengths, out=np.zeros(len(lengths)), where=lengths > 0)
    table = csr_matrix((scales, strata, np.arange(len(strata) + 1)), (len(strata), n_strata + 1))
    return shard.widened(entries.weighted_sums(table)), np.bincount(strata, lengths > 0, n_strata + 1)
