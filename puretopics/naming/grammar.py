"""How well a run of words would read as a heading, judged by how the documents use its words."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from puretopics.naming import lexicon
from puretopics.naming.evidence import Evidence
from puretopics.naming.ngrams import Ngrams
from puretopics.naming.tokens import Kind
from puretopics.word_forms import find_base

#: A phrase says more than a word: the factor for each number of content words.
_LENGTH_FACTORS = np.array([1.0, 1.0, 1.75, 1.9, 1.7, 1.5, 1.5])
#: The same for each number of characters or syllables of an unspaced script.
_PIECE_FACTORS = np.array([1.0, 1.0, 1.0, 1.15, 1.4, 1.4, 1.4])
#: A phrase in this many documents earns about half of that.
_FEW = 3
#: Text with a smaller share of stop words has been cleaned of them, and shows no grammar.
_PROSE = 0.15
#: Its words stand together by accident: the factor for its phrases.
_CLEANED = 0.75
#: The factors for a phrase that does not end in a noun, and for a single word that says little.
_NO_NOUN = 0.4
_WEAK = 0.12
#: One common English noun is seldom enough: "Identity" for "Verify identity".
_BARE = 0.42
#: Where no word has a capital, it may be a name.
_BARE_OR_NAME = 0.6
#: A plural is common if it occurs this share of the times that the singular does.
_PLURAL = 0.18


@dataclass(frozen=True, eq=False)
class Grammar:
    evidence: Evidence

    def rate(self, grams: Ngrams, rows: np.ndarray) -> np.ndarray:
        """(rows,): a factor on each run's fit, which is 1 for a plain noun and 0 for what cannot be a heading."""
        tokens = self.evidence.tokens
        span = grams.first[rows, None] + np.arange(grams.length)
        kinds = tokens.kind[span]
        words = tokens.word[span]
        saying = (kinds == Kind.CONTENT) & ~tokens.piece[span] & ~self.is_vague[words]
        length = saying.sum(1) + (kinds == Kind.NEGATION).any(1) + (kinds[:, -1] == Kind.PARTICLE)
        coverage = grams.documents[rows] / self.evidence.sizes[grams.topic[rows]]
        earned = np.maximum(1 - _FEW / (grams.documents[rows] + _FEW - 1), np.minimum(4 * coverage, 1))
        factors = (_LENGTH_FACTORS[length] * _PIECE_FACTORS[tokens.piece[span].sum(1)]) ** earned
        if self.evidence.is_english and not self._is_prose and grams.length > 1:
            factors *= _CLEANED
        if self.evidence.is_english:
            return factors * self._rate_english(words, kinds)
        factors *= np.where(self._is_weak[words].all(1) & (kinds != Kind.NEGATION).all(1), _WEAK, 1)
        if self.evidence.model.language == "de":  # Its nouns have capitals.
            return factors * np.where(
                self._is_name[words[:, -1]] | (grams.length > 1 and self.evidence.is_short), 1, _NO_NOUN
            )
        return factors

    def is_noun(self, words: list[int]) -> bool:
        """Whether a phrase with these content words is a thing, and not a statement."""
        return not self.evidence.is_english or not (self._is_verb[words[0]] or self._is_verb[words[-1]])

    def pluralise(self, noun: str) -> str:
        """A heading is in the plural if the documents often use that: "Transfers", but "Delivery"."""
        tokens = self.evidence.tokens
        *others, last = noun.split()
        can_be_plural = last in tokens.numbers and last.islower() and lexicon.LINKS.isdisjoint(others)
        if self.evidence.is_english and can_be_plural:
            for plural in (f"{last}s", f"{last}es", f"{last[:-1]}ies"):
                times = self._times[tokens.numbers[plural]] if plural in tokens.numbers else 0
                is_common = times >= max(_PLURAL * self._times[tokens.numbers[last]], 2)
                if is_common and find_base(plural, "en", {last}) == last:
                    return " ".join([*others, plural])
        return noun

    def restore_capitals(self, phrase: str) -> str:
        """Cleaned text has lost the capitals of its names. With capitals throughout, a heading is right either way."""
        if not self._has_lost_capitals:
            return phrase
        return " ".join(word if word in lexicon.LINKS else word.capitalize() for word in phrase.split())

    @cached_property
    def _has_lost_capitals(self) -> bool:
        return self.evidence.is_english and not self._is_prose and "".join(self.evidence.tokens.spellings).islower()

    @cached_property
    def _is_prose(self) -> bool:
        return bool(np.mean(self.evidence.tokens.kind == Kind.INNER) > _PROSE)

    @cached_property
    def _times(self) -> np.ndarray:
        return np.bincount(self.evidence.tokens.word)

    def _rate_english(self, words: np.ndarray, kinds: np.ndarray) -> np.ndarray:
        first = words[:, 0]
        last = words[:, -1]
        if words.shape[1] == 1:
            is_noun = ~self._is_verb[last] & ~self._is_modifier[last]
            factors = np.where(is_noun & ~self._is_weak[last], 1, _WEAK)
            bare = _BARE_OR_NAME if self._has_lost_capitals else _BARE
            return factors * np.where(self._is_name[last], 1, bare) * ~self.is_vague[last]
        is_negated = (kinds == Kind.NEGATION).any(1)
        is_linked = ((kinds != Kind.INNER) | self._is_link[words]).all(1)
        ends_well = ~self.is_vague[first] & (~self.is_vague[last] | is_negated)
        ends_well &= ~(self._is_weak[first] & (kinds[:, 1] == Kind.INNER))  # "long does a transfer"
        is_clause = self._is_verb[first] | self._is_verb[last] | is_negated
        is_cut = self._is_modifier[last] & ~is_clause
        all_weak = (self._is_weak[words] | (kinds != Kind.CONTENT)).all(1) & ~is_negated
        factors = np.where(is_cut | (is_clause & (not self.evidence.is_short)), _NO_NOUN, 1) * np.where(
            all_weak, _NO_NOUN, 1
        )
        return factors * is_linked * ends_well * 0.9 ** (kinds == Kind.INNER).sum(1)

    @cached_property
    def is_vague(self) -> np.ndarray:
        return self._among(lexicon.VAGUE) & self.evidence.is_english

    @cached_property
    def _is_weak(self) -> np.ndarray:
        """One or two small letters are mostly a unit."""
        if not self.evidence.is_english:
            return self.evidence.tokens.among(lexicon.WEAK_ELSEWHERE)
        is_tiny = np.array([len(word) < 3 for word in self.evidence.tokens.words])
        return self._among(lexicon.WEAK) | ((is_tiny | self._has_no_subject) & ~self._is_name)

    @cached_property
    def _has_no_subject(self) -> np.ndarray:
        return self.evidence.tokens.among(lexicon.NO_SUBJECTS)

    @cached_property
    def _is_link(self) -> np.ndarray:
        return self.evidence.tokens.among(lexicon.LINKS)

    @cached_property
    def _is_name(self) -> np.ndarray:
        tokens = self.evidence.tokens
        return np.array([usual >= 0 and not tokens.spellings[usual].islower() for usual in tokens.usual.tolist()])

    @cached_property
    def _is_verb(self) -> np.ndarray:
        """Or an adjective that is said of something: "was stolen", "too slow"."""
        tokens = self.evidence.tokens
        as_verb = self._share(np.roll(tokens.find(lexicon.BEFORE_VERBS), 1))
        as_noun = self._share(np.roll(tokens.find(lexicon.DETERMINERS | {"of"}), 1))
        is_participle = np.array([word.endswith("ed") and not word.endswith("eed") for word in tokens.words])
        return (is_participle | (as_verb > np.maximum(1.5 * as_noun, 0.3))) & ~self._is_name

    @cached_property
    def _is_modifier(self) -> np.ndarray:
        """It has an adjective's ending, or seldom ends a phrase: "virtual", "Australian"."""
        tokens = self.evidence.tokens
        has_ending = np.array([word.endswith(lexicon.ADJECTIVE_ENDINGS) and len(word) > 5 for word in tokens.words])
        goes_on = self._share(np.roll(tokens.kind == Kind.CONTENT, -1))
        return (has_ending & ((goes_on > 0.3) | ~self._is_name)) | (self._is_prose & (goes_on > 0.72))

    def _share(self, marked: np.ndarray) -> np.ndarray:
        """(words,): the share of each word's tokens that are marked, which for a rare word stays low."""
        return np.bincount(self.evidence.tokens.word, marked) / (self._times + 1)

    def _among(self, listed: frozenset[str]) -> np.ndarray:
        """(words,): whether each, or its singular, is listed."""
        return self.evidence.tokens.among(listed | {f"{word}s" for word in listed})
