"""Names for spots within a topic on the map: words that many dots there use, and few in the rest of the topic."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from puretopics.model.fitted import Fitted
from puretopics.word_forms import stem

#: A region is so many dots of one topic that lie nearest to a spot. It is at most a third of the topic.
_SIZES = (100, 32, 12)
#: A word names a region if this share of its dots use it, and so many times the share of the topic's other dots.
#: So a word of fewer than five dots names nothing.
_LEAST_SHARE = 0.4
_LEAST_LIFT = 3
#: Its uses times the log of that ratio. Among thousands of words, less than this comes by chance.
_LEAST_EVIDENCE = 10
#: A greater ratio than this earns no more, or the rarest word would win, which is often somebody's name.
_AMPLE_LIFT = 20
#: A second word joins the name if it scores this much of the first's.
_SECOND_WORD = 0.75


@dataclass(frozen=True)
class Region:
    words: tuple[str, ...]
    #: The position in the input of the document in its middle, whose topic the region has.
    position: int
    #: How far its farthest dot lies from that one.
    radius: float


def find_regions(
    model: Fitted, counts: csr_matrix, topics: np.ndarray, points: np.ndarray, positions: np.ndarray
) -> list[Region]:
    """Every array has a row a dot. Within a topic, a word is used once, and regions of one size hardly overlap."""
    uses = (counts > 0).astype(np.float32)
    regions: list[Region] = []
    for row in range(len(model)):
        members = np.flatnonzero(topics == row)
        regions += _find_in_topic(uses[members], points[members], positions[members], model.words)
    return regions


def _find_in_topic(uses: csr_matrix, points: np.ndarray, positions: np.ndarray, words: list[str]) -> Iterator[Region]:
    places = np.c_[points.real, points.imag]
    said: set[str] = set()
    for size in (size for size in _SIZES if 3 * size <= len(points)):
        # Each dot lies in about four of the regions that are tried.
        distances, nearest = KDTree(places).query(places[:: size // 4], size)
        scores = _score_words(uses, nearest)
        best = scores.max(1).toarray().ravel()
        covered = np.zeros(len(points), bool)
        for spot in np.argsort(-best, kind="stable")[: np.count_nonzero(best)]:
            if covered[nearest[spot]].mean() > 0.25:
                continue
            own = slice(scores.indptr[spot], scores.indptr[spot + 1])
            if chosen := _choose_words([words[column] for column in scores.indices[own]], scores.data[own], said):
                covered[nearest[spot]] = True
                said.update(stem(word.casefold()) for word in chosen)
                yield Region(chosen, int(positions[nearest[spot, 0]]), float(distances[spot, -1]))


def _score_words(uses: csr_matrix, nearest: np.ndarray) -> csr_matrix:
    """(regions, words), with an entry where the word could name the region. `nearest` has each region's dots."""
    n_regions, size = nearest.shape
    n_dots = uses.shape[0]
    holds = csr_matrix(
        (np.ones(nearest.size, np.float32), nearest.ravel(), np.arange(n_regions + 1) * size), (n_regions, n_dots)
    )
    scores = holds @ uses
    within = scores.data
    elsewhere = np.bincount(uses.indices)[scores.indices] - within
    share = within / size
    lift = share / ((elsewhere + 1) / (n_dots - size + 1))
    is_fit = (share >= _LEAST_SHARE) & (lift >= _LEAST_LIFT) & (within * np.log(lift) >= _LEAST_EVIDENCE)
    scores.data = np.where(is_fit, share * np.log(np.minimum(lift, _AMPLE_LIFT)), 0)
    scores.eliminate_zeros()
    scores.sort_indices()
    return scores


def _choose_words(words: list[str], scores: np.ndarray, said: set[str]) -> tuple[str, ...]:
    """The best, and a second if it is nearly as good; of those whose stems are not yet `said`."""
    chosen: dict[str, str] = {}
    for place in np.argsort(-scores, kind="stable"):
        if len(chosen) == 2 or scores[place] < _SECOND_WORD * scores.max():
            break
        root = stem(words[place].casefold())
        if root not in said:
            chosen.setdefault(root, words[place])
    return tuple(chosen.values())
