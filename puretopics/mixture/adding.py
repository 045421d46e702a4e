"""From documents' shares of the topics to the sums that they add to them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.mixture.likelihood import Likelihood
from puretopics.mixture.stats import SufficientStats
from puretopics.mixture.vectors import centred
from puretopics.records import VectorSpace
from puretopics.shards.shard import Shard
from puretopics.shards.strata import tabulate_strata


@dataclass(frozen=True, eq=False)
class Adder:
    """Shares are a sparse (documents, topics) table. A step may return what the `add_` methods give."""

    likelihood: Likelihood
    space: VectorSpace | None
    n_strata: int

    @classmethod
    def of(cls, likelihood: Likelihood, space: VectorSpace | None, habits: np.ndarray | None) -> Self:
        return cls(likelihood, space, 0 if habits is None else len(habits))

    def add(self, shard: Shard, shares: csr_matrix) -> SufficientStats:
        return self.collect(self.add_counts(shard, shares).toarray(), *self.add_others(shard, shares))

    def add_counts(self, shard: Shard, shares: csr_matrix) -> csr_matrix:
        return shard.widened(self.likelihood.weighting.entries(shard).weighted_sums(shares))

    def add_others(self, shard: Shard, shares: csr_matrix) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The documents, the vectors and the strata's tokens. Those that are not used have no columns."""
        vectors = np.zeros((shares.shape[1], 0))
        tokens = np.zeros((shares.shape[1], 0))
        if self.space is not None:
            vectors = shares.T @ centred(shard, self.space)
        if self.n_strata:
            lengths = tabulate_strata(shard, self.n_strata)[:-1].multiply(self.likelihood.weighting.lengths(shard))
            tokens = (lengths @ shares).toarray().T
        return shares.T @ np.ones(shard.documents), vectors, tokens

    def collect(
        self, counts: np.ndarray, documents: np.ndarray, vectors: np.ndarray, tokens: np.ndarray
    ) -> SufficientStats:
        return SufficientStats(
            counts, documents, None if self.space is None else vectors, tokens if self.n_strata else None
        )
