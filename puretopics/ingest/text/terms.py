"""One batch of documents, counted before any vocabulary is known."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csc_matrix, csr_matrix

from puretopics.errors import PureTopicsError
from puretopics.ingest.text import minority, tokenizing, word_pairs
from puretopics.ingest.text.frequencies import FrequencyTable, InputForm, TermFrequencies
from puretopics.ingest.text.key_phrases import KeyPhrases
from puretopics.ingest.text.options import TextOptions
from puretopics.ingest.text.strings import Strings

if TYPE_CHECKING:
    from puretopics.ingest.records import Batch

_NESTED = "candidates_"


@dataclass(frozen=True, eq=False)
class TermCounts:
    """Document d holds the terms numbered `tokens[offsets[d]:offsets[d + 1]]`, in reading order."""

    source: InputForm
    terms: Strings
    tokens: np.ndarray
    offsets: np.ndarray
    #: How often each of `tokens` occurs, for a count matrix. Empty otherwise: each occurs once.
    weights: np.ndarray
    #: Whether `frequencies` counts the pairs of neighbours too.
    pairs: bool = False
    #: Whether it tells each document's language.
    languages: bool = False
    #: The same documents, with the runs of words that may be key phrases for terms. None if there are no such phrases.
    candidates: TermCounts | None = None

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def to_arrays(self) -> dict[str, np.ndarray]:
        nested = {} if self.candidates is None else self.candidates.to_arrays()
        return {_NESTED + name: array for name, array in nested.items()} | {
            "settings": np.array([self.source, self.pairs, self.languages], np.int64),
            "term_data": self.terms.data,
            "term_offsets": self.terms.offsets,
            "tokens": self.tokens,
            "offsets": self.offsets,
            "weights": self.weights,
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> TermCounts:
        source, pairs, languages = arrays["settings"].tolist()
        nested = {name.removeprefix(_NESTED): array for name, array in arrays.items() if name.startswith(_NESTED)}
        terms = Strings(arrays["term_data"], arrays["term_offsets"])
        return cls(
            InputForm(source),
            terms,
            arrays["tokens"],
            arrays["offsets"],
            arrays["weights"],
            bool(pairs),
            bool(languages),
            cls.from_arrays(nested) if nested else None,
        )

    def frequencies(self) -> TermFrequencies:
        tokens = self.tokens.astype(np.int32)
        counts = count_matrix(tokens, self.offsets, self.weights, len(self.terms))
        words = (_table(self.terms, counts),)
        if self.source.is_matrix:
            return TermFrequencies(len(self), self.source, words, layouts=frozenset([tuple(self.terms.to_list())]))
        languages = minority.count_languages(self.terms, counts) if self.languages else Counter()
        candidates = frozenset(() if self.candidates is None else self.candidates.terms.to_list())
        if not self.pairs:
            return TermFrequencies(len(self), self.source, words, languages=languages, candidates=candidates)
        names, numbers, positions = word_pairs.neighbours(self.terms, tokens, self.offsets)
        pairs = _table(names, count_matrix(numbers, np.searchsorted(positions, self.offsets), self.weights, len(names)))
        return TermFrequencies(len(self), self.source, words, (pairs,), languages=languages, candidates=candidates)


def count_terms(batch: Batch, options: TextOptions, key_phrases: KeyPhrases | None = None) -> TermCounts:
    """Split a batch into terms. The result depends on nothing else, and threads may call this at once."""
    if batch.counts is not None:
        return _from_matrix(batch)
    source = InputForm.TOKENS if batch.tokens is not None or options.tokenized else InputForm.TEXT
    if batch.tokens is not None:
        terms, tokens, offsets = tokenizing.number_tokens(batch.tokens)
    elif options.tokenized:
        terms, tokens, offsets = tokenizing.split_tokenized(batch.texts or [])
    else:
        terms, tokens, offsets = tokenizing.split_texts(batch.texts or [], options)
    languages = source is InputForm.TEXT and options.language == "auto" and options.rules > 1
    weights = np.empty(0, np.float32)
    candidates = None
    if key_phrases:
        texts = batch.as_texts() or []
        if source is InputForm.TEXT:
            texts = [tokenizing.prose(text, options) for text in texts]
        candidates = TermCounts(
            source, *tokenizing.number_tokens(list(map(key_phrases.find_candidates, texts))), weights
        )
    return TermCounts(source, terms, _narrow(tokens, terms), offsets, weights, options.phrases, languages, candidates)


def _from_matrix(batch: Batch) -> TermCounts:
    assert batch.counts is not None
    with np.errstate(over="ignore"):
        counts = batch.counts.tocsr().astype(np.float32, copy=True)
    unusable = np.flatnonzero(~(np.isfinite(counts.data) & (counts.data >= 0)))
    if len(unusable):
        row = np.searchsorted(counts.indptr, unusable[0], side="right") - 1
        raise PureTopicsError(
            f"Document {batch.ids[row]} has the count {counts.data[unusable[0]]:g} in column "
            f"{counts.indices[unusable[0]]}. Counts must be finite and not negative."
        )
    counts.eliminate_zeros()
    source = InputForm.UNNAMED_COLUMNS if batch.words is None else InputForm.NAMED_COLUMNS
    terms = Strings.of(map(str, range(counts.shape[1]) if batch.words is None else batch.words))
    return TermCounts(source, terms, _narrow(counts.indices, terms), counts.indptr.astype(np.int64), counts.data)


def _narrow(tokens: np.ndarray, terms: Strings) -> np.ndarray:
    """In two bytes each, if that is enough to number the terms."""
    return tokens.astype(np.uint16 if len(terms) <= 1 << 16 else np.int32, copy=False)


def count_matrix(columns: np.ndarray, offsets: np.ndarray, weights: np.ndarray, width: int) -> csc_matrix:
    """Documents × columns, from each token's column. Weights are summed in float64; without any, each is 1."""
    values = weights.astype(np.float64) if len(weights) else np.ones(len(columns), np.int32)
    # Transposing sorts the entries in linear time.
    counts = csr_matrix((values, columns, offsets), shape=(len(offsets) - 1, width)).tocsc()
    counts.sum_duplicates()
    return counts


def _table(terms: Strings, counts: csc_matrix) -> FrequencyTable:
    values = counts.data.astype(np.float64)
    plain, squared = (csc_matrix((data, counts.indices, counts.indptr), counts.shape) for data in (values, values**2))
    lengths = np.maximum(plain @ np.ones(len(terms)), 1e-9)
    document_frequency = np.diff(counts.indptr).astype(np.int64)
    return FrequencyTable(terms, document_frequency, plain.T @ np.ones(len(lengths)), squared.T @ (1 / lengths))
