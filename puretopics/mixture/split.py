"""Ask of every topic whether it is really two, and find its parts.

Half of the documents find the direction along which a topic's documents differ most. The other half pose a
coin problem along it: a pure topic is one coin, and the Hankel test says when there are two.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from puretopics.coins.prony import hankel_test, solve_moments
from puretopics.mixture.responsibilities import Members
from puretopics.mixture.stats import SufficientStats
from puretopics.records import CoinProblem
from puretopics.shards.shard import Corpus, Shard
from puretopics.snapshots.centring import Shifts, find_shifts, project
from puretopics.snapshots.moments import Snapshots
from puretopics.snapshots.weighting import Weighting

_POWER_ITERATIONS = 10


@dataclass(frozen=True, eq=False)
class Splits:
    """A two-coin problem inside each topic."""

    #: (words, topics)
    directions: np.ndarray
    #: (topics,): the Hankel test of one coin against two.
    z: np.ndarray
    p_values: np.ndarray
    #: (topics,): the bias that divides the two coins.
    thresholds: np.ndarray
    coins: tuple[CoinProblem, ...]


def find_splits(corpus: Corpus, members: Members, weighting: Weighting, seed: int, *, held_out: bool) -> Splits:
    """Pose a two-coin problem in each topic.

    Without `held_out` all documents find the directions, which are then better but cannot be tested.
    """
    learning = replace(members, half=0 if held_out else None)
    testing = replace(members, half=1 if held_out else None)
    directions = _widest_directions(corpus, learning, weighting, seed)
    moments, covariances = Snapshots(corpus, 3, weighting, testing).moments_with_covariance(directions)
    z, p_values = np.array([hankel_test(*found, 1) for found in zip(moments, covariances, strict=True)]).T
    solved = [solve_moments(row, 2) for row in moments]
    thresholds = np.array([nodes.mean() for nodes, _ in solved])
    coins = tuple(
        CoinProblem.along(direction, nodes, weights, len(nodes) - 1)
        for direction, (nodes, weights) in zip(directions.T, solved, strict=True)
    )
    return Splits(directions, z, p_values, thresholds, coins)


def upper_sides(corpus: Corpus, members: Members, weighting: Weighting, splits: Splits) -> SufficientStats:
    """The part of each topic that lies nearer its upper coin, or above its mean if that divides nothing."""
    shifts = find_shifts(corpus, splits.directions, weighting, members)
    counts, above, documents = corpus.sum(_upper, members, weighting, splits.directions, shifts, splits.thresholds)
    lopsided = np.minimum(above, documents - above) < 0.02 * documents + 0.5
    if lopsided.any():
        thresholds = np.where(lopsided, 0, splits.thresholds)
        counts, above, _ = corpus.sum(_upper, members, weighting, splits.directions, shifts, thresholds)
    return SufficientStats(np.ascontiguousarray(counts.T), above)


def _widest_directions(corpus: Corpus, members: Members, weighting: Weighting, seed: int) -> np.ndarray:
    """The leading eigenvector of each topic's own centred 2-snapshots, by power iteration."""
    mean, own = corpus.sum(_margins, members, weighting)
    mean = (mean / np.maximum(mean.sum(0), 1e-30)).astype(np.float32)
    precision = 1 / (mean + np.float32(0.5 / len(mean)))
    own = own.astype(np.float32)

    def standardise(image: np.ndarray) -> np.ndarray:
        """Directions along which each topic's words have mean 0 and variance 1."""
        table = precision * (image - mean * image.sum(0))
        table -= np.einsum("wt,wt->t", mean, table)
        return table / np.sqrt(np.maximum(np.einsum("wt,wt,wt->t", mean, table, table), 1e-12))

    noise = np.random.default_rng(seed).random(mean.shape, np.float32) - np.float32(0.5)
    table = standardise(noise * np.sqrt(mean))
    for _ in range(_POWER_ITERATIONS):
        (sums,) = corpus.sum(_times, members, weighting, table, find_shifts(corpus, table, weighting, members))
        image = sums.astype(np.float32) - own * table
        table = standardise(image / np.maximum(np.abs(image).max(0), np.float32(1e-30)))
    return table


def _margins(shard: Shard, members: Members, weighting: Weighting) -> tuple[Any, ...]:
    """As `Pairs.mean` and `Pairs.own`, with a column a topic."""
    entries = weighting.entries(shard)
    weights = members.table(shard) * weighting.pair_weights(shard)[:, None]
    mean = entries.scatter(weights * weighting.partners(shard)[:, None])
    return shard.word_rows(mean), shard.word_rows(weighting.self_pairs(entries).scatter(weights))


def _times(shard: Shard, members: Members, weighting: Weighting, table: np.ndarray, shifts: Shifts) -> tuple[Any, ...]:
    """Each topic's 2-snapshots times its column of the table."""
    entries = weighting.entries(shard)
    weights = members.table(shard) * weighting.pair_weights(shard)[:, None]
    return (shard.word_rows(entries.scatter(weights * project(shard, weighting, table, shifts))),)


def _upper(
    shard: Shard, members: Members, weighting: Weighting, directions: np.ndarray, shifts: Shifts, thresholds: np.ndarray
) -> tuple[Any, ...]:
    """Each topic's counts and documents above its threshold, and all its documents."""
    entries = weighting.entries(shard)
    shares = members.table(shard)
    above = project(shard, weighting, directions, shifts) > thresholds * weighting.lengths(shard)[:, None]
    upper = np.where(above, shares, 0)
    return shard.word_rows(entries.scatter(upper)), upper.sum(0, dtype=float), shares.sum(0, dtype=float)
