"""Choose the number of topics: by the noise edge where there is a sharp one, else by what documents can show."""

from dataclasses import dataclass

import numpy as np

from puretopics.advice import Message
from puretopics.mixture.likelihood import Likelihood
from puretopics.model.fitted import Choice
from puretopics.pipeline.full_order import coins_allowed
from puretopics.pipeline.method import Method
from puretopics.pipeline.spectrum import Spectrum
from puretopics.pipeline.topic_counts import BroadTopics, ClearTopics
from puretopics.pipeline.trial import Trial, count_trial_topics
from puretopics.reduction.subspace import Subspace

#: The most topics that are looked for.
MOST_TOPICS = 200
#: The candidates that a choice lists.
_SHOWN = 5


@dataclass(frozen=True)
class TopicCountRule:
    method: Method
    #: The most topics in a first look at real text. If the best k is near the most, it grows by a factor.
    first_look: int = 48
    growth: float = 2.5
    near_the_most: float = 0.8
    #: The same if the clear topics are this share of the most, for a small trial lumps them together.
    crowded: float = 0.4
    crowded_once_grown: float = 0.55
    #: A trial grows only while its topics have this many documents on average.
    fewest_documents: int = 20
    clear: ClearTopics = ClearTopics()
    broad: BroadTopics = BroadTopics()
    #: Coins beyond the rank need stronger proof when k is unknown: in a small corpus the direction is overfitted.
    proof: float = 8.0

    def choose(self, spectrum: Spectrum, mode: str, vectors: str | None = None) -> tuple[Choice, Likelihood]:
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
        return self._choose_for_real_text(spectrum, most, limit, vectors), self.method.tempered

    def _may_be_sharp(self, spectrum: Spectrum, most: int) -> bool:
        sample, wide = spectrum.wide_subspace(count_trial_topics(most), self.method.tempered.weighting, rough=True)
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

    def _choose_for_real_text(self, spectrum: Spectrum, most: int, limit: int, vectors: str | None) -> Choice:
        """The broad topics, or the clear ones if they are more. While they crowd the trial, it is made larger."""
        widest = min(limit, spectrum.stats.filled // self.fewest_documents)
        crowded = self.crowded
        while True:
            trial = Trial.of(spectrum, most, self.method, vectors)
            clear = self.clear.count(trial)
            broad, scores = self.broad.count(trial, self.clear.find(trial.cohesion), most, self.method.search)
            many_clear = clear > crowded * most
            many_broad = most >= self.first_look and broad >= self.near_the_most * most
            room_for_more = most < widest / 1.3
            if not ((many_clear or many_broad) and room_for_more):
                return _describe_choice(min(max(broad, clear), limit), scores)
            most = min(round(self.growth * most), widest)
            crowded = self.crowded_once_grown


def raise_choice(choice: Choice, k: int) -> Choice:
    """The choice for real text, after large topics were split to make k."""
    return _describe_choice(k, dict(choice.candidates))


def _describe_choice(k: int, scores: dict[int, float]) -> Choice:
    """If k itself has no score, it is listed with that of the nearest number."""
    nearest = min(scores, key=lambda number: abs(number - k))
    others = sorted(((number, score) for number, score in scores.items() if number != k), key=lambda pair: -pair[1])
    return Choice(
        f"Chose k={k}. This text has no sharp number of topics, so another k may serve you as well.",
        "How well two halves of a document agree on its topic, and how distinct the topics are:",
        ((k, scores[nearest]), *others[: _SHOWN - 1]),
    )


def _find_subspace_past_edge(spectrum: Spectrum) -> Subspace:
    """Widen the subspace until its last eigenvalue is noise, or it has more than the most topics."""
    width = 16
    while True:
        subspace = spectrum.exact_subspace(width)
        if spectrum.rank(subspace.values) < width or width > MOST_TOPICS:
            return subspace
        width = min(int(2.5 * width), MOST_TOPICS + 1)
