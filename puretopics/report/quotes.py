"""The documents that the page quotes."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.documents import Documents
from puretopics.documents.marking import mark_pieces
from puretopics.documents.typical import Typicality, choose_varied
from puretopics.ingest.openings import MORE, openings
from puretopics.report.outline import Section
from puretopics.report.placement import Placement

EXCERPT_CHARACTERS = 280
_BAG_WORDS = 20
#: A subtopic quotes fewer documents than a topic.
_SUBTOPIC_QUOTES = 2
#: Quotes are chosen among so many of the most typical.
_SUBTOPIC_CANDIDATES = 20
_TOPIC_CANDIDATES = 500
#: Up to these numbers of documents and of non-zero counts, a topic's are chosen among all.
_SMALL = 60_000
_FEW_ENTRIES = 9_000_000


@dataclass(frozen=True)
class Quote:
    position: int
    id: str
    text: str


def quote_typical(placement: Placement, most: int, only: Sequence[Section] = ()) -> dict[int, list[Quote]]:
    """By the index of each topic and subtopic, or `only` of these: its most typical document, then varied others."""
    if not most:
        return {}
    typicality = Typicality(placement.documents.model)
    candidates = _find_candidates(typicality, placement, only or placement.outline.sections, most)
    wanted = np.unique(np.concatenate([np.empty(0, int), *(positions for positions, _ in candidates.values())]))
    quotes, counts = fetch_quotes(placement.documents, wanted)
    found = {}
    for index, (positions, scores) in candidates.items():
        places = np.searchsorted(wanted, positions)
        count = min(most, _SUBTOPIC_QUOTES) if placement.outline.sections[index].subtopic else most
        texts = [quotes[place].text for place in places]
        chosen = choose_varied(texts, typicality.to_vectors(counts[places]), scores, count)
        found[index] = [quotes[place] for place in places[chosen]]
    return found


def fetch_quotes(documents: Documents, positions: Collection[int]) -> tuple[list[Quote], csr_matrix]:
    """The documents at these positions, in the order of the input; and their counts."""
    wanted = np.fromiter(positions, int)
    quotes: list[Quote] = []
    counts = []
    for block in documents:
        chosen = block.take(np.isin(block.positions, wanted))
        if len(chosen):
            batch = chosen.batch()
            excerpts: Iterable[str]
            if chosen.units.roles is not None:
                excerpts = mark_pieces(chosen)
            elif batch.counts is None:
                excerpts = openings(batch, EXCERPT_CHARACTERS)
            else:
                excerpts = spell_counts(chosen.counts, documents.model.words, _BAG_WORDS)
            quotes += map(Quote, chosen.positions.tolist(), batch.ids, excerpts)
            counts.append(chosen.counts)
    return quotes, documents.stack(counts)


def spell_counts(counts: csr_matrix, words: list[str], most: int | None = None) -> list[str]:
    """Counts have no text, so their commonest words stand for them: "refund ×3, card ×1"."""
    texts = []
    for start, end in zip(counts.indptr[:-1], counts.indptr[1:], strict=True):
        order = start + np.argsort(-counts.data[start:end], kind="stable")[:most]
        text = ", ".join(f"{words[counts.indices[at]]} ×{counts.data[at]:g}" for at in order)
        texts.append(text + MORE if len(order) < end - start else text)
    return texts


def _find_candidates(
    typicality: Typicality, placement: Placement, sections: Sequence[Section], most: int
) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    """By section, the positions of its most typical documents and their scores, the best first."""
    model = placement.documents.model
    is_small = len(placement.documents) <= _SMALL and placement.documents.n_entries <= _FEW_ENTRIES
    for_a_topic = None if is_small else _TOPIC_CANDIDATES + most
    best: dict[int, tuple[np.ndarray, np.ndarray]] = {}
    for block, placed in placement:
        for section in sections:
            members = (section.index <= placed.sections) & (placed.sections < section.end)
            if section.row is None or not members.any():
                continue
            part = section.subtopic
            words = part.dense(len(model.words)) if part else model.topic_word[section.row]
            old_positions, old_scores = best.get(section.index, (np.empty(0, int), np.empty(0)))
            positions = np.r_[old_positions, block.positions[members]]
            scores = np.r_[old_scores, typicality.measure(block.counts[members], words)]
            order = np.argsort(-scores, kind="stable")[: _SUBTOPIC_CANDIDATES if part else for_a_topic]
            best[section.index] = positions[order], scores[order]
    return best
