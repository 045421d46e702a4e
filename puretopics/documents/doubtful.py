"""The documents that are most worth a person's look.

The least sure ones alone are much alike, and leave whole topics unseen. So each is chosen for the doubt of the
documents that it resembles more than any earlier choice does.
"""

import heapq
from collections.abc import Callable, Iterable

import numpy as np
from scipy.sparse import vstack

from puretopics.documents.blocks import Block
from puretopics.documents.typical import Typicality
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.reduction.directions import unit_rows

#: So many are compared with each other. Of more, the doubtful ones are likelier to be among them.
_POOL = 2500
#: So many are chosen for variety. Fewer are a part of those, and any more follow by their doubt alone.
_FEWEST_VARIED = 200
_MOST_VARIED = 1000
_MOST_CORRECTED = 1000
#: What a document without doubt counts, where the mean one counts 1 more.
_SURE = 0.3
#: A topic that is seen only in its doubtful documents seems all wrong. So each gets a few of its surer half: the
#: first gains this share of an average topic's weight besides, and each further one this share of the last.
_TYPICAL = 0.1
_NEXT_TYPICAL = 0.6
#: Two documents of one topic are at least this alike. The likeness of others counts this much.
_SAME_TOPIC = 0.15
_OTHER_TOPIC = 0.7
#: A text is compared by so many of its most telling words.
_WORDS = 40


def measure_doubt(block: Block) -> np.ndarray:
    """(rows,): the chance that each is in the wrong topic; for one with parts, that of its least sure part."""
    units = block.parts or block
    doubts = np.where(units.answers.rows == NO_TOPIC, 0, 1 - units.answers.probabilities.max(1))
    if block.parts is None or not len(block):
        return doubts
    return np.maximum.reduceat(doubts, np.unique(units.units.parents, return_index=True)[1])


def find_doubtful(model: Fitted, get_blocks: Callable[[], Iterable[Block]], limit: int) -> np.ndarray:
    """The positions of rows with a topic that are no copies and were not corrected, the least sure first."""
    positions, doubts, corrected = _list_candidates(get_blocks())
    if not len(positions):
        return positions
    pool, weights = _draw_pool(doubts)
    corrected = np.sort(np.random.default_rng(0).permutation(corrected)[:_MOST_CORRECTED])
    wanted = np.union1d(positions[pool], corrected)
    blocks = [block.take(np.isin(block.positions, wanted)) for block in get_blocks()]
    is_open = ~np.isin(wanted, corrected)
    pool_weights = np.zeros(len(wanted), np.float32)
    pool_weights[is_open] = weights
    cover = _Cover(model, blocks, pool_weights)
    for row in np.flatnonzero(~is_open).tolist():
        cover.add(row)
    picks = cover.choose(np.flatnonzero(is_open), int(np.clip(limit, _FEWEST_VARIED, _MOST_VARIED)))
    chosen = np.searchsorted(positions, wanted[picks])
    by_doubt = np.argsort(-doubts, kind="stable")
    chosen = np.r_[chosen, by_doubt[~np.isin(by_doubt, chosen)]][:limit]
    return positions[chosen[np.argsort(-doubts[chosen], kind="stable")]]


def _draw_pool(doubts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some of the candidates, in order, by priority sampling; and their weights, which stand for all."""
    # The doubts of short texts are much alike, and their ranks set them apart.
    weights = doubts * (np.searchsorted(np.sort(doubts), doubts) / len(doubts))
    weights = weights / max(weights.mean(), 1e-300) + _SURE
    priorities = weights / (1 - np.random.default_rng(0).random(len(weights)))
    order = np.argsort(-priorities, kind="stable")
    pool = np.sort(order[:_POOL])
    least_weight = priorities[order[_POOL]] if len(order) > _POOL else 0
    return pool, np.maximum(weights[pool], least_weight)


def _list_candidates(blocks: Iterable[Block]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Their positions and doubts; and the positions of the corrected rows."""
    positions = [np.empty(0, int)]
    doubts = [np.empty(0)]
    corrected = [np.empty(0, int)]
    for block in blocks:
        answers = block.answers
        is_open = (answers.rows != NO_TOPIC) & ~answers.corrected & ~block.copies
        positions.append(block.positions[is_open])
        doubts.append(measure_doubt(block)[is_open])
        corrected.append(block.positions[answers.corrected])
    return np.concatenate(positions), np.concatenate(doubts), np.concatenate(corrected)


def _compare(model: Fitted, blocks: list[Block]) -> np.ndarray:
    """(rows, rows): how alike each two are, in their words and their vectors."""
    words = Typicality(model).to_short_vectors(vstack([block.counts for block in blocks], "csr"), _WORDS)
    likeness = (words @ words.T).toarray()
    if parts := [block.vectors for block in blocks if block.vectors is not None]:
        vectors = np.vstack(parts)
        vectors = unit_rows(vectors - vectors.mean(0))
        likeness += np.maximum(vectors @ vectors.T, 0)
        likeness /= 2
    return likeness


class _Cover:
    """Greedy facility location among the rows of some blocks, each of which has a weight: 0 if it was corrected."""

    def __init__(self, model: Fitted, blocks: list[Block], weights: np.ndarray) -> None:
        self._likeness = _compare(model, blocks)
        self._weights = weights
        self._covered = np.zeros(len(weights), np.float32)
        self._topics = np.concatenate([block.answers.rows for block in blocks])
        # A corrected row has shown the topic of its nearest neighbour, even if it was moved out of that.
        is_open = weights > 0
        self._topics[~is_open] = self._topics[(self._likeness[~is_open] * is_open + is_open).argmax(1)]
        doubts = np.concatenate([measure_doubt(block) for block in blocks])
        self._is_sure = np.zeros(len(weights), bool)
        self._likeness *= _OTHER_TOPIC
        for topic in np.unique(self._topics):
            own = self._topics == topic
            self._is_sure[own] = doubts[own] <= np.median(doubts[own])
            within = np.ix_(own, own)
            self._likeness[within] = self._likeness[within] / _OTHER_TOPIC + _SAME_TOPIC
        self._bonuses = np.full(len(model), _TYPICAL * weights.sum() / len(np.unique(self._topics)))

    def add(self, row: int) -> None:
        np.maximum(self._covered, self._likeness[row], out=self._covered)
        if self._is_sure[row]:
            self._bonuses[self._topics[row]] *= _NEXT_TYPICAL

    def choose(self, rows: np.ndarray, most: int) -> np.ndarray:
        """The best first; but the sure rows, which tend to be the best, take only every third place."""
        chosen = np.array(self._take_best(rows, most))
        is_sure = self._is_sure[chosen]
        turns = np.where(is_sure, 2 * np.cumsum(is_sure) + 0.5, np.cumsum(~is_sure))
        return chosen[np.argsort(turns, kind="stable")]

    def _take_best(self, rows: np.ndarray, most: int) -> list[int]:
        """A gain can only fall, so it is measured again only when it seems the best."""
        waiting = [(-self._measure_gain(row), row) for row in rows.tolist()]
        heapq.heapify(waiting)
        chosen: list[int] = []
        while waiting and len(chosen) < most:
            row = heapq.heappop(waiting)[1]
            gain = self._measure_gain(row)
            if waiting and gain < -waiting[0][0]:
                heapq.heappush(waiting, (-gain, row))
            else:
                chosen.append(row)
                self.add(row)
        return chosen

    def _measure_gain(self, row: int) -> float:
        bonus = self._bonuses[self._topics[row]] if self._is_sure[row] else 0
        return float(np.maximum(self._likeness[row] - self._covered, 0) @ self._weights + bonus)
