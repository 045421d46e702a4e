"""The documents that show a topic best, no two of them alike."""

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.model.fitted import Fitted
from puretopics.report.corpus import Corpus

#: Documents are alike from this cosine of their words, or if their excerpts share this much wording.
_SAME_WORDS = 0.7
_SAME_WORDING = 0.6
#: In bytes of UTF-8: about two words of English, or three characters of Chinese.
_SHINGLE = 10
_MOST_EXCERPTS_COMPARED = 300
#: What a document loses by resembling one already chosen, where the nearest to the topic scores 1.
_VARIETY = 0.8


def typical_documents(model: Fitted, corpus: Corpus, most: int) -> list[list[int]]:
    """For each topic, the places of its documents near its words: the nearest, then varied others."""
    rarity = np.log1p(max(model.documents, 1) / np.maximum(model.document_frequency, 1))
    found = []
    for topic, distribution in enumerate(model.topic_word):
        members = np.flatnonzero(corpus.topics == topic)
        vectors = _unit_vectors(corpus.documents.counts[members], rarity)
        nearness = vectors @ (distribution * rarity)
        found.append(_distinct(corpus, members, vectors, nearness / nearness.max(initial=1e-300), most))
    return found


def _unit_vectors(counts: csr_matrix, rarity: np.ndarray) -> csr_matrix:
    values = np.sqrt(counts.data) * rarity[counts.indices]
    rows = np.repeat(np.arange(counts.shape[0]), np.diff(counts.indptr))
    lengths = np.sqrt(np.bincount(rows, values**2))
    return csr_matrix((values / lengths[rows], counts.indices, counts.indptr), counts.shape)


def _distinct(corpus: Corpus, members: np.ndarray, vectors: csr_matrix, nearness: np.ndarray, most: int) -> list[int]:
    chosen: dict[int, set[bytes]] = {}
    eligible, likeness = np.ones(len(members), bool), np.zeros(len(members))
    for _ in range(_MOST_EXCERPTS_COMPARED):
        if len(chosen) == most or not eligible.any():
            break
        best = int(np.where(eligible, nearness - _VARIETY * likeness, -np.inf).argmax())
        eligible[best] = False
        wording = _shingles(corpus.openings[members[best]])
        if all(len(wording & old) <= _SAME_WORDING * min(len(wording), len(old)) for old in chosen.values()):
            chosen[int(members[best])] = wording
            likeness = np.maximum(likeness, vectors @ vectors[best].toarray().ravel())
            eligible &= likeness < _SAME_WORDS
    return list(chosen)


def _shingles(text: str) -> set[bytes]:
    data = text.casefold().encode(errors="replace")
    return {data[at : at + _SHINGLE] for at in range(len(data) - _SHINGLE + 1)}
