"""The documents that are most worth a person's look.

The least sure ones alone are much alike, and leave whole topics unseen. So each is chosen for the doubt of the
documents that it resembles more than any earlier choice does.
"""

import heapq
from collections.abc import Callable, Iterable

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.documents.blocks import Block
from puretopics.documents.typical import Typicality
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC

#: So many are compared with each other. Of more, the doubtful ones are likelier to be among them.
_POOL = 2500
#: So many are chosen for variety. Any more follow by their doubt alone.
_MOST_VARIED = 1000
_MOST_CORRECTED = 1000
#: What a document without doubt counts, where one with the mean doubt counts 1 more.
_SURE = 0.3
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
    """The positions of rows with a topic that are no copies and were not corrected, the most worthwhile first."""
    positions, doubts, corrected = _list_candidates(get_blocks())
    if not len(positions):
        return positions
    weights = doubts / max(doubts.mean(), 1e-300) + _SURE
    # Priority sampling: those that are drawn have weights that stand for all.
    priorities = weights / (1 - np.random.default_rng(0).random(len(weights)))
    order = np.argsort(-priorities, kind="stable")
    pool = np.sort(order[:_POOL])
    least_weight = priorities[order[_POOL]] if len(order) > _POOL else 0
    corrected = np.sort(np.random.default_rng(0).permutation(corrected)[:_MOST_CORRECTED])
    wanted = np.union1d(positions[pool], corrected)
    likeness = _compare(model, [block.take(np.isin(block.positions, wanted)) for block in get_blocks()])
    is_open = ~np.isin(wanted, corrected)
    covered = likeness[~is_open][:, is_open].max(0, initial=0)
    open_likeness = likeness if is_open.all() else likeness[np.ix_(is_open, is_open)]
    pool_weights = np.maximum(weights[pool], least_weight).astype(np.float32)
    chosen = pool[_cover(open_likeness, pool_weights, covered, min(limit, _MOST_VARIED))]
    by_doubt = np.argsort(-doubts, kind="stable")
    return positions[np.r_[chosen, by_doubt[~np.isin(by_doubt, chosen)]][:limit]]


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
    """(rows, rows): how alike each two are, in their words, their vectors and their topics."""
    words = _keep_strongest(Typicality(model).to_vectors(vstack([block.counts for block in blocks], "csr")))
    likeness = (words @ words.T).toarray()
    if parts := [block.vectors for block in blocks if block.vectors is not None]:
        vectors = np.vstack(parts)
        vectors = vectors - vectors.mean(0)
        vectors /= np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-9)
        likeness = (likeness + np.maximum(vectors @ vectors.T, 0)) / 2
    rows = np.concatenate([block.answers.rows for block in blocks])
    return np.where(rows[:, None] == rows, likeness + np.float32(_SAME_TOPIC), likeness * np.float32(_OTHER_TOPIC))


def _keep_strongest(vectors: csr_matrix) -> csr_matrix:
    """Of each row's values, with a length of 1 again."""
    rows = np.repeat(np.arange(vectors.shape[0]), np.diff(vectors.indptr))
    order = np.lexsort((-vectors.data, rows))
    kept = order[np.arange(len(rows)) - vectors.indptr[rows] < _WORDS]
    values = vectors.data[kept] / np.sqrt(np.bincount(rows[kept], vectors.data[kept] ** 2))[rows[kept]]
    return csr_matrix((values.astype(np.float32), (rows[kept], vectors.indices[kept])), vectors.shape)


def _cover(likeness: np.ndarray, weights: np.ndarray, covered: np.ndarray, most: int) -> list[int]:
    """Greedy facility location. A gain can only fall, so it is measured again only when it seems the best."""
    gains = np.maximum(likeness - covered, 0) @ weights
    waiting = [(-gain, row) for row, gain in enumerate(gains.tolist())]
    heapq.heapify(waiting)
    chosen: list[int] = []
    while waiting and len(chosen) < most:
        row = heapq.heappop(waiting)[1]
        gain = float(np.maximum(likeness[row] - covered, 0) @ weights)
        if waiting and gain < -waiting[0][0]:
            heapq.heappush(waiting, (-gain, row))
        else:
            chosen.append(row)
            covered = np.maximum(covered, likeness[row])
    return chosen
