"""Keywords that no one term stands for: phrases such as "money back", and prefixes such as "deliver*".

Terms have lost their punctuation, numbers and single letters, so these are looked for in the text itself. Which words
are forms of one another depends on the language, which shows only in the whole corpus. So each run of words that
begin as a phrase's words do is kept as a candidate, and confirmed once the language is known.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import regex

from puretopics.ingest.text import unspaced
from puretopics.ingest.text.markup import without_addresses
from puretopics.ingest.text.options import TextOptions
from puretopics.ingest.text.roots import word_key
from puretopics.ingest.text.spelling import CAPITAL_I, arabic_key, respell
from puretopics.ingest.text.word_pairs import JOINT
from puretopics.ingest.text.words import fold, terms_of
from puretopics.word_forms import other_forms

WILDCARD = "*"
_LETTER = rf"[[\p{{L}}\p{{M}}\p{{Nd}}]--[{unspaced.LETTERS}]]"
#: A word; or one character of an unspaced script, a mark of punctuation or a blank line. Hyphens are as spaces.
_TOKEN = rf"{_LETTER}++|[^\s_\-\u2010\u200c]|\n(?=[^\S\n]*+\n)"
_TEXT_TOKEN = regex.compile(_TOKEN, regex.V1)
#: The same, several times as fast.
_ASCII_TOKEN = re.compile(r"[a-z0-9]++|[^\s_-]|\n(?=[^\S\n]*+\n)")
_MAY_BE_ADDRESS = re.compile(r"[.:][a-z/]|www\.")
_KEYWORD_TOKEN = regex.compile(rf"{_LETTER}++\*(?!{_LETTER})|{_TOKEN}", regex.V1)
_WILDCARD_AFTER_UNSPACED = regex.compile(rf"(?<=[{unspaced.LETTERS}])\*$")
_POSSESSIVE = regex.compile(r"'(?:(?<=\w')s\b|(?<=s')(?= \w))")
#: What may stand around a keyword, and is no part of it.
_AROUND = " .,;:!?\"'«»„“”「」。"
#: The forms of a word share this many letters at their start.
_OPENING = 2


@dataclass(frozen=True)
class KeyPhrases:
    #: Each as `spell_keyword` gives it.
    phrases: tuple[str, ...] = ()
    _by_opening: dict[str, list[str]] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def among(cls, keywords: Iterable[str]) -> KeyPhrases:
        return cls(tuple(dict.fromkeys(map(spell_keyword, filter(is_key_phrase, keywords)))))

    def __bool__(self) -> bool:
        return bool(self.phrases)

    def find_candidates(self, text: str) -> list[str]:
        """For each run of a text's words that may be a phrase: the phrase and the words, joined by `JOINT`."""
        words = _split_text(text)
        found = []
        for start, word in enumerate(words):
            for phrase in self._find_phrases_from(_find_opening(word)):
                allowed = self._openings[phrase]
                run = words[start : start + len(allowed)]
                if len(run) == len(allowed) and all(map(_begins_as, run, allowed)):
                    found.append(JOINT.join([phrase, *run]))
        return found

    def confirm(self, candidates: Iterable[str], options: TextOptions, language: str | None) -> list[str | None]:
        """The phrase that each candidate is, or None."""
        if not self:
            return [None for _ in candidates]
        key = word_key(options, language)
        found = []
        for candidate in candidates:
            phrase, *words = candidate.split(JOINT)
            pairs = zip(words, self._words.get(phrase, ()), strict=False)
            is_phrase = phrase in self._words and all(_is_form(word, own, key, language) for word, own in pairs)
            found.append(phrase if is_phrase else None)
        return found

    @cached_property
    def _words(self) -> dict[str, list[str]]:
        return {phrase: words for phrase in self.phrases if (words := _split_keyword(phrase))}

    @cached_property
    def _openings(self) -> dict[str, list[tuple[str, ...]]]:
        """For each phrase, how each of its words may begin."""
        return {phrase: list(map(_allow_openings, words)) for phrase, words in self._words.items()}

    def _find_phrases_from(self, opening: str) -> list[str]:
        """Those that may start with a word that begins so."""
        if opening not in self._by_opening:
            phrases = [phrase for phrase, allowed in self._openings.items() if _begins_as(opening, allowed[0])]
            self._by_opening[opening] = phrases
        return self._by_opening[opening]


def spell_keyword(keyword: str) -> str:
    """As it stands among a model's words."""
    return " ".join(without_addresses(fold(keyword)).split()).strip(_AROUND)


def is_key_phrase(keyword: str) -> bool:
    """Whether it is more than one word, as "money back" and "top-up" are and "c++" is not; or a prefix."""
    words = _split_keyword(spell_keyword(keyword))
    if any(map(_is_prefix, words)):
        return True
    terms = terms_of(keyword)
    is_one_term = len(keyword.split()) == len(terms) == 1 and _keep_letters(terms[0]) == _keep_letters(fold(keyword))
    return len(words) > 1 and (not is_one_term or WILDCARD in keyword)


def _split_text(text: str) -> list[str]:
    text = fold(text)
    text = _simplify(without_addresses(text) if _MAY_BE_ADDRESS.search(text) else text)
    return _ASCII_TOKEN.findall(text) if text.isascii() else _TEXT_TOKEN.findall(text)


def _split_keyword(keyword: str) -> list[str]:
    """In an unspaced script every keyword is a prefix already."""
    return _KEYWORD_TOKEN.findall(_simplify(_WILDCARD_AFTER_UNSPACED.sub("", keyword)))


def _simplify(folded: str) -> str:
    """With one kind of i, and without the endings of possessives."""
    text = folded.replace(CAPITAL_I, "i").replace("ı", "i")
    return _POSSESSIVE.sub("", text) if "'" in text else text


def _keep_letters(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def _is_prefix(word: str) -> bool:
    return len(word) > 1 and word.endswith(WILDCARD)


@lru_cache(maxsize=1 << 16)
def _find_opening(word: str) -> str:
    """Its first letters, without accents, so that "Bücher" begins as "Buch" does."""
    return "".join(unicodedata.normalize("NFD", letter)[0] for letter in arabic_key(word)[:_OPENING])


def _begins_as(word: str, openings: tuple[str, ...]) -> bool:
    return _find_opening(word).startswith(openings)


def _allow_openings(word: str) -> tuple[str, ...]:
    """Only an English plural can differ so early: "men"."""
    forms = [word[:-1]] if _is_prefix(word) else [word, *other_forms(word, "en")]
    return tuple(set(map(_find_opening, forms)))


def _is_form(word: str, wanted: str, key: Callable[[str], str], language: str | None) -> bool:
    if _is_prefix(wanted):
        return arabic_key(word).startswith(arabic_key(wanted[:-1]))
    if word == wanted or word in other_forms(wanted, language):
        return True
    return key(respell(word, (wanted,), language)) == key(arabic_key(wanted))
