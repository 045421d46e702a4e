"""Where topics run across strata: give back to the topics what the start took for habits.

A stratum that is full of one subject seems at first to have that subject's words as habits. Its borderline documents
then fall to other topics, where they bear those habits out, and EM leaves them there. So the scores are loosened for a
while, and each stratum's own shares get a say.
"""

from dataclasses import dataclass, replace

import numpy as np

from puretopics.mixture.em import EM, EMResult
from puretopics.mixture.habit_learning import HabitLearner
from puretopics.mixture.likelihood import TemperedLikelihood
from puretopics.pipeline.search import SplitMergeEM


@dataclass(frozen=True)
class Settling:
    learner: HabitLearner = HabitLearner()
    rounds: int = 2
    #: The loosened likelihoods, in the order in which they are tried.
    loosened: tuple[TemperedLikelihood, ...] = (
        TemperedLikelihood(full_length=0.5, resolution=1 / 32),
        TemperedLikelihood(full_length=1.5, resolution=1 / 32),
    )
    #: Many or close topics run together when loosened. That is given up once one has lost this share of its documents.
    most_lost: float = 0.3

    def settle(self, em: EM, estimate: EMResult, search: SplitMergeEM) -> tuple[EM, EMResult]:
        """EM with the habits that these topics leave unexplained, and what it finds."""
        if em.prior.habits is None:
            return em, estimate
        em = self.learner.relearn(em, estimate)
        for likelihood in self.loosened:
            if loose := self._loosen(em, estimate, likelihood):
                em, estimate = loose
                break
        return em, search.fill(em, em.run(estimate.mixture, sheltered=search.small), len(estimate))

    def _loosen(self, em: EM, estimate: EMResult, likelihood: TemperedLikelihood) -> tuple[EM, EMResult] | None:
        fewest = (1 - self.most_lost) * estimate.stats.documents
        for _ in range(self.rounds):
            estimate = replace(em, likelihood=likelihood, with_likings=True).run(estimate.mixture)
            if np.any(estimate.stats.documents < fewest):
                return None
            em = self.learner.relearn(em, estimate)
        return em, estimate
