"""Keywords that no one term stands for: phrases such as "money back", and prefixes such as "deliver*".

Terms have lost their punctuation, numbers and single letters, so these are looked for in the text itself. Which words
are forms of one another depends on the language, which shows only in the whole corpus. So each run of words that
begin as a phrase's words do is kept as a candidate, and confirmed once the language is known.
"""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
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

    @classmethod
    def among(cls, keywords: Iterable[str]) -> KeyPhrases:
        return cls(tuple(dict.fromkeys(map(spell_keyword, filter(is_key_phrase, keywords)))))

    def __bool__(self) -> bool:
        return bool(self.phrases)

    def find_candidates(self, text: str) -> list[str]:
        """For each run of a text's words that may be a phrase: the phrase and the words, joined by `JOINT`."""
        words = _TEXT_TOKEN.findall(_simplify(without_addresses(fold(text))))
        openings = list(map(_find_openings, words))
        found = []
        for start, first in enumerate(openings):
            for opening in first:
                for phrase, allowed in self._by_opening.get(opening, ()):
                    run = openings[start : start + len(allowed)]
                    if len(run) == len(allowed) and not any(map(frozenset.isdisjoint, allowed, run)):
                        found.append((start, JOINT.join([phrase, *words[start : start + len(allowed)]])))
        return [candidate for _, candidate in dict.fromkeys(found)]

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
    def _by_opening(self) -> dict[str, list[tuple[str, list[frozenset[str]]]]]:
        """By how its first word may begin: each phrase, and how each of its words may."""
        index = defaultdict(list)
        for phrase, words in self._words.items():
            allowed = list(map(_allow_openings, words))
            for opening in allowed[0]:
                index[opening].append((phrase, allowed))
        return dict(index)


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
def _find_openings(word: str) -> tuple[str, ...]:
    """Its first letter, and its first two; without accents, so that "Bücher" begins as "Buch" does."""
    letters = [unicodedata.normalize("NFD", letter)[0] for letter in arabic_key(word)[:_OPENING]]
    return tuple(dict.fromkeys(["".join(letters[:1]), "".join(letters)]))


def _allow_openings(word: str) -> frozenset[str]:
    """Only an English plural can differ so early: "men"."""
    forms = [word[:-1]] if _is_prefix(word) else [word, *other_forms(word, "en")]
    return frozenset(_find_openings(form)[-1] for form in forms)


def _is_form(word: str, wanted: str, key: Callable[[str], str], language: str | None) -> bool:
    if _is_prefix(wanted):
        return arabic_key(word).startswith(arabic_key(wanted[:-1]))
    if word == wanted or word in other_forms(wanted, language):
        return True
    return key(respell(word, (wanted,), language)) == key(arabic_key(wanted))
