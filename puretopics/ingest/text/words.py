"""What counts as a word, in any script. `scanning` applies the same rule faster to plain ASCII."""

import re
import unicodedata

import regex

from puretopics.ingest.text import unspaced
from puretopics.ingest.text.codes import split_at_codes
from puretopics.ingest.text.markup import without_addresses
from puretopics.ingest.text.spelling import CAPITAL_I

#: Stands between two words that cannot form a phrase.
BREAK = "\x00"
#: Longer strings of letters are encoded data or keyboard noise.
LONGEST_WORD = 64

# Soft hyphens, joiners, direction marks, variation selectors and the Arabic stretching stroke.
_INVISIBLE = regex.compile(r"[[\p{Cf}\p{Variation_Selector}\u0640]--[\u200b\u200c]]+", regex.V1)
_SYMBOL = regex.compile(r"[\p{So}\p{Sk}\p{No}]")
_LETTER = rf"[[\p{{L}}\p{{Nd}}]--[{unspaced.LETTERS}]]"
_INNER = r"\u200c|(?<=l)·(?=l)|(?<=\p{Cyrillic})'(?=[яюєї])|(?<=\p{Hebrew})[\"'׳״](?=\p{Hebrew})"
_WORD = regex.compile(
    rf"({_LETTER}(?:{_LETTER}++|\p{{M}}++|(?:{_INNER})(?=[\p{{L}}&&{_LETTER}]))*+)"
    rf"|[[\p{{L}}\p{{M}}〇]&&[{unspaced.LETTERS}]]++",
    regex.V1,
)
_ASCII_WORD = re.compile("[a-z0-9]+")
_PUNCTUATION = ".,;:!?()\"'«»„“”"
_JOINERS = ("", "-", "\u2010")


def fold(text: str) -> str:
    """One spelling for all the ways to type the same thing: lower case, composed accents, no ligatures."""
    if text.isascii():
        return text.lower()
    text = _INVISIBLE.sub("", text)
    if not unicodedata.is_normalized("NFKC", text):
        # Symbols go first, or "™" would add two letters to its word. Thai and Lao type AM as one vowel.
        text = unicodedata.normalize("NFKC", _SYMBOL.sub(".", text))
        text = text.replace("\u0e4d\u0e32", "\u0e33").replace("\u0ecd\u0eb2", "\u0eb3")
    return text.lower().replace("i\u0307", "i").replace("\u2019", "'").replace("\u02bc", "'")


def terms_of(text: str, *, breaks: bool = False, codes: bool = True) -> list[str]:
    """The terms of a text without markup, in order; with `breaks`, also a BREAK wherever a phrase must end."""
    text = fold(text)
    bare = text if breaks else text.strip(_PUNCTUATION)
    if bare.isalpha() and max(bare) < unspaced.FIRST_LETTER and _is_word(bare) and ".net" not in text:
        return [bare]
    if not codes:
        return _words(without_addresses(text), breaks=breaks)
    dotted = text.replace(CAPITAL_I, "i")
    if (rest := without_addresses(dotted)) != dotted:
        text = rest
    parts = split_at_codes(text)
    terms = _words(parts[0], breaks=breaks)
    for code, other in zip(parts[1::2], parts[2::2], strict=True):
        terms += [code, *_words(other, breaks=breaks)]
    return terms


def _words(text: str, *, breaks: bool) -> list[str]:
    if text.isascii() and not breaks:
        return list(filter(_is_word, _ASCII_WORD.findall(text)))
    terms: list[str] = []
    end = 0
    for match in _WORD.finditer(text):
        word = match[1]
        if breaks:
            if text[end : match.start()].strip() not in _JOINERS or not (word and _is_word(word)):
                terms.append(BREAK)
            end = match.end()
        if word is None:
            terms += unspaced.terms_of_run(match[0])
        elif _is_word(word):
            terms.append(word)
    if breaks and text[end:].strip():
        terms.append(BREAK)
    return terms


def _is_word(word: str) -> bool:
    """Keeps "mp3", "5g" and one Korean syllable; drops single letters, "1990" and "10km"."""
    if word[0].isdecimal():
        return len(word) == 2 and not word[1].isdecimal()
    return 2 <= len(word) <= LONGEST_WORD or (len(word) == 1 and "가" <= word <= "힣")
