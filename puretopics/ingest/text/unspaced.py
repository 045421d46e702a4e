"""Scripts that are written without spaces: Chinese, Japanese, Thai, Lao, Khmer and Burmese.

Whether a corpus was segmented beforehand shows only once all of it has been read. So each run of such
a script is counted both whole and in pieces, and the vocabulary keeps one of the two.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from operator import add
from typing import TypeVar

import regex

Value = TypeVar("Value")

#: Marks a term as a whole run. No word of a text can hold this character.
WHOLE = "\x01"


@dataclass(frozen=True)
class _Family:
    letters: str
    #: Runs of this many characters or more are not words, and all count as the one term `overlong`.
    longest: int
    overlong: str
    #: Text whose runs are shorter than this on average has been segmented.
    segmented_below: float


_KANA_MARKS = "\u30fc\u3099\u309a"
_FAMILIES = (
    _Family(rf"\p{{Han}}\p{{Hiragana}}\p{{Katakana}}{_KANA_MARKS}", 12, "中" * 12, 3.2),
    _Family(r"\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}", 24, "ก" * 24, 9.0),
)
_EAST, _SOUTH = _FAMILIES

#: The contents of a character class for all these scripts.
LETTERS = _EAST.letters + _SOUTH.letters
#: None of these scripts has a letter before this one.
FIRST_LETTER = "\u0e01"

_STARTS_EAST = regex.compile(f"[{_EAST.letters}]").match
_STARTS_UNSPACED = regex.compile(f"[{LETTERS}]").match
_ONE_SCRIPT = regex.compile(r"(\p{Han}+)|\p{Katakana}[\p{Katakana}ー]+|\p{Hiragana}[\p{Hiragana}ー]+")
# A consonant with the vowels and marks around it: no word begins or ends inside such a cluster.
_CLUSTER = regex.compile(r"[เ-ไເ-ໄ]?\p{L}(?:[\u17d2\u1039]\p{L}|[\p{M}ะาำๅະາຳ])*")


def terms_of_run(run: str) -> list[str]:
    """The run as a whole, then its pieces."""
    family = _family(run)
    terms = [WHOLE + (run if len(run) < family.longest else family.overlong)]
    if family is _SOUTH:
        clusters = _CLUSTER.findall(run)
        pairs = list(map(add, clusters, clusters[1:]))
        return terms + (pairs or clusters) + list(map(add, pairs, clusters[2:]))
    for part in _ONE_SCRIPT.finditer(run):
        if characters := part[1]:
            terms += characters
            terms += map(add, characters, characters[1:])
        else:
            terms.append(part[0])
    return terms


def comes_from_run(term: str) -> bool:
    """Whether a term is a run of one of these scripts, or a piece of one."""
    return not term.isascii() and _STARTS_UNSPACED(term.removeprefix(WHOLE)) is not None


def segmented_families(frequencies: Mapping[str, float]) -> tuple[bool, ...]:
    """For each family of scripts, whether its runs are as short as words."""
    excess = dict.fromkeys(_FAMILIES, 0.0)
    for term, frequency in frequencies.items():
        if term.startswith(WHOLE):
            family = _family(term[1:])
            excess[family] += frequency * (len(term) - 1 - family.segmented_below)
    return tuple(total < 0 for total in excess.values())


def wanted_terms(terms: Mapping[str, Value], segmented: tuple[bool, ...]) -> dict[str, Value]:
    """All but the whole runs of unsegmented text, and the pieces of segmented text."""
    return {term: value for term, value in terms.items() if "\x02" < term < FIRST_LETTER or _is_wanted(term, segmented)}


def _is_wanted(term: str, segmented: tuple[bool, ...]) -> bool:
    if not comes_from_run(term):
        return True
    run = term.removeprefix(WHOLE)
    family = _family(run)
    return segmented[family is _SOUTH] == term.startswith(WHOLE) and run != family.overlong


def _family(run: str) -> _Family:
    return _EAST if _STARTS_EAST(run) else _SOUTH
