"""Ask of every topic whether it is really two, and split those that are.

Half of the documents find the direction along which a topic's documents differ most. The other half pose a
coin problem along it: a pure topic is one coin, and the Hankel test says when there are two.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.coins.prony import hankel_test, solve_moments
from puretopics.records import CoinProblem
from puretopics.refine.em import Tally, membership
from puretopics.shards.lanes import padded
from puretopics.shards.shard import Corpus, Shard, document_sums, fingerprints
from puretopics.snapshots.moments import Snapshots
from puretopics.snapshots.pairs import gather, pair_weights, scatter

_PASSES = 10


@dataclass(frozen=True)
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


def find_splits(corpus: Corpus, topics: int, robust: bool, seed: int, held_out: bool = True) -> Splits:
    """Uses the last EM pass's shares, and the weights that `Pairs.of(corpus, robust)` left in the shards.

    Without `held_out` all documents find the directions, which are then better but cannot be tested.
    """
    directions = _widest_directions(corpus, topics, robust, seed, held_out)
    snapshots = Snapshots(corpus, 3, robust, second_half if held_out else membership)
    moments, covariances = snapshots.moments_with_covariance(directions)
    z, p_values = np.array([hankel_test(*found, 1) for found in zip(moments, covariances, strict=True)]).T
    solved = [solve_moments(row, 2) for row in moments]
    coins = (CoinProblem.along(b, *found, len(found[0]) - 1) for b, found in zip(directions.T, solved, strict=True))
    return Splits(directions, z, p_values, np.array([nodes.mean() for nodes, _ in solved]), tuple(coins))


def upper_sides(corpus: Corpus, splits: Splits, robust: bool) -> Tally:
    """The part of each topic that lies nearer its upper coin, or above its mean if that divides nothing."""
    topics = len(splits.z)
    counts, above, documents = corpus.sum(_upper, padded(splits.directions), splits.thresholds, robust)
    lopsided = np.minimum(above, documents - above) < 0.02 * documents + 0.5
    if lopsided.any():
        thresholds = np.where(lopsided, 0, splits.thresholds)
        counts, above, _ = corpus.sum(_upper, padded(splits.directions), thresholds, robust)
    return Tally(counts[:, :topics], above)


def split(tally: Tally, upper: Tally, chosen: np.ndarray) -> Tally:
    """The chosen topics keep their lower sides, and their upper sides are appended."""
    counts, documents = tally.counts.copy(), tally.documents.copy()
    counts[:, chosen] = np.maximum(counts[:, chosen] - upper.counts[:, chosen], 0)
    documents[chosen] = np.maximum(documents[chosen] - upper.documents[chosen], 0)
    return Tally(np.hstack([counts, upper.counts[:, chosen]]), np.r_[documents, upper.documents[chosen]])


def _widest_directions(corpus: Corpus, topics: int, robust: bool, seed: int, held_out: bool) -> np.ndarray:
    """The leading eigenvector of each topic's own centred 2-snapshots, by power iteration."""
    mean, own = (table[:, :topics] for table in corpus.sum(_prepare, topics, robust, held_out))
    mean = (mean / np.maximum(mean.sum(0), 1e-30)).astype(np.float32)
    precision = 1 / (mean + np.float32(0.5 / len(mean)))
    own = own.astype(np.float32)

    def direction(image: np.ndarray) -> np.ndarray:
        table = precision * (image - mean * image.sum(0))
        table -= np.einsum("wt,wt->t", mean, table)
        return table / np.sqrt(np.maximum(np.einsum("wt,wt,wt->t", mean, table, table), 1e-12))

    noise = np.random.default_rng(seed).random(mean.shape, np.float32) - np.float32(0.5)
    table = direction(noise * np.sqrt(mean))
    for _ in range(_PASSES):
        (sums,) = corpus.sum(_times, padded(table), topics, robust, held_out)
        image = sums[:, :topics].astype(np.float32) - own * table
        table = direction(image / np.maximum(np.abs(image).max(0), np.float32(1e-30)))
    return table


def second_half(shard: Shard, topics: int) -> np.ndarray:
    """The membership of the documents that had no part in finding the directions."""
    return membership(shard, topics) * shard["second half"][:, None]


def _learning_weights(shard: Shard, topics: int, robust: bool, held_out: bool) -> np.ndarray:
    weights = pair_weights(shard, robust) * (~shard["second half"] if held_out else np.float32(1))
    return padded(membership(shard, topics) * weights[:, None])


def _prepare(shard: Shard, topics: int, robust: bool, held_out: bool) -> tuple[Any, ...]:
    shard["second half"] = fingerprints(shard.entries()) % np.uint64(2) == 1
    entries, weights = shard.entries(robust), _learning_weights(shard, topics, robust, held_out)
    partners = document_sums(entries.starts, entries.values) - (0 if robust else 1)
    mean = scatter(entries, weights * partners[:, None].astype(np.float32))
    own = scatter(entries._replace(values=entries.values**2) if robust else entries, weights)
    return shard.word_rows(mean), shard.word_rows(own)


def _times(shard: Shard, table: np.ndarray, topics: int, robust: bool, held_out: bool) -> tuple[Any, ...]:
    entries, weights = shard.entries(robust), _learning_weights(shard, topics, robust, held_out)
    return (shard.word_rows(scatter(entries, weights * gather(entries, table))),)


def _upper(shard: Shard, directions: np.ndarray, thresholds: np.ndarray, robust: bool) -> tuple[Any, ...]:
    entries, topics = shard.entries(robust), len(thresholds)
    lengths = document_sums(entries.starts, entries.values)[:, None]
    shares = membership(shard, topics)
    upper = shares * (gather(entries, directions)[:, :topics] > thresholds * lengths)
    return (
        shard.word_rows(scatter(entries, padded(upper))),
        upper.sum(0, dtype=float),
        shares.sum(0, dtype=float),
    )
