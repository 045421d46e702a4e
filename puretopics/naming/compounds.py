"""Names of two parts, for a topic that has two subjects, or shares its heading with another."""

from __future__ import annotations

from itertools import combinations, product

import numpy as np

from puretopics.naming.evidence import Evidence
from puretopics.naming.headings import load_headings
from puretopics.naming.options import Form, Option, score
from puretopics.naming.wording import LONGEST, capitalise, join_names, share_a_word

#: The best options of each form that are tried.
_TRIED = 5
#: One part reads better than two: the factors on two headings, on two phrases, and on a heading with a qualifier.
_HEADINGS = 0.84
_PHRASES = 0.8
_QUALIFIED = 1.0
#: And on two headings of which only one is of the top level.
_UNEQUAL = 0.7
#: The lesser of a pair is to add this share of what the greater is true of.
_ADDS = 0.28
#: Two parts are two subjects only as far as they are in different documents. This much of the factor rests on that.
_APART = 0.6
#: But two phrases of several words that are each true of this share of the topic say more than either.
_BOTH = 0.65
_BOTH_PHRASES = 1.1
#: A phrase in a pair is to be true of this share of the topic.
_PART = 0.18
#: And any pair of this share.
_TOGETHER = 0.4
#: A heading is qualified if it is true of this share of the topic, yet fits only this much of that.
_TRUE = 0.5
_SHARED = 0.65
#: The qualifier is to be true of this share, and its own fit counts to this power.
_ASPECT = 0.35
_QUALIFIER = 0.75


def find_compounds(evidence: Evidence, row: int, options: list[Option]) -> list[tuple[str, float]]:
    """Names with their scores, from a topic's options, of which the best come first."""
    headings = [option for option in options if option.form is Form.HEADING]
    nouns = [option for option in options if option.form is Form.NOUN]
    short_nouns = [noun for noun in nouns if len(noun.text.split()) <= 2 and noun.share >= _PART]
    drafts = [*_pair(evidence, row, headings[:_TRIED]), *_pair(evidence, row, short_nouns[:_TRIED])]
    names = _qualify(headings, nouns)
    if drafts:
        shares, fits = evidence.measure(row, np.stack([holds for _, holds, _ in drafts]))
        for (text, _, style), share, fit in zip(drafts, shares.tolist(), fits.tolist(), strict=True):
            if share >= _TOGETHER:
                names.append((text, score(share, fit, style)))
    return [name for name in names if len(name[0]) <= LONGEST]


def _pair(evidence: Evidence, row: int, options: list[Option]) -> list[tuple[str, np.ndarray, float]]:
    """As in "Golf and tennis"."""
    conjunction = evidence.conjunction
    drafts = []
    for one, other in combinations(sorted(options, key=lambda option: -option.share), 2):
        either = np.maximum(one.holds, other.holds)
        added = float(either[evidence.members[row]].mean()) - one.share
        text = join_names(one.text, other.text, conjunction)
        if text.count(conjunction) > 1 or not _are_apart(one, other):
            continue
        style = (2 * min(one.style, other.style) + max(one.style, other.style)) / 3
        if one.form is Form.NOUN and other.share >= _BOTH and " " in one.text and " " in other.text:
            drafts.append((text, (one.holds + other.holds) / 2, _BOTH_PHRASES * style))
        elif added >= max(_ADDS * one.share, 1e-6):
            factor = _weigh_headings(one.text, other.text) if one.form is Form.HEADING else _PHRASES
            drafts.append((text, either, factor * (1 - _APART * (1 - added / other.share)) * style))
    return drafts


def _weigh_headings(one: str, other: str) -> float:
    """A whole field reads badly beside a detail of another: "Accidents and sailing"."""
    fields = [not load_headings().list_above(name) for name in (one, other)]
    return _HEADINGS * (1 if fields[0] == fields[1] else _UNEQUAL)


def _qualify(headings: list[Option], nouns: list[Option]) -> list[tuple[str, float]]:
    """As in "Protests: Yemen", where other topics are about protests too. The second part then tells them apart."""
    shared = [one for one in headings if one.share >= _TRUE and one.fit < _SHARED * one.share][:2]
    parts = [noun for noun in nouns if noun.share >= _ASPECT]
    return [
        (
            f"{heading.text}: {capitalise(part.text)}",
            _QUALIFIED * heading.style * heading.share * (part.fit * min(part.style, 1) ** 0.5) ** _QUALIFIER,
        )
        for heading, part in product(shared, parts)
        if _can_qualify(heading, part)
    ]


def _can_qualify(heading: Option, part: Option) -> bool:
    """One common noun says too little, and an abbreviation of the heading nothing new."""
    if part.text.islower() and " " not in part.text:
        return False
    initials = "".join(word[0] for word in heading.text.replace("-", " ").split()).lower()
    is_abbreviation = part.text.lower() in (initials, f"{initials}s", initials[:-1])
    return part.share <= heading.share + 0.1 and not is_abbreviation and _are_apart(heading, part)


def _are_apart(one: Option, other: Option) -> bool:
    above = load_headings().list_above
    return not (one.text in above(other.text) or other.text in above(one.text) or share_a_word(one.text, other.text))
