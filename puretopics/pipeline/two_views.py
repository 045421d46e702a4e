"""Refine topics that were found in the words with the documents' vectors too."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from puretopics.assembly import two_coins
from puretopics.mixture.em import EM, EMResult
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import SufficientStats
from puretopics.mixture.vectors import VectorView, VectorWeighting, find_vector_habits, mean_vector, vector_sums
from puretopics.pipeline.clearest import ClearestFirst
from puretopics.pipeline.search import SplitMergeEM
from puretopics.pipeline.spectrum import Spectrum
from puretopics.pipeline.start import Start
from puretopics.records import VectorSpace
from puretopics.reduction.joint import JointClustering
from puretopics.snapshots.moments import Snapshots


@dataclass(frozen=True)
class TwoViews:
    weighting: VectorWeighting = VectorWeighting()
    clustering: JointClustering = JointClustering()
    #: With fewer (document, word) entries a topic, the words are scarce, and a start from both views is tried too.
    #: With more, that start is often the likelier and yet the worse.
    scarce: float = 3000
    #: It is also tried with fewer documents than this, however long.
    few: int = 500
    #: For sentences: the search that takes the place of both where many have no clear topic.
    clearest: ClearestFirst | None = None

    def refine(
        self, em: EM, estimate: EMResult, spectrum: Spectrum, search: SplitMergeEM, source: str
    ) -> tuple[EM, EMResult]:
        """EM with the vectors, and what it finds. If they say nothing of the topics, their weight is 0."""
        both, start = self.weigh(em, estimate, source)
        if both.space is None:
            return both, estimate
        k = len(estimate)
        centres = both.space.centres
        sheltered = search.shelter(em, estimate.stats.documents.sum(), k)
        best = search.fill(both, both.run(start, sheltered=sheltered), k)
        stats = spectrum.stats
        scarce = stats.document_frequency.sum() < self.scarce * k or stats.filled < self.few
        unconstrained = em.earlier is None and em.rank is None
        if scarce and unconstrained:
            start = self._start_from_both(em, spectrum, k, centres)
            other = search.fill(both, both.run(start, sheltered=sheltered), k)
            if len(other) == k and other.log_likelihood > best.log_likelihood:
                best = other
        if unconstrained and self.clearest is not None and self.clearest.is_needed(both, best):
            other = search.fill(both, self.clearest.run(both, partial(self._start_wide, em, spectrum, centres), k), k)
            if len(other) == k:
                best = other
        if len(best) != k:
            return replace(em, vectors=replace(both.space, weight=0.0)), estimate
        return both, best

    def weigh(self, em: EM, estimate: EMResult, source: str) -> tuple[EM, Mixture[SufficientStats]]:
        """EM with the vectors at the weight that they earn, and the topics with their sums of vectors."""
        mean = mean_vector(em.corpus)
        if mean is None:
            return em, estimate.mixture
        unweighted = VectorSpace(source, mean, 0.0, find_vector_habits(em.corpus, estimate.members, mean))
        sums = vector_sums(em.corpus, estimate.members, unweighted)
        view = VectorView(unweighted, sums, np.float32)
        weight = self.weighting.choose(em.corpus, estimate.members, view, estimate.stats.documents)
        both = replace(em, vectors=replace(unweighted, weight=weight))
        return both, estimate.mixture.with_stats(replace(estimate.stats, vectors=sums))

    def _start_wide(
        self, em: EM, spectrum: Spectrum, centres: np.ndarray, count: int, surplus: int
    ) -> Mixture[SufficientStats]:
        varied = replace(self, clustering=replace(self.clustering, surplus=surplus))
        return varied._start_from_both(em, spectrum, count, centres)

    def _start_from_both(self, em: EM, spectrum: Spectrum, k: int, centres: np.ndarray) -> Mixture[SufficientStats]:
        """Assemble topics along the directions that the words and the vectors give together."""
        stats = spectrum.stats
        weighting = em.likelihood.weighting
        _, subspace = spectrum.wide_subspace(k, weighting, rough=False)
        directions, sums = self.clustering.directions(em.corpus, subspace, k, weighting, centres, stats.filled)
        frequency = stats.document_frequency / stats.document_frequency.sum()
        topics = two_coins.assemble(Snapshots(em.corpus, two_coins.LENGTH, weighting), directions, frequency)
        mixture = Start(replace(topics, weights=directions.shares + 1e-6), spectrum).expect(em)
        return mixture.with_stats(replace(mixture.stats, vectors=sums))
