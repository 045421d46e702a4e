"""What English documents mean, by static word vectors: which words are alike, and which general headings suit them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.ingest.vectors.wordllama import WordLlama
from puretopics.naming.evidence import Evidence
from puretopics.naming.headings import load_headings
from puretopics.naming.tokens import Kind

#: Words are taken for one another from this cosine.
_ALIKE = 0.62
#: What each of a heading's words in a document adds to their cosine, and how many are counted.
_CUE = 0.07
_MOST_CUES = 4
#: A document is about the headings that score this much, and within this of its best.
_LEAST = 0.3
_WITHIN = 0.12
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
        used = np.flatnonzero(np.diff(self.evidence.holders.indptr))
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
        return _to_unit(np.stack([self.documents[members].mean(0) for members in self.evidence.members]))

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
        """(topics, headings)"""
        return self.centres @ _embed_headings().T

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return dict(zip(self.evidence.tokens.words, self.evidence.base.tolist(), strict=True))

    def find_words(self, words: list[str]) -> list[int]:
        """The number of each one's base, or -1."""
        return [self._numbers.get(word, self._numbers.get(word.removesuffix("s"), -1)) for word in words]

    @cached_property
    def cue_table(self) -> csr_matrix:
        """(headings, words): the words of each that the documents have."""
        lists = [sorted(set(self.find_words(words)) - {-1}) for words in load_headings().words]
        columns = [word for words in lists for word in words]
        starts = np.r_[0, np.cumsum(list(map(len, lists)))]
        return csr_matrix((np.ones(len(columns), np.float32), columns, starts), (len(lists), len(self._words)))

    @cached_property
    def word_shares(self) -> np.ndarray:
        """(topics, words): the share of the topic's documents that hold the word."""
        topics = self.evidence.topics
        shares = (1 / self.evidence.sizes[topics]).astype(np.float32)
        return (csr_matrix((shares, (topics, np.arange(len(topics))))) @ self._affirmed).toarray()

    @cached_property
    def about(self) -> np.ndarray:
        """(headings, documents): from 0 to 1, whether the document is about the heading or a part of it."""
        in_context = self.documents + _CONTEXT * self.centres[self.evidence.topics]
        cues = (self._affirmed @ self.cue_table.T).toarray()
        scores = _to_unit(in_context) @ _embed_headings().T + _CUE * np.minimum(cues, _MOST_CUES)
        limit = np.maximum(scores.max(1, keepdims=True) - _WITHIN, _LEAST)
        about = np.ascontiguousarray(((scores - limit) / (2 * _DOUBT) + 0.5).clip(0, 1).T)
        for heading, parent in reversed(list(enumerate(load_headings().parents))):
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
