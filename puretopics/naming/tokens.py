"""Documents as one row of tokens in their own spelling, with a break wherever a phrase must end."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import count, pairwise

import numpy as np
import regex

from puretopics.ingest.text.unicode_blocks import is_unspaced
from puretopics.naming.boilerplate import without_boilerplate
from puretopics.naming.lexicon import ENGLISH_NOS, ENGLISH_NOTS, FILLERS, PARTICLES, find_negations

_END = "\x00"
_HAN = "\u3400-\u9fff"
_HIRAGANA = "\u3041-\u309f"
_KATAKANA = "\u30a1-\u30fa\u30fc"
_SOUTH_EAST = "\u0e01-\u0eff\u1000-\u109f\u1780-\u17ff"
_UNSPACED = _HAN + _HIRAGANA + _KATAKANA + _SOUTH_EAST
#: Accents, vowel signs and joiners, which `\w` leaves out.
_MARKS = "\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0963\u0966-\u0dff\u200c\u200d"
_SOUTH_EAST_MARKS = "\u0e30-\u0e3a\u0e47-\u0e4e\u0eb0-\u0ebc\u0ec8-\u0ecd\u102b-\u103e\u17b6-\u17d3"
_ADDRESS = r"(?:https?://|www\.|[a-zA-Z0-9_.+-]{0,64}+@|\\(?=[a-zA-Z]))[!-~]*+"
_JOINED = r"\.?{0}++(?:[-'\u2019&./]{0}++)*+(?:\+\+|#)?"
_WORDS = "|".join((_ADDRESS, _JOINED.format(rf"[\w{_MARKS}]"), r"\S"))
_SYLLABLE = f"[\u0e40-\u0e44\u0ec0-\u0ec4]?[{_SOUTH_EAST}][{_SOUTH_EAST_MARKS}]*"
_PIECES = "|".join(
    (f"[{_HAN}]|[{_HIRAGANA}]+|[{_KATAKANA}]+", _SYLLABLE, _ADDRESS, _JOINED.format(rf"[^\W{_UNSPACED}]"), r"\S")
)
#: Runs of an unspaced script that are shorter than this on average are words already.
_SEGMENTED_BELOW = 3.2
#: A negation reaches the first content word among so many tokens: "not yet been received".
_NEGATED_WITHIN = 3


class Kind(IntEnum):
    #: Punctuation, the end of a line, an address.
    BREAK = 0
    #: A stop word or a number, which may stand only inside a phrase.
    INNER = 1
    #: An English particle, which may also end one.
    PARTICLE = 2
    CONTENT = 3
    #: It may also start one.
    NEGATION = 4


@dataclass(frozen=True, eq=False)
class Tokens:
    #: The distinct spellings, and the distinct words: the same regardless of case.
    spellings: list[str]
    words: list[str]
    #: (tokens,) each. The last token is a break.
    spelling: np.ndarray
    word: np.ndarray
    kind: np.ndarray
    document: np.ndarray
    #: Whether the token is less than a word: a character or syllable of an unspaced script.
    piece: np.ndarray

    @classmethod
    def of(
        cls,
        documents: Sequence[str] | Sequence[list[str]],
        stop_words: Collection[str],
        language: str | None,
        bare: Callable[[list[str]], dict[str, str]] | None = None,
    ) -> Tokens:
        """From texts, or from lists of tokens. `bare` maps words with an attached particle to the words alone."""
        unspaced = False
        if isinstance(documents[0], str):
            tokens, unspaced = _split([without_boilerplate(str(text)) for text in documents])
        else:
            tokens = [token for row in documents for token in (*(token.strip(_END) for token in row), _END)]
        if bare is not None:
            stripped = bare(list(dict.fromkeys(tokens)))
            tokens = [stripped.get(token, token) for token in tokens]
        spellings, spelling = _numbered(tokens)
        words, word = _numbered(list(map(_fold, spellings)))
        word = word[spelling]
        negations = find_negations(language)
        kinds = [Kind.NEGATION if text in negations else _kind(text, stop_words, unspaced=unspaced) for text in words]
        pieces = np.array([unspaced and is_unspaced(text) and not "\u30a1" <= text < "\u3100" for text in words])
        ends = spelling == spellings.index(_END)
        kind = np.array(kinds, np.int8)[word]
        return cls(spellings, words, spelling, word, kind, np.cumsum(ends) - ends, pieces[word])

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each word's place in `words`."""
        return dict(zip(self.words, count()))

    def among(self, words: Collection[str]) -> np.ndarray:
        """(words,): whether each is one of these."""
        found = np.zeros(len(self.words), bool)
        found[[self.numbers[word] for word in words if word in self.numbers]] = True
        return found

    def find(self, words: Collection[str]) -> np.ndarray:
        """(tokens,): whether each is one of these words."""
        return self.among(words)[self.word]

    @cached_property
    def negated(self) -> np.ndarray:
        """(tokens,): whether it is the content word that a negation is about, or the second in "no side effects"."""
        is_content = self.kind == Kind.CONTENT
        negated = np.zeros(len(self.kind), bool)
        reach = self.kind == Kind.NEGATION
        for _ in range(_NEGATED_WITHIN):
            reach = np.roll(reach, 1) & (self.kind != Kind.BREAK)
            negated |= reach & is_content
            reach &= ~is_content
        after_no = np.roll(self.find(ENGLISH_NOS), 1) & is_content
        return negated | (np.roll(after_no, 1) & is_content)

    def spell(self, starts: np.ndarray, length: int) -> str:
        """The usual spelling of the phrase that occurs at `starts`."""
        trusted = starts[self._trusted[starts]]
        rows = self.spelling[(trusted if len(trusted) else starts)[:25, None] + np.arange(length)].tolist()
        best = max(rows, key=rows.count)
        if not len(trusted):
            usual = self.usual[self.word[starts[0] : starts[0] + length]].tolist()
            best = [seen if other < 0 else other for seen, other in zip(best, usual, strict=True)]
        parts = [self.spellings[number] for number in best]
        text = parts[0]
        for before, part in pairwise(parts):
            text += part if is_unspaced(before) or is_unspaced(part) else f" {part}"
        return text

    @cached_property
    def _trusted(self) -> np.ndarray:
        """Whether a token's case is its own: it is no capital at the start of a clause or in a headline."""
        capital = np.array([text[:1].isupper() for text in self.spellings])[self.spelling]
        breaks = self.kind == Kind.BREAK
        clause = np.cumsum(breaks)
        prose = np.bincount(clause, (self.kind == Kind.CONTENT) & ~capital) > 0
        return ~capital | (prose[clause] & ~np.roll(breaks, 1))

    @cached_property
    def usual(self) -> np.ndarray:
        """(words,): the commonest trusted spelling, or -1."""
        _, first, times = np.unique(self.spelling[self._trusted], return_index=True, return_counts=True)
        at = np.flatnonzero(self._trusted)[first[np.argsort(-times, kind="stable")]]
        words, commonest = np.unique(self.word[at], return_index=True)
        usual = np.full(len(self.words), -1)
        usual[words] = self.spelling[at[commonest]]
        return usual


def _split(texts: list[str]) -> tuple[list[str], bool]:
    """The tokens, and whether some are pieces of words."""
    text = f" {_END} ".join([*(text.replace(_END, " ") for text in texts), ""])
    for mark in "\n\r\t":
        text = text.replace(mark, " | ")
    unspaced = False
    if any(map(is_unspaced, set(text[::7]))):
        runs = regex.findall(f"[{_UNSPACED}]+", text)  # `re` is slow to compile ranges this wide.
        unspaced = sum(map(len, runs)) >= _SEGMENTED_BELOW * len(runs)
    if unspaced:
        text = regex.sub(f" (?:(?=[{_UNSPACED}])|(?<=[{_UNSPACED}] ))", " | ", text.replace("\u3000", " "))
    for mark in ",.":  # The commonest cases, without the cost of a pattern.
        text = text.replace(f"{mark} ", " | ")
    find = re.compile(_PIECES if unspaced else _WORDS).findall
    tokens = []
    for chunk in text.split():
        is_one_word = chunk.isalpha() and (not unspaced or chunk.isascii())
        if is_one_word or len(chunk) == 1:
            tokens.append(chunk)
        else:
            tokens += find(chunk)
    return tokens, unspaced


def _numbered(items: list[str]) -> tuple[list[str], np.ndarray]:
    """The distinct items, and the place of each item among them."""
    places: dict[str, int] = defaultdict(count().__next__)
    numbers = np.fromiter(map(places.__getitem__, items), np.int64, len(items))
    return list(places), numbers


def _fold(spelling: str) -> str:
    word = spelling.lower()
    if not word.isascii():
        word = word.replace("i\u0307", "i").replace("\u2019", "'")
    return "not" if word in ENGLISH_NOTS or word.endswith("n't") else word


def _kind(word: str, stop_words: Collection[str], *, unspaced: bool) -> Kind:
    if not word.isalpha():
        if not any(map(str.isalnum, word)) or "@" in word or word.startswith(("http", "www.", "\\")):
            return Kind.BREAK
        if not any(map(str.isalpha, word)):
            return Kind.INNER if len(word) <= 4 else Kind.BREAK
        if "'" in word and (word.split("'")[0] in stop_words or word.startswith("i'")) and len(word.split("'")[1]) < 3:
            return Kind.INNER
    if word in PARTICLES:
        return Kind.PARTICLE
    if unspaced and "\u3041" <= word < "\u30a0":  # Hiragana spell endings and particles.
        return Kind.INNER
    return Kind.INNER if word in stop_words or word in FILLERS else Kind.CONTENT
