"""One rough fit with many small topics. Every smaller number of topics is judged by merging these."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from puretopics.mixture.agreement import joint_of_halves
from puretopics.mixture.cohesion import Cohesion
from puretopics.mixture.em import EM, NO_SHELTER, EMResult
from puretopics.mixture.stats import SufficientStats
from puretopics.pipeline.method import Method
from puretopics.pipeline.spectrum import Spectrum

_PASSES = 4
#: The say of the documents' vectors in how alike they are. Their cosines are several times those of words.
_VECTOR_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Trial:
    em: EM
    stats: SufficientStats
    #: (topics, topics): how often one half of a document says one topic, and the other half another.
    halves: np.ndarray
    cohesion: Cohesion
    #: That of the topics after vectors have moved documents among them. It shows subjects that the words miss.
    regrouped: Cohesion | None = None

    @classmethod
    def of(cls, spectrum: Spectrum, most: int, method: Method, vectors: str | None) -> Self:
        """With more topics than `most`, if there are the documents for them. `vectors` is their source, if any."""
        likelihood = method.tempered
        k = count_trial_topics(most)
        start = method.moments.robust(spectrum, k, likelihood.weighting, surplus=True, rough=True)
        em, mixture = start.prepare(likelihood, k)
        sheltered = method.search.small if spectrum.stats.filled < 10 * len(mixture) else NO_SHELTER
        estimate = em.run(mixture, max_passes=_PASSES, sheltered=sheltered)
        if vectors is not None and start.spectrum is not spectrum:  # A sample has no vectors.
            em = EM.on(spectrum.corpus, spectrum.stats, likelihood, k, habits=em.prior.habits)
            growth = spectrum.stats.filled / start.spectrum.stats.filled
            estimate = em.run(estimate.mixture.with_stats(estimate.stats * growth), max_passes=1)
        halves = joint_of_halves(em, estimate)
        regrouped = None
        if vectors is not None:
            em, mixture = method.two_views.weigh(em, estimate, vectors)
            if em.space is not None:
                regrouped = measure_cohesion(em, em.run(mixture, max_passes=_PASSES, sheltered=sheltered))
        return cls(em, estimate.stats, halves, measure_cohesion(em, estimate), regrouped)


def count_trial_topics(most: int) -> int:
    """The k whose surplus makes more topics than `most`."""
    return math.ceil(0.75 * most)


def measure_cohesion(em: EM, estimate: EMResult) -> Cohesion:
    """By the documents' words, and by their vectors too if those count."""
    words = Cohesion.of_words(em, estimate)
    if em.space is None:
        return words
    return words.blended(Cohesion.of_vectors(em, estimate, em.space.centres), _VECTOR_SHARE)
