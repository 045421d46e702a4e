"""How typical a document is of a topic, and which documents show a topic best."""

from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.blocks import Block
from puretopics.documents.marking import Marked, mark_pieces
from puretopics.documents.sentences import find_sentences
from puretopics.ingest.flat_text import texts_of
from puretopics.ingest.records import Batch
from puretopics.ingest.text import Vocabulary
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
#: A quotation comes from so many of the most typical units, and from so many of the first characters of each.
_SHORTLIST = 15
_KEPT_CHARACTERS = 3000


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

    def to_short_vectors(self, counts: csr_matrix, most: int) -> csr_matrix:
        """As `to_vectors`, of each document's `most` heaviest words alone."""
        words = self.to_vectors(counts)
        lengths = np.diff(words.indptr)
        rows = np.repeat(np.arange(words.shape[0]), lengths)
        order = np.lexsort((-words.data, rows))
        kept = order[np.arange(len(order)) - words.indptr[rows] < most]
        values = words.data[kept] / np.sqrt(np.bincount(rows[kept], words.data[kept] ** 2))[rows[kept]]
        starts = np.r_[0, np.minimum(lengths, most).cumsum()]
        return csr_matrix((values.astype(np.float32), words.indices[kept], starts), words.shape)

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


class TypicalTexts:
    """Keeps the texts of each topic's most typical units as blocks go by, and then quotes from them.

    What it keeps does not grow with the input, nor depend on how that is divided into blocks.
    """

    def __init__(self, model: Fitted) -> None:
        self._model = model
        self._typicality = Typicality(model)
        #: By a topic's row, or another key: texts by their typicality. Equal ones are mostly copies, and one stays.
        self._kept: dict[Hashable, dict[float, str]] = {}

    def watch(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """Hand the blocks on, and keep the best for each topic."""
        for block in blocks:
            units = block.parts or block
            rows = units.answers.rows
            present = np.setdiff1d(rows, NO_TOPIC).tolist()
            self.offer(units, ((row, rows == row, self._model.topic_word[row]) for row in present))
            yield block

    def offer(self, block: Block, owners: Iterable[tuple[Hashable, np.ndarray, np.ndarray]]) -> None:
        """Each of the `owners` is a key, a mask of its units in the block, and its (words,) counts or chances."""
        entrants = []
        for key, members, words in owners:
            places = np.flatnonzero(members)
            # A copy comes after every original.
            scores = self._typicality.measure(block.counts[places], words).round(9) - block.copies[places]
            distinct, first = np.unique(scores, return_index=True)
            kept = self._kept.get(key, {})
            least = min(kept) if len(kept) == _SHORTLIST else -np.inf
            best = zip(distinct[-_SHORTLIST:].tolist(), places[first[-_SHORTLIST:]].tolist(), strict=True)
            entrants += [(key, score, place) for score, place in best if score > least]
        wanted = sorted({place for _, _, place in entrants})
        texts = _read_texts(block.take(np.array(wanted))) if wanted else []
        if not texts:
            return
        text_at = dict(zip(wanted, texts, strict=True))
        for key, score, place in entrants:
            kept = self._kept.setdefault(key, {})
            kept.setdefault(score, text_at[place])
            if len(kept) > _SHORTLIST:
                del kept[min(kept)]

    def quote_topics(self) -> list[str | None]:
        """A quotation a row. None for a topic with no unit here, and for counts, which have no text."""
        quotations: list[str | None] = []
        for row, words in enumerate(self._model.topic_word):
            sentence, text = next(iter(self._choose(row, words, 1)), (None, None))
            quotations.append(text if isinstance(text, Marked) else sentence)
        return quotations

    def quote(self, key: Hashable, words: np.ndarray, most: int) -> list[str]:
        """The typical sentences that read best: each from another unit, and no two alike."""
        return [sentence for sentence, _ in self._choose(key, words, most)]

    def _choose(self, key: Hashable, words: np.ndarray, most: int) -> list[tuple[str, str]]:
        """Each sentence, with the text that was kept of its unit."""
        texts = [text for _, text in sorted(self._kept.get(key, {}).items(), reverse=True)]
        own_words = [text.words if isinstance(text, Marked) else text for text in texts]
        sentences = find_sentences(own_words, self._model.repeats) if texts else []
        if not sentences:
            return []
        batch = Batch([""] * len(sentences), [one.text for one in sentences])
        counts = Vocabulary.encode(self._model.vocabulary, batch)  # The repeated matter has gone already.
        # The small addition lets merit decide among sentences without a known word.
        scores = (self._typicality.measure(counts, words) + 1e-6) * [one.merit for one in sentences]
        best_of_unit: dict[int, int] = {}
        for place in np.argsort(-scores, kind="stable").tolist():
            best_of_unit.setdefault(sentences[place].document, place)
        places = list(best_of_unit.values())
        candidates = [sentences[place].text for place in places]
        chosen = choose_varied(candidates, self._typicality.to_vectors(counts[places]), scores[places], most)
        return [(candidates[place], texts[sentences[places[place]].document]) for place in chosen]


def _read_texts(block: Block) -> Sequence[str]:
    if block.units.roles is not None:
        return mark_pieces(block)
    return [text[:_KEPT_CHARACTERS] for text in texts_of(block.batch())]


def quote_topics(model: Fitted, blocks: Iterable[Block]) -> list[str | None]:
    """A typical quotation for each row, or None, in one pass."""
    typical = TypicalTexts(model)
    for _ in typical.watch(blocks):
        pass
    return typical.quote_topics()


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
