"""Where k was chosen, a topic of over a third of the corpus is split unless its documents share a subject."""

from dataclasses import dataclass

import numpy as np

from puretopics.mixture.cohesion import Cohesion
from puretopics.mixture.em import EM, EMResult
from puretopics.pipeline.search import SplitMergeEM
from puretopics.pipeline.topic_counts import FEWEST_IN_TOPIC, LARGEST_SHARE
from puretopics.pipeline.trial import measure_cohesion


@dataclass(frozen=True)
class LargeTopics:
    #: The most splits that are tried.
    most_splits: int = 6

    def split(self, em: EM, estimate: EMResult, search: SplitMergeEM) -> EMResult:
        """The same topics, or more."""
        left_whole: list[int] = []
        for _ in range(self.most_splits):
            sizes = estimate.stats.documents
            large = (sizes > LARGEST_SHARE * sizes.sum()) & (sizes >= 2 * FEWEST_IN_TOPIC)
            large[left_whole] = False
            if not large.any():
                break
            row = int(np.where(large, sizes, 0).argmax())
            trial = search.split(em, estimate, row)
            parts = trial.stats.documents[[row, -1]]
            sharing = measure_sharing(measure_cohesion(em, trial), row, len(estimate))
            drained = parts.min() < FEWEST_IN_TOPIC or trial.stats.documents.min() < search.empty
            # The more of the corpus a topic holds, the more its two parts must have in common.
            if drained or sharing >= sizes[row] / sizes.sum():
                left_whole.append(row)
            else:
                estimate = trial
        return estimate


def measure_sharing(cohesion: Cohesion, first: int, second: int) -> float:
    """0 if two topics' documents are no more alike than to the other topics', and 1 if as alike as within each."""
    plan = np.zeros((len(cohesion.documents), 3))
    plan[:, 2] = 1
    plan[[first, second]] = np.eye(3)[:2]
    means = cohesion.merged(plan).means()
    outside = means[:2, 2].mean()
    within = (means[0, 0] + means[1, 1]) / 2
    return float((means[0, 1] - outside) / (within - outside)) if within > outside else 1.0
