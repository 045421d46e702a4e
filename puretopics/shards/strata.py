"""A corpus whose documents lie in strata: the eras, sources or speakers that the topics are to run across."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csc_matrix

from puretopics.shards.shard import Corpus, Shard, Step


@dataclass(eq=False)
class Stratified:
    """A `Corpus` whose shards' strata count. In any other corpus they are ignored."""

    corpus: Corpus
    n_strata: int
    n_words: int

    def sum(self, step: Step, *arguments: Any) -> list[Any]:
        return self.corpus.sum(step, *arguments)

    def sample(self, share: float) -> Corpus:
        return stratify(self.corpus.sample(share), self.n_strata)


def stratify(corpus: Corpus, n_strata: int) -> Corpus:
    return Stratified(corpus, n_strata, corpus.n_words) if n_strata else corpus


def count_strata(corpus: Corpus) -> int:
    return corpus.n_strata if isinstance(corpus, Stratified) else 0


def tabulate_strata(shard: Shard, n_strata: int) -> csc_matrix:
    """(strata + 1, documents): 1 for each document's stratum. The last row is of those that have none."""
    rows = shard.strata % (n_strata + 1)
    return csc_matrix((np.ones(len(rows)), rows, np.arange(len(rows) + 1)), (n_strata + 1, len(rows)))
