"""Divide the documents of one topic, which are in memory: by two-coin problems, and then by EM."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from puretopics.documents.sample import TopicSample
from puretopics.mixture.em import EM, EMResult
from puretopics.mixture.likelihood import Likelihood
from puretopics.mixture.split import find_splits
from puretopics.mixture.vectors import vector_sums
from puretopics.model.fitted import Fitted
from puretopics.pipeline.method import DEFAULT
from puretopics.pipeline.spectrum import Spectrum
from puretopics.records import VectorSpace
from puretopics.shards.local import LocalCorpus
from puretopics.shards.shard import Corpus
from puretopics.shards.strata import stratify
from puretopics.snapshots.corpus_stats import CorpusStats


@dataclass(frozen=True, eq=False)
class Divider:
    """A corpus of one topic's documents, over the words that they hold. Use it in a `with` statement."""

    columns: np.ndarray
    _local: LocalCorpus
    spectrum: Spectrum
    likelihood: Likelihood
    space: VectorSpace | None

    @classmethod
    def of(cls, sample: TopicSample, model: Fitted) -> Self:
        columns = np.unique(sample.counts.indices)
        space = model.vectors if sample.vectors.any() else None
        vectors = None if space is None else sample.vectors
        local = LocalCorpus.of_counts(sample.counts[:, columns], 1, vectors, sample.strata)
        habits = None if model.habits is None else model.habits[:, columns]
        corpus = stratify(local, model.n_strata)
        spectrum = Spectrum(corpus, CorpusStats.of(corpus, 1000), model.seed, DEFAULT.reduction, habits)
        return cls(columns, local, spectrum, model.likelihood, space)

    @property
    def corpus(self) -> Corpus:
        return self.spectrum.corpus

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self._local.close()

    def p_value(self) -> float:
        """The Hankel test of one coin against two, along a direction found in the other half of the documents."""
        em, mixture = DEFAULT.moments.single(self.spectrum).prepare(self.likelihood, 1)
        members = em.run(mixture, max_passes=1).members
        tests = find_splits(self.corpus, members, self.likelihood.weighting, self.spectrum.seed, held_out=True)
        return float(tests.p_values[0])

    def divide(self, parts: int) -> tuple[EM, EMResult]:
        """As a fit would: a two-coin problem along each of several directions. It may find fewer parts."""
        weighting = self.likelihood.weighting
        start = DEFAULT.moments.robust(self.spectrum, parts, weighting, surplus=not self.likelihood.literal)
        em, mixture = start.prepare(self.likelihood, parts)
        estimate = DEFAULT.search.run(em, mixture, parts)
        if self.space is None:
            return em, estimate
        em = replace(em, vectors=self.space)
        sums = vector_sums(self.corpus, estimate.members, self.space)
        return em, em.run(estimate.mixture.with_stats(replace(estimate.stats, vectors=sums)))
