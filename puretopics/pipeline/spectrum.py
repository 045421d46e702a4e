"""What is known of a corpus before it has topics, each thing computed at most once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from puretopics.reduction.noise import margin, noise_edge
from puretopics.reduction.subspace import Subspace, find_subspace
from puretopics.shards.shard import Corpus
from puretopics.shards.strata import count_strata
from puretopics.snapshots.corpus_stats import CorpusStats
from puretopics.snapshots.pairs import Pairs
from puretopics.snapshots.weighting import RawCounts, Weighting


@dataclass(frozen=True)
class Reduction:
    """How much of the spectrum to find, how exactly, and in how many documents."""

    #: When the eigenvalues have settled, as a share of the last one: for real text, a sample of it (which gives
    #: only a start), a first look, and exact fits.
    tolerance: float = 0.05
    sample_tolerance: float = 0.3
    rough_tolerance: float = 1.0
    exact_tolerance: float = 0.01
    #: A sample has at least this many (document, word) entries, and this many documents a topic.
    sample_entries: float = 2.5e6
    sample_a_topic: float = 400
    #: Whether real text gets a subspace wider than k; and as many topics, to be merged, which escapes local optima.
    wide: bool = True
    surplus: bool = True
    #: The further dimensions where topics run across strata, each of which has some parts of its own in a subject.
    across: int = 12
    #: They are added while each has this many documents. Smaller parts would each lie in one stratum.
    across_documents: int = 100

    def width(self, topics: int) -> int:
        """The dimensions in which to look for this many topics of real text."""
        if not self.wide:
            return topics
        return topics + min(topics // 2 + 4, 20 + topics // 10)


class Spectrum:
    def __init__(
        self, corpus: Corpus, stats: CorpusStats, seed: int, reduction: Reduction, habits: np.ndarray | None = None
    ) -> None:
        """`habits` are those of the strata, if they are not to be learnt."""
        self.corpus = corpus
        self.stats = stats
        self.seed = seed
        self.reduction = reduction
        self.habits = habits
        self._subspaces: dict[tuple[Weighting, int, float, int], Subspace] = {}
        self._pairs: dict[Weighting, Pairs] = {}
        self._samples: dict[float, Spectrum] = {}

    def sample(self, rank: int) -> "Spectrum":
        """In a large corpus, a sample that is ample to find this many topics of real text; else all of it."""
        share = max(
            self.reduction.sample_entries / self.stats.document_frequency.sum(),
            self.reduction.sample_a_topic * rank / self.stats.filled,
        )
        if share > 0.6:
            return self
        if share not in self._samples:
            corpus = self.corpus.sample(share)
            part = Spectrum(corpus, CorpusStats.of(corpus, rank), self.seed, self.reduction, self.habits)
            # Documents are drawn by their words, so a corpus of a few texts repeated may leave too little.
            self._samples[share] = part if part.stats.distinct >= rank else self
        return self._samples[share]

    def pairs(self, weighting: Weighting) -> Pairs:
        if weighting not in self._pairs:
            self._pairs[weighting] = Pairs.of(self.corpus, weighting)
        return self._pairs[weighting]

    @property
    def raw_pairs(self) -> Pairs:
        return self.pairs(RawCounts())

    def exact_subspace(self, rank: int) -> Subspace:
        """The top eigenvectors of the raw 2-snapshots of all the documents."""
        return self._subspace(RawCounts(), rank, self.reduction.exact_tolerance, self.seed)

    def wide_subspace(self, topics: int, weighting: Weighting, *, rough: bool) -> tuple["Spectrum", Subspace]:
        """Where to look for this many topics of real text: in which documents, and in which subspace."""
        width = self.reduction.width(topics)
        if count_strata(self.corpus):
            ample = self.stats.filled // self.reduction.across_documents
            width = min(max(ample, width), width + self.reduction.across)
        width = min(width, self.corpus.n_words)
        part = self.sample(width)
        if rough:  # The number of topics is read from this subspace, and is not to depend on the seed.
            return part, part._subspace(weighting, width, self.reduction.rough_tolerance, seed=0)
        tolerance = self.reduction.tolerance if part is self else self.reduction.sample_tolerance
        return part, part._subspace(weighting, width, tolerance, self.seed)

    @cached_property
    def edge(self) -> float:
        """The noise edge of the raw 2-snapshots."""
        return noise_edge(self.raw_pairs, self.seed)

    def rank(self, values: np.ndarray) -> int:
        """How many eigenvalues of the raw 2-snapshots stand above the noise."""
        return max(int(np.count_nonzero(values > margin(self.raw_pairs) * self.edge)), 1)

    def _subspace(self, weighting: Weighting, rank: int, tolerance: float, seed: int) -> Subspace:
        key = weighting, rank, tolerance, seed
        if key not in self._subspaces:
            self._subspaces[key] = find_subspace(self.pairs(weighting), rank, seed, tolerance)
        return self._subspaces[key]
