"""Is there more than one topic? If not, dealing the words out afresh among the documents changes nothing.

In a small corpus the noise edge hides real topics. This test sees several weak ones together.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.pipeline.spectrum import Spectrum
from puretopics.reduction.subspace import find_subspace
from puretopics.shards.entries import Entries
from puretopics.shards.local import LocalCorpus
from puretopics.shards.shard import Shard
from puretopics.snapshots.pairs import Pairs
from puretopics.snapshots.weighting import SublinearCounts


@dataclass(frozen=True)
class ShuffleTest:
    shuffles: int = 15
    #: The eigenvalues after the first that are added up, and the standard deviations that count as proof.
    eigenvalues: int = 3
    proof: float = 3.5
    #: The most tokens that are fetched from the shards.
    tokens: float = 100_000

    def finds_topics(self, spectrum: Spectrum) -> bool:
        share = min(self.tokens / spectrum.stats.term_frequency.sum(), 1)
        (parts,) = spectrum.corpus.sum(_sample, share)
        counts = vstack(parts, "csr")
        if not counts.nnz or counts.sum() > 10 * self.tokens:  # A few huge documents, which are no small corpus.
            return False
        # In an order of their own, so that the input's order does not change the deal.
        counts = counts[np.argsort(Entries.of(counts).fingerprints())][:, np.unique(counts.indices)]
        random = np.random.default_rng(spectrum.seed)
        entries = counts.tocoo()
        documents, words = (np.repeat(axis, entries.data.astype(int)) for axis in (entries.row, entries.col))
        chance = [
            self._strength(csr_matrix((np.ones(len(words)), (documents, random.permutation(words))), counts.shape))
            for _ in range(self.shuffles)
        ]
        return bool(self._strength(counts) > np.mean(chance) + self.proof * np.std(chance, ddof=1) + 1e-6)

    def _strength(self, counts: csr_matrix) -> float:
        """The sum of the eigenvalues that further topics would raise."""
        with LocalCorpus.of_counts(counts, 1) as corpus:
            subspace = find_subspace(Pairs.of(corpus, SublinearCounts()), 2 * self.eigenvalues + 2, 0, 0.05)
        return float(subspace.values[1 : 1 + self.eigenvalues].sum())


def _sample(shard: Shard, share: float) -> tuple[Any, ...]:
    return ([shard.sample(share)[0]],)
