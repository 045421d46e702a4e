"""Two ways to count the topics of real text in a trial: those that are clear, and the broad ones.

News has a few broad subjects, each of many loose stories. Support tickets have many small subjects, and the
documents of each say nearly the same. Neither count serves both.
"""

from dataclasses import dataclass

import numpy as np

from puretopics.mixture.agreement import entropy, kappa
from puretopics.mixture.cohesion import Cohesion
from puretopics.pipeline.search import SplitMergeEM
from puretopics.pipeline.trial import Trial

#: No topic is to hold more of the corpus, unless its documents share a subject.
LARGEST_SHARE = 1 / 3
#: No topic is added for fewer documents.
FEWEST_IN_TOPIC = 10
#: Fewer documents say nothing of how alike a topic's are.
_FEWEST_DOCUMENTS = 3


@dataclass(frozen=True)
class ClearTopics:
    """Topics are clear if their documents are much alike, and unlike those of every other topic."""

    #: Two topics are one if the squared distance of their centres is less than this, or their cosine more than this.
    distance: float = 0.15
    cosine: float = 0.45

    def count(self, trial: Trial) -> int:
        """Their effective number, to which small ones beside a large remainder add little."""
        views = [cohesion for cohesion in (trial.cohesion, trial.regrouped) if cohesion is not None]
        return round(max(_count_effective(cohesion.documents @ self.find(cohesion)) for cohesion in views))

    def find(self, cohesion: Cohesion) -> np.ndarray:
        """The (topics, groups) plan that leaves the clear topics. The loose ones all fall into one group."""
        ample = np.eye(len(cohesion.documents))[:, cohesion.documents >= _FEWEST_DOCUMENTS]
        if ample.shape[1] < 2:
            return ample
        joins = cohesion.merged(ample).find_joins(self.distance, self.cosine)
        dearest_so_far = np.maximum.accumulate([cost for _, _, cost in joins.steps])
        return ample @ joins.plan(1 + int(np.count_nonzero(dearest_so_far >= 1)))


@dataclass(frozen=True)
class BroadTopics:
    """Merge the trial's topics step by step, and see at which number the halves of documents agree best."""

    #: Documents with this mean cosine follow a template. They are set aside if this many topics are left.
    template: float = 0.4
    fewest_left: int = 4
    #: Two or three topics say little, however well they are told apart; and of two equal numbers the lower is better.
    few_power: float = 1.5
    many_power: float = 0.1
    #: A jump in the log of the cost of merging shows where topics become distinct. Its weight, up to this width.
    gap_weight: float = 0.8
    widest_gap: float = 0.4
    #: The widest gap among up to so many topics is sharp as far as it exceeds the next by this much. Its weight.
    most_sharp: int = 8
    sharp: float = 0.35
    sharp_weight: float = 6.0
    #: It needs this much if the largest topic is more than so many even shares.
    sharp_if_uneven: float = 0.9
    uneven: float = 1.15
    #: The weights of the cohesion that the topics explain, and of what the largest holds over `LARGEST_SHARE`.
    cohesion_weight: float = 2.0
    excess_weight: float = 4.0
    #: The relative noise of a score.
    noise: float = 0.04

    def count(self, trial: Trial, clear: np.ndarray, most: int, search: SplitMergeEM) -> tuple[int, dict[int, float]]:
        """The number of broad topics, and the score of each number. `clear` is the plan of the clear topics.

        Beside a template, all that people wrote looks like one topic. So templates are set aside, and then added.
        """
        sizes = trial.stats.documents
        # Crumbs share no words with the rest and are merged last, so each would add one to every number.
        counted = sizes >= min(_FEWEST_DOCUMENTS, sizes.mean() / 10)
        groups = trial.cohesion.merged(clear)
        # Where all topics are tiny, a few documents that are much alike are no sign of a template.
        templates = (groups.within() > self.template) & (sizes.mean() >= FEWEST_IN_TOPIC)
        loose = counted & ~clear[:, templates].any(1)
        if np.count_nonzero(loose) < self.fewest_left:
            scores = self._score(trial, np.flatnonzero(counted), most, search)
            typical = np.median(groups.documents) if templates.any() else 0
            return max(self._choose(scores), _count_peers(groups.documents[templates], typical)), scores
        scores = self._score(trial, np.flatnonzero(loose), most, search)
        k = self._choose(scores)
        added = _count_peers(groups.documents[templates], sizes[loose].sum() / k)
        return k + added, {number + added: score for number, score in scores.items()}

    def _score(self, trial: Trial, rows: np.ndarray, most: int, search: SplitMergeEM) -> dict[int, float]:
        """The score of each number, from 2 to `most`, that these topics of the trial can be merged to."""
        if len(rows) < 2:
            return {2: 1e-3}
        joins = search.find_joins(trial.em, trial.stats.take(rows), 1)
        # The cost of going from k topics to k - 1, for k from 2.
        costs = np.log([cost for _, _, cost in reversed(joins.steps)])
        gaps = np.r_[costs[:-1] - costs[1:], 0, 0]
        sharpest = 2 + int(gaps[: self.most_sharp - 1].argmax())
        chosen = np.eye(len(trial.halves))[:, rows]
        filled = int(np.count_nonzero(trial.stats.documents[rows] >= search.empty))
        scores = {}
        for k in range(2, max(min(most, filled), 2) + 1):
            plan = chosen @ joins.plan(k)
            cohesion = trial.cohesion.merged(plan)
            effective = max(_count_effective(cohesion.documents), 1.001)
            largest = cohesion.documents.max() / trial.stats.documents.sum()
            merit = self.gap_weight * min(gaps[k - 2], self.widest_gap)
            if k == sharpest:
                merit += self._weigh_sharpest(gaps[k - 2] - max(gaps[k - 1], 0), k, largest)
            merit += self.cohesion_weight * cohesion.explained() - self.excess_weight * max(largest - LARGEST_SHARE, 0)
            agreed = max(kappa(plan.T @ trial.halves @ plan), 0) + 1e-3
            scores[k] = float(agreed * (1 - 1 / effective) ** self.few_power * k**-self.many_power * np.exp(merit))
        return scores

    def _weigh_sharpest(self, lead: float, k: int, largest: float) -> float:
        """Many classes in a few fields also show a wide gap, but then one field is mostly far larger than the rest."""
        is_even = largest <= max(self.uneven / k, LARGEST_SHARE)
        return self.sharp_weight * max(lead - (self.sharp if is_even else self.sharp_if_uneven), 0)

    def _choose(self, scores: dict[int, float]) -> int:
        """The geometric mean of the numbers, each believed as far as its score may be the best."""
        numbers = np.array(list(scores))
        values = np.array(list(scores.values()))
        belief = (values / values.max()) ** (1 / self.noise) / numbers
        return round(np.exp(belief @ np.log(numbers) / belief.sum()))


def _count_effective(documents: np.ndarray) -> float:
    """How many topics of equal size would be as varied as topics of these sizes."""
    return float(np.exp(entropy(documents / documents.sum()))) if len(documents) else 0.0


def _count_peers(documents: np.ndarray, typical: float) -> int:
    """A fit would give no topic to a group that is far smaller than the typical one."""
    return int(np.count_nonzero(documents > max(typical / 2, FEWEST_IN_TOPIC)))
