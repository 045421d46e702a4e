"""What English documents mean, by static word vectors: which words are alike, and which general headings suit them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.ingest.vectors.wordllama import WordLlama
from puretopics.naming.evidence import Evidence
from puretopics.naming.headings import load_headings
from puretopics.naming.lexicon import LINKS
from puretopics.naming.tokens import Kind

#: Among more words than this, those of one document are passed over, for speed.
_MANY_WORDS = 3000
#: Words are taken for one another from this cosine.
_ALIKE = 0.62
#: What each of a heading's words in a document adds to their cosine, and how many are counted.
_CUE = 0.07
_MOST_CUES = 4
#: A document is about the headings that score this much, and within this of its best.
_LEAST = 0.28
_WITHIN = 0.12
#: What a heading with parts loses in the contest for the best.
_ASIDE = 0.12
#: And what any loses of its mean score in the corpus.
_BACKGROUND = 0.65
#: The width of the doubt round those limits.
_DOUBT = 0.03
#: A document is read in the light of its topic, whose vector counts this much beside its own.
_CONTEXT = 0.25


@dataclass(frozen=True, eq=False)
class Meanings:
    evidence: Evidence

    @cached_property
    def _words(self) -> np.ndarray:
        """(words, width): zeros but for the bases of content words. The longer, the more a word says."""
        tokens = self.evidence.tokens
        holders = np.diff(self.evidence.holders.indptr)
        used = np.flatnonzero(holders > (np.count_nonzero(holders) > _MANY_WORDS))
        found = load_embedding().embed_words([tokens.words[word] for word in used.tolist()])
        vectors = np.zeros((len(tokens.words), found.shape[1]), np.float32)
        vectors[used] = found
        return vectors

    @cached_property
    def _affirmed(self) -> csr_matrix:
        """(documents, words). "No side effects" is not about side effects."""
        tokens = self.evidence.tokens
        return self.evidence.tabulate((tokens.kind == Kind.CONTENT) & ~tokens.negated).tocsr()

    @cached_property
    def documents(self) -> np.ndarray:
        """(documents, width), of length 1."""
        return _to_unit(self._affirmed @ self._words)

    @cached_property
    def centres(self) -> np.ndarray:
        """(topics, width), of length 1."""
        return _to_unit(self.evidence.averaging @ self.documents)

    def find_nearness(self, row: int, phrases: list[list[int]]) -> np.ndarray:
        """(phrases,): the cosine of each list of words to the topic."""
        return _to_unit(np.stack([self._words[words].sum(0) for words in phrases])) @ self.centres[row]

    def find_alike(self, words: list[int]) -> list[np.ndarray]:
        """For each word, itself and those that mean much the same."""
        recurring = np.flatnonzero(np.diff(self.evidence.holders.indptr) > 1)
        cosines = _to_unit(self._words[words]) @ _to_unit(self._words[recurring]).T
        return [np.append(recurring[row >= _ALIKE], word) for word, row in zip(words, cosines, strict=True)]

    @cached_property
    def heading_nearness(self) -> np.ndarray:
        """(topics, headings): a cosine, and a little for the heading's words."""
        cues = (self.evidence.averaging @ self._cues).toarray()
        return self.centres @ _embed_headings().T + _CUE / 2 * cues

    def find_words(self, words: list[str]) -> list[int]:
        """The number of each one's base, or -1."""
        numbers = self.evidence.tokens.numbers
        found = [numbers[word] if word in numbers else numbers.get(word.removesuffix("s"), -1) for word in words]
        return [self._bases[number] for number in found]

    @cached_property
    def _bases(self) -> list[int]:
        return [*self.evidence.base.tolist(), -1]

    @cached_property
    def name_words(self) -> list[list[int]]:
        """The words of each heading's name; none if the documents lack one. "Account" is no sign of "Accounting"."""
        names = [[word for word in name.lower().split() if word not in LINKS] for name in load_headings().names]
        found = [[] if name[-1].endswith("ing") else self.find_words(name) for name in names]
        return [[] if -1 in words else words for words in found]

    @cached_property
    def cue_table(self) -> csr_matrix:
        """(headings, words): the words of each that the documents have. A name of one word counts for three."""
        rows = []
        for words, name in zip(load_headings().words, self.name_words, strict=True):
            rows.append(dict.fromkeys(self.find_words(words), 1) | dict.fromkeys(name if len(name) == 1 else (), 3))
            rows[-1].pop(-1, None)
        starts = np.r_[0, np.cumsum(list(map(len, rows)))]
        values = np.array([value for row in rows for value in row.values()], np.float32)
        return csr_matrix((values, [word for row in rows for word in row], starts), (len(rows), len(self._words)))

    @cached_property
    def _cues(self) -> csr_matrix:
        """(documents, headings): how many of the heading's words the document has."""
        cues = self._affirmed @ self.cue_table.T
        cues.data.clip(max=_MOST_CUES, out=cues.data)
        return cues

    @cached_property
    def word_shares(self) -> np.ndarray:
        """(topics, words): the share of the topic's documents that hold the word."""
        return (self.evidence.averaging @ self._affirmed).toarray()

    @cached_property
    def heading_shares(self) -> np.ndarray:
        """(topics, headings): the share of the topic's documents that are about the heading."""
        return self.evidence.averaging @ self.about.T

    @cached_property
    def about(self) -> np.ndarray:
        """(headings, documents): from 0 to 1, whether the document is about the heading or a part of it."""
        in_context = self.documents + _CONTEXT * self.centres[self.evidence.topics]
        # These tables are large, so they are changed in place.
        scores = _embed_headings() @ _to_unit(in_context).T
        cues = self._cues.tocoo()
        scores[cues.col, cues.row] += _CUE * cues.data
        # A heading with parts does not compete with them: a document on a moth is about insects, and about animals.
        parents = load_headings().parents
        aside = _ASIDE * np.isin(np.arange(len(parents)), parents).astype(np.float32)[:, None]
        # Nor does one that suits the whole corpus shut out those that tell its documents apart.
        about = scores - (_BACKGROUND * (scores @ self.evidence.stands_for)[:, None] + aside)
        about -= about.max(0)
        about += aside + _WITHIN
        scores -= _LEAST
        np.minimum(about, scores, out=about)
        about /= 2 * _DOUBT
        about += 0.5
        about.clip(0, 1, out=about)
        for heading, parent in reversed(list(enumerate(parents))):
            if parent >= 0:
                np.maximum(about[parent], about[heading], out=about[parent])
        return about


@cache
def load_embedding() -> WordLlama:
    return WordLlama()


@cache
def _embed_headings() -> np.ndarray:
    """(headings, width), of length 1: each by its words, and by its name as much as by half of those."""
    headings = load_headings()
    names = _to_unit(load_embedding().encode([name.lower() for name in headings.names]))
    return _to_unit(names + 2 * _to_unit(load_embedding().encode(list(map(" ".join, headings.words)))))


def _to_unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)
