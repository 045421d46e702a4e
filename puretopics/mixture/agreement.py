"""How well two halves of a document agree on its topic: a measure of a mixture that needs no labels."""

from typing import Any

import numpy as np

from puretopics.mixture.em import EM, EMResult
from puretopics.mixture.likelihood import Likelihood
from puretopics.mixture.responsibilities import Responsibilities
from puretopics.mixture.score import Scorer
from puretopics.shards.shard import Shard
from puretopics.shards.state import Kept


def joint_of_halves(em: EM, estimate: EMResult) -> np.ndarray:
    """(topics, topics): how often every other word of a document says one topic, and the rest another."""
    (joint,) = em.corpus.sum(_halves, em.scorer(estimate.stats), em.likelihood, estimate.responsibilities)
    return joint


def _halves(shard: Shard, scorer: Scorer, likelihood: Likelihood, kept: Kept[Responsibilities]) -> tuple[Any, ...]:
    entries = shard.entries()
    own = kept.of(shard)
    places = np.arange(len(entries.values)) - np.repeat(entries.starts[:-1], entries.sizes)
    odd = places % 2 == 1
    tables = []
    for half in (odd, ~odd):
        scores = scorer.score(
            Shard(entries.with_values(entries.values * half), shard.n_words, strata=shard.strata), own
        )
        found, _ = Responsibilities.from_scores(scores, entries.sizes > 1, likelihood.resolution)
        tables.append(found.matrix(scores.shape[1]))
    return ((tables[0].T @ tables[1]).toarray(),)


def agreement(joint: np.ndarray) -> float:
    """Normalised mutual information."""
    joint = joint / max(joint.sum(), 1e-300)
    margins = entropy(joint.sum(0)) + entropy(joint.sum(1))
    return 2 - 2 * entropy(joint) / margins if margins > 1e-12 else 0.0


def kappa(joint: np.ndarray) -> float:
    """How often the halves agree, from 0 at chance to 1. Mutual information would grow with the number of topics."""
    joint = joint / max(joint.sum(), 1e-300)
    margin = (joint.sum(0) + joint.sum(1)) / 2
    chance = margin @ margin
    return float((np.trace(joint) - chance) / max(1 - chance, 1e-6))


def entropy(chances: np.ndarray) -> float:
    return float(-chances[chances > 0] @ np.log(chances[chances > 0]))
