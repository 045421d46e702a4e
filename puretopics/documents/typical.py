"""How typical a document is of a topic, and which documents show a topic best."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC

#: Documents are alike from this cosine of their words, or if their excerpts share this much wording.
_SAME_WORDS = 0.7
_SAME_WORDING = 0.6
#: In bytes of UTF-8: about two words of English, or three characters of Chinese.
_SHINGLE = 10
_MOST_EXCERPTS_COMPARED = 300
#: What a document loses by resembling one already chosen, where the most typical scores 1.
_VARIETY = 0.8
#: This many are chosen for variety. Any more follow by typicality alone.
_MOST_VARIED = 20


class Typicality:
    """The cosine between the roots of a document's word counts and a topic's words, each weighted by its rarity."""

    def __init__(self, model: Fitted) -> None:
        self._model = model
        self._rarity = np.log1p(max(model.documents, 1) / np.maximum(model.document_frequency, 1))

    def to_vectors(self, counts: csr_matrix) -> csr_matrix:
        """(documents, words), with rows of length 1. The product of two is their similarity."""
        values = np.sqrt(counts.data) * self._rarity[counts.indices]
        rows = np.repeat(np.arange(counts.shape[0]), np.diff(counts.indptr))
        lengths = np.sqrt(np.bincount(rows, values**2))
        return csr_matrix((values / lengths[rows], counts.indices, counts.indptr), counts.shape)

    def measure(self, counts: csr_matrix, words: np.ndarray) -> np.ndarray:
        """(documents,): how typical each is of the topic or subtopic that has these (words,) counts or chances."""
        centre = words * self._rarity
        return self.to_vectors(counts) @ (centre / max(np.linalg.norm(centre), 1e-300))

    def measure_own(self, counts: csr_matrix, rows: np.ndarray) -> np.ndarray:
        """(documents,): how typical each is of the topic in its row; 0 if it has none."""
        found = np.zeros(len(rows))
        for row in np.setdiff1d(rows, NO_TOPIC):
            found[rows == row] = self.measure(counts[rows == row], self._model.topic_word[row])
        return found


def choose_varied(texts: Sequence[str], vectors: csr_matrix, typicality: np.ndarray, most: int) -> list[int]:
    """The places of typical documents, no two of them alike. They are given by falling typicality."""
    relative = typicality / (typicality[0] or 1)
    wordings: dict[int, set[bytes]] = {}
    eligible = np.ones(len(texts), bool)
    likeness = np.zeros(len(texts))
    for _ in range(_MOST_EXCERPTS_COMPARED):
        if len(wordings) == min(most, _MOST_VARIED) or not eligible.any():
            break
        best = int(np.where(eligible, relative - _VARIETY * likeness, -np.inf).argmax())
        eligible[best] = False
        wording = _shingles(texts[best])
        if not any(_overlap_much(wording, other) for other in wordings.values()):
            wordings[best] = wording
            likeness = np.maximum(likeness, vectors @ vectors[best].toarray().ravel())
            eligible &= likeness < _SAME_WORDS
    by_text = {texts[place]: place for place in wordings}
    if most > _MOST_VARIED:
        for place, text in enumerate(texts):
            by_text.setdefault(text, place)
    return list(by_text.values())[:most]


def _shingles(text: str) -> set[bytes]:
    data = text.casefold().encode(errors="replace")
    return {data[at : at + _SHINGLE] for at in range(len(data) - _SHINGLE + 1)}


def _overlap_much(one: set[bytes], other: set[bytes]) -> bool:
    return len(one & other) > _SAME_WORDING * min(len(one), len(other))
