"""Topics that are linearly dependent, where no direction sets one topic apart from all the others.

The order of the coin problem is raised instead: j coins along one direction, from snapshots of 2j - 1 words.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.assembly.lagrange import assemble_all
from puretopics.coins.prony import hankel_test, solve_moments
from puretopics.mixture.score import Scorer, WordView, posterior
from puretopics.mixture.scoring import build_scorer
from puretopics.pipeline.spectrum import Spectrum
from puretopics.records import AssembledTopics
from puretopics.reduction.subspace import Subspace
from puretopics.reduction.ties import orient
from puretopics.shards.shard import Shard
from puretopics.snapshots.corpus_stats import CorpusStats
from puretopics.snapshots.moments import Snapshots

#: Beyond this many coins, float64 moments carry nothing that a corpus could pin down.
MOST_COINS = 12


def length_needed(coins: int) -> int:
    """The words that a document needs to show this many coins."""
    return 2 * coins - 1


def coins_allowed(stats: CorpusStats) -> int:
    """The most coins for which a tenth of the documents are long enough."""
    lengths = np.flatnonzero(stats.at_least >= max(0.1 * stats.filled, 1))
    return (int(lengths[-1]) + 1) // 2


@dataclass(frozen=True)
class Scanned:
    """Coin problems of a high order along many directions of the subspace."""

    snapshots: Snapshots
    subspace: Subspace
    frequency: np.ndarray
    #: (words, candidates), and (candidates, orders + 1)
    directions: np.ndarray
    moments: np.ndarray
    #: (candidates, coins + 1): in column j, the Hankel test's evidence of j coins or more.
    z: np.ndarray

    def proven(self, proof: float) -> int:
        """The most coins that some direction shows beyond doubt."""
        unbroken = np.logical_and.accumulate(self.z[:, 1:] > proof, axis=1)
        return int(unbroken.sum(1).max())


@dataclass(frozen=True)
class DirectionScan:
    """Looks for the directions along which the most coins stand apart."""

    #: The directions tried, and those along which topics are assembled.
    candidates: int = 64
    finalists: int = 4
    #: The z of the Hankel test that counts as proof of another coin, as the best of all candidates.
    proof: float = 4.5
    most_coins: int = MOST_COINS

    def scan(self, spectrum: Spectrum, subspace: Subspace, coins: int) -> Scanned:
        """Test each candidate direction for up to this many coins."""
        frequency = spectrum.raw_pairs.mean
        axes = _whiten(subspace, frequency)
        directions = axes @ self._draw_mixes(axes.shape[1], spectrum.seed)
        snapshots = Snapshots(spectrum.corpus, length_needed(coins))
        moments, covariances = snapshots.moments_with_covariance(directions)
        z = np.full((len(moments), coins + 1), np.inf)
        for fewer in range(1, coins):
            z[:, fewer + 1] = [hankel_test(*found, fewer)[0] for found in zip(moments, covariances, strict=True)]
        return Scanned(snapshots, subspace, frequency, directions, moments, z)

    def best_topics(self, found: Scanned) -> AssembledTopics:
        """Assemble along the directions that separate the coins best, and keep the likeliest topics.

        Coins beyond those proven are kept only if they raise the likelihood by more than chance would.
        """
        best: tuple[float, AssembledTopics] | None = None
        for coins in range(found.proven(self.proof), found.z.shape[1]):
            for candidate in np.argsort(-found.z[:, coins], kind="stable")[: self.finalists]:
                solved = solve_moments(found.moments[candidate], coins)
                if best is not None and len(solved[0]) < coins:
                    continue
                direction = found.directions[:, candidate]
                topics = assemble_all(found.snapshots, direction, solved, found.subspace, found.frequency)
                fit = _measure_fit(topics, found)
                if best is None or fit > best[0]:
                    best = fit, topics
        assert best is not None
        return best[1]

    def _draw_mixes(self, dimensions: int, seed: int) -> np.ndarray:
        """(dimensions, candidates), of unit length. In a plane or more, most directions let some coins coincide."""
        if dimensions == 1:
            return np.ones((1, 1))
        if dimensions == 2:
            angles = np.linspace(0, np.pi, self.candidates, endpoint=False)
            return np.array([np.cos(angles), np.sin(angles)])
        mixes = np.random.default_rng(seed).standard_normal((dimensions, self.candidates))
        return mixes / np.linalg.norm(mixes, axis=0)


def _whiten(subspace: Subspace, frequency: np.ndarray) -> np.ndarray:
    """(words, rank - 1), or one column at rank 1: axes along which the topics have mean 0 and variance 1."""
    axes = subspace.directions()
    centre = frequency @ axes
    spreads, rotation = np.linalg.eigh(np.diag(subspace.values) - np.outer(centre, centre))
    free = max(subspace.rank - 1, 1)
    scaled = rotation[:, -free:] / np.sqrt(np.maximum(spreads[-free:], 1e-9))
    return orient((axes - centre) @ scaled)


def _measure_fit(topics: AssembledTopics, found: Scanned) -> float:
    """The corpus's log-likelihood under these topics, less what as many would gain by chance."""
    smoothed = 0.999 * topics.words.T + 0.001 * found.frequency + 1e-30
    scorer = build_scorer(WordView.of_distributions(smoothed), topics.weights + 1e-300)
    (log_likelihood,) = found.snapshots.corpus.sum(_log_likelihood, scorer)
    return log_likelihood - 10 * found.subspace.rank * len(topics)


def _log_likelihood(shard: Shard, scorer: Scorer) -> tuple[Any, ...]:
    _, by_document = posterior(scorer.score(shard))
    return (by_document.sum(),)
