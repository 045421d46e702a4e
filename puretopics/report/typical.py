"""The documents that show a topic best, no two of them alike."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.ingest.openings import openings
from puretopics.ingest.records import Batch
from puretopics.model.fitted import Fitted
from puretopics.model.rarity import unit_vectors, word_rarity
from puretopics.report.corpus import EXCERPT_CHARACTERS, Corpus, Placed
from puretopics.report.outline import Outline, Section
from puretopics.trust.survey import MOST_DOCUMENTS, MOST_ENTRIES

#: Documents are alike from this cosine of their words, or if their excerpts share this much wording.
_SAME_WORDS = 0.7
_SAME_WORDING = 0.6
#: In bytes of UTF-8: about two words of English, or three characters of Chinese.
_SHINGLE = 10
_MOST_EXCERPTS_COMPARED = 300
#: What a document loses by resembling one already chosen, where the nearest to the topic scores 1.
_VARIETY = 0.8
#: This many are chosen for variety. Any more follow by nearness alone.
_MOST_VARIED = 20
#: A subtopic quotes fewer. Its quotes, and a topic's in a large corpus, are chosen among the nearest so many.
SUBTOPIC_QUOTES = 2
_SUBTOPIC_CANDIDATES, _TOPIC_CANDIDATES = 20, 500


@dataclass(frozen=True)
class Quote:
    position: int
    id: str
    text: str


class Nearness:
    """How near documents are to the words of their sections."""

    def __init__(self, model: Fitted) -> None:
        self._model = model
        self._rarity = word_rarity(model)

    def vectors(self, counts: csr_matrix) -> csr_matrix:
        return unit_vectors(counts, self._rarity)

    def of(self, placed: Placed, sections: list[Section]) -> Iterator[tuple[Section, np.ndarray, np.ndarray]]:
        """Each of these sections that has documents in the block, their places in it, and their nearness."""
        vectors = self.vectors(placed.block.counts)
        for section in sections:
            members = np.flatnonzero((section.index <= placed.sections) & (placed.sections < section.end))
            if len(members):
                part = section.subtopic
                words = part.dense(len(self._rarity)) if part else self._model.topic_word[section.row]
                yield section, members, vectors[members] @ (words * self._rarity)


def typical_documents(model: Fitted, outline: Outline, corpus: Corpus, most: int) -> dict[int, list[Quote]]:
    """By the index of each topic and subtopic, documents near its words: the nearest, then varied others."""
    if not most:
        return {}
    nearness = Nearness(model)
    candidates = _candidates(nearness, outline, corpus, most)
    wanted = np.unique(np.concatenate([np.empty(0, int), *(positions for positions, _ in candidates.values())]))
    quotes, counts = fetch(corpus, wanted)
    found = {}
    for index, (positions, near) in candidates.items():
        at = np.searchsorted(wanted, positions)
        count = min(most, SUBTOPIC_QUOTES) if outline.sections[index].subtopic else most
        found[index] = _distinct([quotes[i] for i in at], nearness.vectors(counts[at]), near / (near[0] or 1), count)
    return found


def fetch(corpus: Corpus, positions: Collection[int]) -> tuple[list[Quote], csr_matrix]:
    """The documents at these positions, in the order of the input."""
    wanted, quotes, counts = np.fromiter(positions, int), list[Quote](), []
    for placed in corpus if len(wanted) else ():
        block = placed.block
        chosen = np.flatnonzero(np.isin(block.positions, wanted)).tolist()
        texts = Batch([block.ids[at] for at in chosen], [corpus.text(placed, at) for at in chosen])
        excerpts = openings(texts, EXCERPT_CHARACTERS) if corpus.whole_texts else texts.texts or ()
        quotes += map(Quote, block.positions[chosen].tolist(), texts.ids, excerpts)
        counts.append(block.counts[chosen])
    return quotes, corpus.documents.stacked(counts)


def _candidates(
    nearness: Nearness, outline: Outline, corpus: Corpus, most: int
) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    """By section, the positions of its nearest documents and their nearness, the nearest first."""
    small = len(corpus) <= MOST_DOCUMENTS and corpus.entries <= MOST_ENTRIES
    sections = [section for section in outline.sections if section.row is not None]
    best: dict[int, tuple[np.ndarray, np.ndarray]] = {}
    for placed in corpus:
        for section, members, near in nearness.of(placed, sections):
            old_positions, old_near = best.get(section.index, (np.empty(0, int), np.empty(0)))
            positions, near = np.r_[old_positions, placed.block.positions[members]], np.r_[old_near, near]
            kept = _SUBTOPIC_CANDIDATES if section.subtopic else None if small else _TOPIC_CANDIDATES + most
            order = np.argsort(-near, kind="stable")[:kept]
            best[section.index] = positions[order], near[order]
    return best


def _distinct(quotes: list[Quote], vectors: csr_matrix, nearness: np.ndarray, most: int) -> list[Quote]:
    chosen: dict[int, set[bytes]] = {}
    eligible, likeness = np.ones(len(quotes), bool), np.zeros(len(quotes))
    for _ in range(_MOST_EXCERPTS_COMPARED):
        if len(chosen) == min(most, _MOST_VARIED) or not eligible.any():
            break
        best = int(np.where(eligible, nearness - _VARIETY * likeness, -np.inf).argmax())
        eligible[best] = False
        wording = _shingles(quotes[best].text)
        if all(len(wording & old) <= _SAME_WORDING * min(len(wording), len(old)) for old in chosen.values()):
            chosen[best] = wording
            likeness = np.maximum(likeness, vectors @ vectors[best].toarray().ravel())
            eligible &= likeness < _SAME_WORDS
    by_text = {quotes[at].text: quotes[at] for at in chosen}
    for quote in quotes if most > _MOST_VARIED else ():
        by_text.setdefault(quote.text, quote)
    return list(by_text.values())[:most]


def _shingles(text: str) -> set[bytes]:
    data = text.casefold().encode(errors="replace")
    return {data[at : at + _SHINGLE] for at in range(len(data) - _SHINGLE + 1)}
