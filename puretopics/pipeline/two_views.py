"""Refine topics that were found in the words with the documents' vectors too."""

from dataclasses import dataclass, replace

import numpy as np

from puretopics.assembly import two_coins
from puretopics.mixture.em import EM, Estimate
from puretopics.mixture.vectors import VectorView, VectorWeighting, mean_vector, vector_sums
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

    def refine(
        self, em: EM, estimate: Estimate, spectrum: Spectrum, search: SplitMergeEM, source: str
    ) -> tuple[EM, Estimate]:
        """The same again, but for a weight of 0 in `em.vectors`, if the vectors say nothing of the topics."""
        mean, k = mean_vector(em.corpus), len(estimate)
        if mean is None:
            return em, estimate
        space = VectorSpace(source, mean, 0.0)
        sums = vector_sums(em.corpus, estimate.members, space)
        view = VectorView(space, sums, np.float32)
        space = replace(
            space, weight=self.weighting.choose(em.corpus, estimate.members, view, estimate.stats.documents)
        )
        both = replace(em, vectors=space)
        if not space.weight:
            return both, estimate
        sheltered = search.shelter(em, estimate.stats.documents.sum(), k)
        start = estimate.mixture.with_stats(replace(estimate.stats, vectors=sums))
        best = search.fill(both, both.run(start, sheltered=sheltered), k)
        stats = spectrum.stats
        scarce = stats.document_frequency.sum() < self.scarce * k or stats.filled < self.few
        if scarce and em.earlier is None and em.rank is None:
            weighting = em.likelihood.weighting
            subspace = spectrum.wide_subspace(k, weighting, rough=False)[1]
            directions, sums = self.clustering.directions(em.corpus, subspace, k, weighting, mean, stats.filled)
            frequency = stats.document_frequency / stats.document_frequency.sum()
            topics = two_coins.assemble(Snapshots(em.corpus, two_coins.LENGTH, weighting), directions, frequency)
            _, joint = Start(replace(topics, weights=directions.shares + 1e-6), spectrum).prepare(em.likelihood, k)
            other = search.fill(
                both, both.run(joint.with_stats(replace(joint.stats, vectors=sums)), sheltered=sheltered), k
            )
            if len(other) == k and other.log_likelihood > best.log_likelihood:
                best = other
        return (both, best) if len(best) == k else (replace(em, vectors=replace(space, weight=0.0)), estimate)
