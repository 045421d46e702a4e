"""How often each term occurs in a corpus: the sum over batches from which the vocabulary is chosen."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.text.strings import Strings

#: For each term, the documents that hold it and its occurrences.
Counts = dict[str, tuple[int, float]]


class InputForm(IntEnum):
    """The form in which documents were given."""

    TEXT = 0
    TOKENS = 1
    NAMED_COLUMNS = 2
    UNNAMED_COLUMNS = 3

    @property
    def is_matrix(self) -> bool:
        return self >= InputForm.NAMED_COLUMNS

    @property
    def label(self) -> str:
        return ("text", "tokens", "counts with a vocabulary", "counts without a vocabulary")[self]


@dataclass(frozen=True, eq=False)
class FrequencyTable:
    """For each of some distinct terms, the documents that hold it and its occurrences."""

    terms: Strings
    document_frequency: np.ndarray
    occurrences: np.ndarray
    #: The sum over documents of the term's count, squared, over the document's length.
    squares: np.ndarray

    @classmethod
    def total(cls, parts: Sequence[FrequencyTable]) -> FrequencyTable:
        if not parts:
            return cls(Strings.of([]), np.zeros(0, np.int64), np.zeros(0), np.zeros(0))
        if len(parts) == 1:
            return parts[0]
        terms, places = Strings.join([part.terms for part in parts]).distinct()
        documents = np.bincount(places, np.concatenate([part.document_frequency for part in parts]))
        occurrences = np.bincount(places, np.concatenate([part.occurrences for part in parts]))
        squares = np.bincount(places, np.concatenate([part.squares for part in parts]))
        return cls(terms, documents.astype(np.int64), occurrences, squares)

    def __len__(self) -> int:
        return len(self.terms)

    def where(self, chosen: np.ndarray) -> FrequencyTable:
        places = np.flatnonzero(chosen)
        return FrequencyTable(
            self.terms.take(places), self.document_frequency[places], self.occurrences[places], self.squares[places]
        )

    def burstiness(self, terms: Sequence[str]) -> list[float]:
        """Pearson's χ² of each term's counts against the documents' lengths: high for the name of a subject."""
        places = self.terms.find(Strings.of(terms))
        occurrences = np.append(self.occurrences, 0)[places]
        squares = np.append(self.squares, 0)[places]
        # Rounded, so that the order in which batches were added does not show.
        return (self.occurrences.sum() * squares / np.maximum(occurrences, 1e-9) - occurrences).round(3).tolist()

    def to_dict(self) -> Counts:
        numbers = zip(self.document_frequency.tolist(), self.occurrences.tolist(), strict=True)
        return dict(zip(self.terms.to_list(), numbers, strict=True))


@dataclass(frozen=True, eq=False)
class TermFrequencies:
    """The frequencies of a corpus's terms. They add up, in any order; `TermFrequencies()` is zero."""

    documents: int = 0
    source: InputForm | None = None
    word_parts: tuple[FrequencyTable, ...] = ()
    pair_parts: tuple[FrequencyTable, ...] = ()
    #: The different lists of column names that count matrices came with.
    layouts: frozenset[tuple[str, ...]] = frozenset()
    #: Which stop words the documents of each language hold, as `minority.count_languages` gives them.
    languages: Counter[tuple[str, str]] = field(default_factory=Counter)
    #: The runs of words that may be key phrases, as `KeyPhrases.find_candidates` gives them.
    candidates: frozenset[str] = frozenset()

    @classmethod
    def merge(cls, parts: Iterable[TermFrequencies]) -> TermFrequencies:
        return sum(parts, cls())

    def __add__(self, other: TermFrequencies) -> TermFrequencies:
        if self.source is None or other.source is None:
            return other if self.source is None else self
        if self.source != other.source:
            first, second = sorted([self.source, other.source])
            raise PureTopicsError(f"The input mixes {first.label} with {second.label}. Give all documents in one form.")
        layouts = self.layouts | other.layouts
        if self.source is InputForm.UNNAMED_COLUMNS and len(layouts) > 1:
            narrow, *_, wide = sorted(map(len, layouts))
            raise PureTopicsError(
                f"One count matrix has {narrow:,} columns and another has {wide:,}. "
                "Give them the same columns, or a vocabulary each."
            )
        words = _compact(self.word_parts + other.word_parts)
        pairs = _compact(self.pair_parts + other.pair_parts)
        languages = self.languages.copy()
        languages.update(other.languages)
        documents = self.documents + other.documents
        candidates = self.candidates | other.candidates
        return TermFrequencies(documents, self.source, words, pairs, layouts, languages, candidates)

    def words(self) -> FrequencyTable:
        return FrequencyTable.total(self.word_parts)

    def pairs(self) -> FrequencyTable:
        return FrequencyTable.total(self.pair_parts)


def _compact(parts: tuple[FrequencyTable, ...]) -> tuple[FrequencyTable, ...]:
    """Add the parts up only once the small ones outweigh the largest, so a long sum takes linear time."""
    sizes = [len(part) for part in parts]
    return (FrequencyTable.total(parts),) if parts and sum(sizes) >= 3 * max(sizes) else parts
