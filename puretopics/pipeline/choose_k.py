"""Choose the number of topics: by the noise edge where there is a sharp one, else by what documents can show."""

from typing import Any

import numpy as np
from scipy.special import entr

from puretopics.model.fitted import Choice
from puretopics.options import silent
from puretopics.pipeline import full_order
from puretopics.pipeline.search import Search
from puretopics.pipeline.start import robust_start
from puretopics.pipeline.survey import Survey
from puretopics.refine.em import rescored
from puretopics.refine.merge import find_merges
from puretopics.refine.scoring import Rules, Votes
from puretopics.shards.shard import Shard

#: The most topics that are looked for in a corpus that follows the model, and the candidates in real text.
MOST_TOPICS = 200
_CANDIDATES = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40)
#: The last eigenvalue above the noise must be this many times the next one for k to be sharp.
_GAP = 1.15
#: Coins beyond the rank need stronger proof when k is unknown: in a small corpus the direction is overfitted.
_PROOF = 8.0
_SHOWN = 5


def choose_k(survey: Survey, mode: str) -> Choice:
    # More than √(documents / 2) topics would be too small to read.
    limit = min(survey.census.distinct, survey.corpus.n_words)
    most = min(max(int(np.sqrt(survey.census.filled / 2)), 2), _CANDIDATES[-1], limit)
    if most < 2 or not survey.census.with_length(2):
        return Choice("Chose k=1: the corpus cannot support more.", "Different documents:", ((1, survey.census.distinct),))
    rough = survey.rough()
    surveyed = -(-3 * most // 4)  # Looking for this many finds an eighth more than `most`, to be merged.
    sharp = None if mode == "robust" else _sharp_choice(survey, rough, surveyed, limit, mode == "exact")
    return sharp or _useful_choice(rough, surveyed, most)


def _sharp_choice(survey: Survey, rough: Survey, surveyed: int, limit: int, insist: bool) -> Choice | None:
    if not insist and not (survey.census.whole and rough.may_follow_model(surveyed, MOST_TOPICS)):
        return None
    looked = 16
    while True:
        values = survey.subspace(looked, False).values
        rank = survey.rank(values)
        if rank < looked or looked > MOST_TOPICS:
            break
        looked = min(int(2.5 * looked), MOST_TOPICS + 1)
    heights = np.r_[values, 0] / survey.edge
    k = min(rank, limit, MOST_TOPICS)
    gap = rank == 1 or heights[rank - 1] > _GAP * heights[rank]
    if not insist and not (gap and survey.explains_pairs(values, k)):
        return None
    coins = min(full_order.coins_allowed(survey.census), 2 * rank + 2, limit)
    if rank in (2, 3) and coins > rank:
        found = full_order.search(survey, survey.subspace(looked, False).top(rank), coins)
        if (proven := found.proven(_PROOF)) > rank:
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


def _useful_choice(survey: Survey, surveyed: int, most: int) -> Choice:
    """One rough fit with many topics, merged down step by step, gives every candidate at once."""
    rules = Rules.of(survey.census, surveyed, True)
    search = Search(survey, rules, robust_start(survey, surveyed, True, silent))
    tally = search.settle(search.first, 4).tally
    (joint,) = survey.corpus.sum(_halves, tally.votes(rules))
    held = max(int(np.count_nonzero(tally.documents >= 2)), 2)
    sizes = [k for k in _CANDIDATES if k <= min(most, held, len(joint))] or [2]
    plans = map(find_merges(tally, rules, 2).plan, sizes)
    scores = [(k, _agreement(plan.T @ joint @ plan) * np.sqrt(1 - 1 / k)) for k, plan in zip(sizes, plans, strict=True)]
    scores.sort(key=lambda candidate: -candidate[1])
    k = scores[0][0]
    edge = " It is the largest tried, so a larger k may serve as well." if k == sizes[-1] else ""
    return Choice(
        f"Chose k={k}. This text has no sharp number of topics, so try the runners-up too.{edge}",
        "How well two halves of a document agree on its topic, times √(1 - 1/k) since few topics are of little use:",
        tuple(scores[:_SHOWN]),
    )


def _halves(shard: Shard, votes: Votes) -> tuple[Any, ...]:
    """(topics, topics): how often every other word of a document says one topic, and the rest another."""
    entries = shard.entries(True)
    sizes = np.diff(entries.starts)
    odd = (np.arange(len(entries.values)) - np.repeat(entries.starts[:-1], sizes)) % 2 == 1
    first, second = (
        rescored(shard, entries._replace(values=entries.values * half), votes)[sizes > 1] for half in (odd, ~odd)
    )
    return (first.T.astype(float) @ second,)


def _agreement(joint: np.ndarray) -> float:
    """Normalised mutual information."""
    joint = joint / max(joint.sum(), 1e-300)
    margins = entr(joint.sum(0)).sum() + entr(joint.sum(1)).sum()
    return float(2 - 2 * entr(joint).sum() / margins) if margins > 1e-12 else 0.0
