"""Topics that are linearly dependent, where no direction sets one topic apart from all the others.

The order of the coin problem is raised instead: j coins along one direction, from snapshots of 2j - 1 words.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import logsumexp

from puretopics.assembly.lagrange import assemble_all
from puretopics.coins.prony import hankel_test, solve_moments
from puretopics.pipeline.survey import Survey
from puretopics.records import Topics
from puretopics.reduction.subspace import Subspace
from puretopics.refine.em import Tally
from puretopics.shards.lanes import padded
from puretopics.shards.shard import Shard
from puretopics.snapshots.census import Census
from puretopics.snapshots.moments import Snapshots
from puretopics.snapshots.pairs import gather

#: Beyond this many coins, float64 moments carry nothing that a corpus could pin down.
MOST_COINS = 12
_CANDIDATES = 64
_FINALISTS = 4
#: The z of the Hankel test that counts as proof of another coin, as the best of all candidates.
_PROOF = 4.5


def length_needed(coins: int) -> int:
    return 2 * coins - 1


def coins_allowed(census: Census) -> int:
    """The most coins for which a tenth of the documents are long enough."""
    lengths = np.flatnonzero(census.at_least >= max(0.1 * census.filled, 1))
    return (int(lengths[-1]) + 1) // 2


@dataclass(frozen=True)
class Search:
    """Coin problems of a high order along many directions of the subspace."""

    snapshots: Snapshots
    subspace: Subspace
    frequency: np.ndarray
    #: (words, candidates), and (candidates, orders + 1)
    directions: np.ndarray
    moments: np.ndarray
    #: (candidates, coins + 1): in column j, the Hankel test's evidence of j coins or more.
    z: np.ndarray

    def proven(self, proof: float = _PROOF) -> int:
        """The most coins that some direction shows beyond doubt."""
        return int(np.cumprod(self.z[:, 1:] > proof, axis=1).sum(1).max())


def search(survey: Survey, subspace: Subspace, coins: int) -> Search:
    """In a plane or more the direction matters: along most, some coins nearly coincide."""
    frequency = survey.pairs(False).mean
    axes = subspace.directions()
    centre = frequency @ axes
    spreads, rotation = np.linalg.eigh(np.diag(subspace.values) - np.outer(centre, centre))
    free = max(subspace.rank - 1, 1)
    mixes = np.random.default_rng(survey.seed).standard_normal((free, _CANDIDATES if free > 1 else 1))
    if free == 2:
        angles = np.linspace(0, np.pi, _CANDIDATES, endpoint=False)
        mixes = np.array([np.cos(angles), np.sin(angles)])
    whiten = rotation[:, -free:] / np.sqrt(np.maximum(spreads[-free:], 1e-9))
    directions = (axes - centre) @ whiten @ (mixes / np.linalg.norm(mixes, axis=0))
    snapshots = Snapshots(survey.corpus, length_needed(coins))
    moments, covariances = snapshots.moments_with_covariance(directions)
    z = np.full((len(moments), coins + 1), np.inf)
    for fewer in range(1, coins):
        z[:, fewer + 1] = [hankel_test(*found, fewer)[0] for found in zip(moments, covariances, strict=True)]
    return Search(snapshots, subspace, frequency, directions, moments, z)


def best_topics(found: Search) -> Topics:
    """Assemble along the directions that separate the coins best, and keep the likeliest topics.

    Coins beyond those proven are kept only if they raise the likelihood by more than chance would.
    """
    corpus = found.snapshots.corpus
    best: tuple[float, Topics] | None = None
    for coins in range(found.proven(), found.z.shape[1]):
        for candidate in np.argsort(-found.z[:, coins], kind="stable")[:_FINALISTS]:
            solved = solve_moments(found.moments[candidate], coins)
            if best is not None and len(solved[0]) < coins:
                continue
            direction = found.directions[:, candidate]
            topics = assemble_all(found.snapshots, direction, solved, found.subspace, found.frequency)
            logs = padded(np.log(0.999 * topics.words + 0.001 * found.frequency[:, None] + 1e-30))
            (fit,) = corpus.sum(_likelihood, logs, np.log(topics.weights + 1e-300))
            fit -= 10 * found.subspace.rank * len(topics)
            if best is None or fit > best[0]:
                best = fit, topics
    assert best is not None
    return best[1]


def flatten(tally: Tally, rank: int) -> Tally:
    """Keep the topics in a space of this rank, so that they share their evidence.

    Overlapping topics are otherwise estimated far worse than if each document's topic were known.
    """
    scale = np.sqrt(np.outer(tally.counts.sum(1), tally.counts.sum(0)) / tally.counts.sum()) + 1e-12
    left, sizes, right = np.linalg.svd(tally.counts / scale, full_matrices=False)
    # Counts scaled in this way have unit noise. A dimension well above it is real, and stays.
    rank = max(rank, int(np.count_nonzero(sizes > 1.5 * np.sqrt(tally.counts.shape).sum())))
    counts = np.maximum(left[:, :rank] * sizes[:rank] @ right[:rank] * scale, 0)
    return Tally(counts, tally.documents, tally.fit)


def _likelihood(shard: Shard, logs: np.ndarray, log_weights: np.ndarray) -> tuple[Any, ...]:
    scores = gather(shard.entries(), logs)[:, : len(log_weights)] + log_weights
    return (logsumexp(scores, axis=1).sum(),)
