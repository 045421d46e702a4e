"""Names for the parts of a topic on the map, from the words that set each part apart from those around it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.model.fitted import Fitted
from puretopics.word_forms import stem

#: A region is divided in up to so many parts, of about this many landmarks or more.
_MOST_PARTS = 5
_SMALLEST = 9
_DEEPEST = 3
#: A word names a part if so many of its documents have it, and this share, and so many times the share of the others.
_FEWEST_USES = 3
_LEAST_SHARE = 0.15
_LEAST_LIFT = 3
#: A second word joins the name if it scores this much of the first's.
_SECOND_WORD = 0.5


@dataclass(frozen=True)
class Region:
    name: str
    #: 1 for a part of a topic, 2 for a part of that.
    level: int
    point: complex
    #: How far its dots lie from their middle, as a root mean square.
    radius: float
    #: The position in the input of the document at that point, whose topic the region has.
    position: int


def find_regions(
    model: Fitted, counts: csr_matrix, topics: np.ndarray, points: np.ndarray, positions: np.ndarray
) -> list[Region]:
    """Every array has a row a landmark. A part that no word sets apart gets no name, though its own parts may."""
    uses = (counts > 0).tocsr()
    rarity = np.log1p(max(model.documents, 1) / np.maximum(model.document_frequency, 1))

    def divide(members: np.ndarray, level: int, said: frozenset[str]) -> Iterator[Region]:
        n_parts = min(len(members) // _SMALLEST, _MOST_PARTS)
        if n_parts < 2 or level > _DEEPEST:
            return
        parts = _cluster(points[members], n_parts)
        own = uses[members]
        for part, ranked in _rank_words(own, parts, rarity):
            inside = parts == part
            columns = _choose_words(model, ranked, said)
            words = [model.words[column] for column in columns]
            if words:
                users = members[inside & _has_word(own, columns[0])]
                middle = users[np.abs(points[users, None] - points[users]).sum(1).argmin()]
                radius = float(points[members[inside]].std())
                yield Region(", ".join(words), level, complex(points[middle]), radius, int(positions[middle]))
            yield from divide(members[inside], level + 1, said | _find_stems(words))

    return [
        region
        for row, name in enumerate(model.names)
        for region in divide(np.flatnonzero(topics == row), 1, _find_stems(name.replace(",", " ").split()))
    ]


def _cluster(points: np.ndarray, n_parts: int) -> np.ndarray:
    """(points,): each one's part, by k-means from points that lie far apart."""
    centres = points[[np.abs(points - points.mean()).argmax()]]
    while len(centres) < n_parts:
        centres = np.append(centres, points[np.abs(points[:, None] - centres).min(1).argmax()])
    for _ in range(8):
        parts = np.abs(points[:, None] - centres).argmin(1)
        members = parts == np.arange(n_parts)[:, None]
        centres = members @ points / np.maximum(members.sum(1), 1)
    return parts


def _rank_words(uses: csr_matrix, parts: np.ndarray, rarity: np.ndarray) -> Iterator[tuple[int, dict[int, float]]]:
    """Each part, with the scores of the columns that could name it, the best first."""
    columns, places, totals = np.unique(uses.indices, return_inverse=True, return_counts=True)
    entry_parts = parts.repeat(np.diff(uses.indptr))
    for part, size in enumerate(np.bincount(parts).tolist()):
        if not 0 < size < len(parts):
            continue
        within = np.bincount(places[entry_parts == part], minlength=len(columns))
        share = within / size
        lift = share / ((totals - within + 0.5) / (len(parts) - size + 1))
        fit = np.flatnonzero((within >= _FEWEST_USES) & (share >= _LEAST_SHARE) & (lift >= _LEAST_LIFT))
        scores = share[fit] * np.log(lift[fit]) * rarity[columns[fit]] ** 0.5
        order = np.argsort(-scores, kind="stable")
        yield part, dict(zip(columns[fit[order]].tolist(), scores[order].tolist(), strict=True))


def _choose_words(model: Fitted, ranked: dict[int, float], said: frozenset[str]) -> list[int]:
    """The columns of up to two words that the names above have not `said`."""
    chosen: list[int] = []
    for column, score in ranked.items():
        if len(chosen) == 2 or (chosen and score < _SECOND_WORD * ranked[chosen[0]]):
            break
        stems = _find_stems([model.words[column]])
        if said.isdisjoint(stems):
            chosen.append(column)
            said |= stems
    return chosen


def _has_word(uses: csr_matrix, column: int) -> np.ndarray:
    found = np.zeros(uses.shape[0], bool)
    found[np.searchsorted(uses.indptr, np.flatnonzero(uses.indices == column), "right") - 1] = True
    return found


def _find_stems(words: list[str]) -> frozenset[str]:
    return frozenset(stem(word.casefold()) for word in words)
