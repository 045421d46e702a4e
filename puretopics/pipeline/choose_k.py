"""Choose the number of topics: by the noise edge where there is a sharp one, else by what documents can show."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.mixture.likelihood import Likelihood
from puretopics.mixture.merge import find_merges
from puretopics.mixture.responsibilities import Responsibilities
from puretopics.mixture.score import Scorer
from puretopics.model.fitted import Choice
from puretopics.pipeline.full_order import coins_allowed
from puretopics.pipeline.method import Method
from puretopics.pipeline.spectrum import Spectrum
from puretopics.shards.shard import Shard
from puretopics.shards.state import Kept

#: The most topics that are looked for.
MOST_TOPICS = 200
_SHOWN = 5


@dataclass(frozen=True)
class TopicCountRule:
    method: Method
    candidates: tuple[int, ...] = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40)
    #: Scores this close to the best are as good, within their noise.
    near: float = 0.98
    #: Coins beyond the rank need stronger proof when k is unknown: in a small corpus the direction is overfitted.
    proof: float = 8.0

    def choose(self, spectrum: Spectrum, mode: str) -> Choice:
        stats = spectrum.stats
        # More than √(documents / 2) topics would be too small to read.
        limit = min(stats.distinct, spectrum.corpus.n_words)
        most = min(max(int(np.sqrt(stats.filled / 2)), 2), self.candidates[-1], limit)
        if most < 2 or not stats.with_length(2):
            return Choice("Chose k=1: the corpus cannot support more.", "Different documents:", ((1, stats.distinct),))
        surveyed = -(-3 * most // 4)  # Its surplus makes that more than `most`.
        sharp = None
        if mode == "exact" or (mode == "auto" and self._may_be_sharp(spectrum, surveyed)):
            sharp = self._sharp(spectrum, limit, insist=mode == "exact")
        return sharp or self._useful(spectrum, surveyed, most)

    def _may_be_sharp(self, spectrum: Spectrum, surveyed: int) -> bool:
        wide = spectrum.wide_subspace(surveyed, self.method.tempered.weighting, rough=True)
        return spectrum.stats.whole and self.method.model_test.may_pass(spectrum, *wide, MOST_TOPICS)

    def _sharp(self, spectrum: Spectrum, limit: int, *, insist: bool) -> Choice | None:
        looked = 16
        while True:
            subspace = spectrum.exact_subspace(looked)
            rank = spectrum.rank(subspace.values)
            if rank < looked or looked > MOST_TOPICS:
                break
            looked = min(int(2.5 * looked), MOST_TOPICS + 1)
        heights = np.r_[subspace.values, 0] / spectrum.edge
        k = min(rank, limit, MOST_TOPICS)
        if not insist and not self.method.model_test.passes(spectrum, subspace.values, k):
            return None
        coins = min(coins_allowed(spectrum.stats), 2 * rank + 2, limit)
        if rank in (2, 3) and coins > rank:
            found = self.method.moments.scan.scan(spectrum, subspace.top(rank), coins)
            if (proven := found.proven(self.proof)) > rank:
                near = [j for j in (proven, proven + 1, proven - 1) if j <= coins]
                return Choice(
                    f"Chose k={proven}: the word pairs have rank {rank}, but longer snapshots show more coins.",
                    "Hankel test of k coins against fewer (z):",
                    tuple((j, float(found.z[:, j].max())) for j in near),
                )
        return Choice(
            f"Chose k={k}: that many eigenvalues of the word pairs stand above the noise.",
            "Eigenvalue k over the noise edge:",
            tuple((j, float(heights[j - 1])) for j in (k, k + 1, k - 1) if j >= 1),
        )

    def _useful(self, spectrum: Spectrum, surveyed: int, most: int) -> Choice:
        """One rough fit with many topics, merged down step by step, gives every candidate at once."""
        likelihood = self.method.tempered
        start = self.method.moments.robust(spectrum, surveyed, likelihood.weighting, surplus=True, rough=True)
        em, mixture = start.prepare(likelihood, surveyed)
        estimate = em.run(mixture, max_passes=4)
        (joint,) = em.corpus.sum(_halves, em.scorer(estimate.stats), likelihood, estimate.responsibilities)
        held = max(int(np.count_nonzero(estimate.stats.documents >= 2)), 2)
        sizes = [k for k in self.candidates if k <= min(most, held, len(joint))] or [2]
        plans = map(find_merges(estimate.stats, likelihood, em.prior, 2).plan, sizes)
        scores = {k: _agreement(plan.T @ joint @ plan) * _usefulness(k) for k, plan in zip(sizes, plans, strict=True)}
        good = [k for k in sizes if scores[k] >= self.near * max(scores.values())] or sizes
        k = good[len(good) // 2]
        ranked = sorted(scores.items(), key=lambda candidate: (candidate[0] != k, -candidate[1]))
        edge = " A k above those tried may serve as well." if good[-1] == sizes[-1] else ""
        return Choice(
            f"Chose k={k}, in the middle of the best candidates ({good[0]} to {good[-1]}). This text has no sharp "
            f"number of topics, so try the runners-up too.{edge}",
            "How well two halves of a document agree on its topic, with very few or very many topics marked down:",
            tuple(ranked[:_SHOWN]),
        )


def _usefulness(k: int) -> float:
    """Two or three topics say little. Many are flattered, being nearest to the fit that they are merged from."""
    return float((1 - 1 / k) ** 0.5 * k**-0.03)


def _halves(shard: Shard, scorer: Scorer, likelihood: Likelihood, kept: Kept[Responsibilities]) -> tuple[Any, ...]:
    """(topics, topics): how often every other word of a document says one topic, and the rest another."""
    entries, own = shard.entries(), kept.of(shard)
    odd = (np.arange(len(entries.values)) - np.repeat(entries.starts[:-1], entries.sizes)) % 2 == 1
    tables = []
    for half in (odd, ~odd):
        scores = scorer.score(Shard(entries.with_values(entries.values * half), shard.n_words), own)
        found, _ = Responsibilities.from_scores(scores, entries.sizes > 1, likelihood.resolution)
        tables.append(found.matrix(scores.shape[1]))
    return ((tables[0].T @ tables[1]).toarray(),)


def _agreement(joint: np.ndarray) -> float:
    """Normalised mutual information."""
    joint = joint / max(joint.sum(), 1e-300)
    margins = _entropy(joint.sum(0)) + _entropy(joint.sum(1))
    return 2 - 2 * _entropy(joint) / margins if margins > 1e-12 else 0.0


def _entropy(chances: np.ndarray) -> float:
    return float(-chances[chances > 0] @ np.log(chances[chances > 0]))
