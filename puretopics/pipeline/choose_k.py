"""Choose the number of topics: by the noise edge where there is a sharp one, else by what documents can show."""

import math
from dataclasses import dataclass

import numpy as np

from puretopics.advice import Message
from puretopics.mixture.agreement import agreement, entropy, joint_of_halves
from puretopics.mixture.em import NO_SHELTER
from puretopics.mixture.likelihood import Likelihood
from puretopics.model.fitted import Choice
from puretopics.pipeline.full_order import coins_allowed
from puretopics.pipeline.method import Method
from puretopics.pipeline.spectrum import Spectrum
from puretopics.reduction.subspace import Subspace

#: The most topics that are looked for.
MOST_TOPICS = 200
#: The candidates that a choice lists.
_SHOWN = 5


@dataclass(frozen=True)
class TopicCountRule:
    method: Method
    #: The most topics in a first look at real text. If the best k is near the most, twice as many are looked at.
    first_look: int = 48
    near_the_most: float = 0.8
    #: A topic is to hold this many documents at the most, on average, and this many at least if k was doubled.
    most_documents: int = 1600
    fewest_documents: int = 20
    #: The terms of a candidate's score, beside the agreement: see `_score_candidates`.
    few_power: float = 1.5
    many_power: float = 0.1
    gap_power: float = 0.6
    #: The relative noise of a score. Of candidates that it cannot tell apart, the middle one is taken.
    noise: float = 0.015
    #: Coins beyond the rank need stronger proof when k is unknown: in a small corpus the direction is overfitted.
    proof: float = 8.0

    def choose(self, spectrum: Spectrum, mode: str) -> tuple[Choice, Likelihood]:
        """The number of topics, and the likelihood under which it was chosen."""
        stats = spectrum.stats
        limit = min(stats.distinct, spectrum.corpus.n_words, MOST_TOPICS)
        if limit < 2 or not stats.with_length(2):
            reason = "Chose k=1: the corpus cannot support more."
            choice = Choice(reason, "Different documents:", ((1, stats.distinct),))
            return choice, self.method.tempered if mode == "robust" else self.method.exact
        # More than √(documents / 2) topics would be too small to read, but a handful of documents may have as many.
        readable = max(int(np.sqrt(stats.filled / 2)), min(stats.distinct // 2, 14), 2)
        most = min(readable, self.first_look, limit)
        if mode == "exact" or (mode == "auto" and self._may_be_sharp(spectrum, most)):
            sharp = self._choose_by_edge(spectrum, limit, insist=mode == "exact")
            if sharp is not None:
                return sharp, self.method.exact
        limit = min(limit, stats.filled // self.fewest_documents)
        while True:
            choice = self._choose_by_agreement(spectrum, most)
            near_the_most = choice.candidates[0][0] >= self.near_the_most * most
            room_for_more = self.first_look <= most < limit / 1.3
            if not (near_the_most and room_for_more):
                return choice, self.method.tempered
            most = min(2 * most, limit)

    def _may_be_sharp(self, spectrum: Spectrum, most: int) -> bool:
        sample, wide = spectrum.wide_subspace(_surveyed(most), self.method.tempered.weighting, rough=True)
        return spectrum.stats.whole and self.method.model_test.may_pass(spectrum, sample, wide, MOST_TOPICS)

    def _choose_by_edge(self, spectrum: Spectrum, limit: int, *, insist: bool) -> Choice | None:
        """A topic for each eigenvalue above the noise. Unless we `insist`, None if the corpus defies the model."""
        subspace = _find_subspace_past_edge(spectrum)
        rank = spectrum.rank(subspace.values)
        k = min(rank, limit)
        if not insist and not self.method.model_test.passes(spectrum, subspace.values, k):
            return None
        if rank in (2, 3) and (choice := self._choose_by_coins(spectrum, subspace.top(rank), limit)):
            return choice
        if k > 1:
            reason = Message(
                f"Chose k={k}: that many eigenvalues of the word pairs stand above the noise.", technical=True
            )
        else:
            reason = Message("Chose k=1: the documents show no sign of a second topic. More of them might.")
        heights = np.r_[subspace.values, 0] / spectrum.edge
        candidates = tuple((j, float(heights[j - 1])) for j in (k, k + 1, k - 1) if j >= 1)
        return Choice(reason, "Eigenvalue k over the noise edge:", candidates)

    def _choose_by_coins(self, spectrum: Spectrum, subspace: Subspace, limit: int) -> Choice | None:
        """The number of coins, if longer snapshots prove more of them than the subspace has dimensions."""
        rank = subspace.rank
        coins = min(coins_allowed(spectrum.stats), 2 * rank + 2, limit)
        if coins <= rank:
            return None
        found = self.method.moments.scan.scan(spectrum, subspace, coins)
        k = found.proven(self.proof)
        if k <= rank:
            return None
        reason = Message(
            f"Chose k={k}: the word pairs have rank {rank}, but longer snapshots show more coins.", technical=True
        )
        candidates = tuple((j, float(found.z[:, j].max())) for j in (k, k + 1, k - 1) if j <= coins)
        return Choice(reason, "Hankel test of k coins against fewer (z):", candidates)

    def _choose_by_agreement(self, spectrum: Spectrum, most: int) -> Choice:
        """The median of the candidates, each believed as far as its score may be the best."""
        scores = self._score_candidates(spectrum, most)
        best = max(scores.values())
        belief = np.cumsum([(score / best) ** (1 / self.noise) / k for k, score in scores.items()])
        k = list(scores)[np.searchsorted(belief, belief[-1] / 2)]
        ranked = sorted(scores.items(), key=lambda candidate: (candidate[0] != k, -candidate[1]))
        return Choice(
            f"Chose k={k}. This text has no sharp number of topics, so another k may serve you as well.",
            "How well two halves of a document agree on its topic, and how distinct the topics are:",
            tuple(ranked[:_SHOWN]),
        )

    def _score_candidates(self, spectrum: Spectrum, most: int) -> dict[int, float]:
        """One rough fit with many topics, merged down step by step, gives every candidate at once.

        Two or three topics say little, however well they are told apart. Many are flattered, being nearest to
        the fit that they are merged from. A jump in the cost of merging shows where topics become distinct.
        """
        likelihood = self.method.tempered
        search = self.method.search
        documents = spectrum.stats.filled
        start = self.method.moments.robust(spectrum, _surveyed(most), likelihood.weighting, surplus=True, rough=True)
        em, mixture = start.prepare(likelihood, _surveyed(most))
        sheltered = search.small if documents < 10 * len(mixture) else NO_SHELTER
        estimate = em.run(mixture, max_passes=4, sheltered=sheltered)
        sizes = estimate.stats.documents
        joint = joint_of_halves(em, estimate)
        joins = search.find_joins(em, estimate.stats, 1)
        # The cost of going from k topics to k - 1, for k from 2.
        costs = np.log([cost for _, _, cost in reversed(joins.steps)])
        filled = int(np.count_nonzero(sizes >= search.empty))
        highest = max(min(most, filled), 2)
        needed = int(np.ceil(min(documents / self.most_documents, np.sqrt(documents) / 8)))
        lowest = min(max(needed, 2), highest)
        scores = {}
        for k in range(lowest, highest + 1):
            plan = joins.plan(k)
            effective = max(np.exp(entropy(sizes @ plan / sizes.sum())), 1.001)
            gap = costs[k - 2] - costs[k - 1] if k <= len(costs) else 0
            merit = (1 - 1 / effective) ** self.few_power * k**-self.many_power * np.exp(self.gap_power * gap)
            scores[k] = float((agreement(plan.T @ joint @ plan) + 1e-3) * merit)
        return scores


def _find_subspace_past_edge(spectrum: Spectrum) -> Subspace:
    """Widen the subspace until its last eigenvalue is noise, or it has more than the most topics."""
    width = 16
    while True:
        subspace = spectrum.exact_subspace(width)
        if spectrum.rank(subspace.values) < width or width > MOST_TOPICS:
            return subspace
        width = min(int(2.5 * width), MOST_TOPICS + 1)


def _surveyed(most: int) -> int:
    """The k whose surplus makes more topics than `most`."""
    return math.ceil(0.75 * most)
