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
from puretopics.refine.scoring import Votes
from puretopics.shards.shard import Shard

#: The most topics that are looked for in a corpus that follows the model, and the candidates in real text.
MOST_TOPICS = 200
_CANDIDATES = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40)
#: Scores this close to the best are as good, within their noise.
_NEAR = 0.98
#: Coins beyond the rank need stronger proof when k is unknown: in a small corpus the direction is overfitted.
_PROOF = 8.0
_SHOWN = 5


def choose_k(survey: Survey, mode: str) -> Choice:
    # More than √(documents / 2) topics would be too small to read.
    limit = min(survey.census.distinct, survey.corpus.n_words)
    most = min(max(int(np.sqrt(survey.census.filled / 2)), 2), _CANDIDATES[-1], limit)
    if most < 2 or not survey.census.with_length(2):
        return Choice(
            "Chose k=1: the corpus cannot support more.",
            "Different documents:",
            ((1, survey.census.distinct),),
        )
    rough = survey.rough()
    surveyed = -(-3 * most // 4)  # Its surplus makes that more than `most`.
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
    if not insist and not survey.explains_pairs(values, k):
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
    search = Search(robust_start(survey, surveyed, True, silent), surveyed, True)
    rules = search.rules
    tally = search.settle(search.first, 4).tally
    (joint,) = search.survey.corpus.sum(_halves, tally.votes(rules))
    held = max(int(np.count_nonzero(tally.documents >= 2)), 2)
    sizes = [k for k in _CANDIDATES if k <= min(most, held, len(joint))] or [2]
    plans = map(find_merges(tally, rules, 2).plan, sizes)
    scores = {k: _agreement(plan.T @ joint @ plan) * _usefulness(k) for k, plan in zip(sizes, plans, strict=True)}
    good = [k for k in sizes if scores[k] >= _NEAR * max(scores.values())] or sizes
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
