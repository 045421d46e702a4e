"""Names of two parts, for a topic that has two subjects, or shares its heading with another."""

from __future__ import annotations

from itertools import combinations, product

import numpy as np

from puretopics.naming.evidence import Evidence
from puretopics.naming.headings import load_headings
from puretopics.naming.options import Form, Option
from puretopics.naming.wording import LONGEST, capitalise, join_names, share_a_word

#: The best options of each form that are tried.
_TRIED = 5
#: One part reads better than two: the factors on two headings, on two phrases, and on a heading with a qualifier.
_HEADINGS = 0.84
_PHRASES = 0.8
_QUALIFIED = 0.66
#: The lesser of a pair is to add this share of what the greater is true of.
_ADDS = 0.28
#: Two parts are two subjects only as far as they are in different documents. This much of the factor rests on that.
_APART = 0.6
#: But two phrases of several words that are each true of this share of the topic say more than either.
_BOTH = 0.65
_BOTH_PHRASES = 1.1
#: A heading is qualified only if it is true of this share of the topic.
_TRUE = 0.5
#: And by another heading only if that is true of this share.
_ASPECT = 0.4


def find_compounds(evidence: Evidence, row: int, options: list[Option]) -> list[Option]:
    headings = [option for option in options if option.form is Form.HEADING][:_TRIED]
    nouns = [option for option in options if option.form is Form.NOUN][:_TRIED]
    drafts = [*_pair(evidence, row, headings), *_pair(evidence, row, nouns), *_qualify(headings, nouns)]
    drafts = [draft for draft in drafts if len(draft[0]) <= LONGEST]
    if not drafts:
        return []
    shares, fits = evidence.measure(row, np.stack([holds for _, holds, _ in drafts]))
    return [
        Option(text, Form.COMPOUND, holds, share, fit, style)
        for (text, holds, style), share, fit in zip(drafts, shares.tolist(), fits.tolist(), strict=True)
    ]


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
            factor = _HEADINGS if one.form is Form.HEADING else _PHRASES
            drafts.append((text, either, factor * (1 - _APART * (1 - added / other.share)) * style))
    return drafts


def _qualify(headings: list[Option], nouns: list[Option]) -> list[tuple[str, np.ndarray, float]]:
    """As in "Football: Champions League". A document without the second part is still partly described."""
    aspects = [
        heading for heading in headings if heading.share >= _ASPECT and not load_headings().has_parts(heading.text)
    ]
    return [
        (
            f"{heading.text}: {capitalise(part.text)}",
            heading.holds * (0.25 + 0.75 * part.holds),
            _QUALIFIED * heading.style * min(part.style, 1.1),
        )
        for heading, part in product(headings[:3], nouns + aspects)
        if heading.share >= max(_TRUE, part.share * (part.form is Form.HEADING)) and _are_apart(heading, part)
    ]


def _are_apart(one: Option, other: Option) -> bool:
    above = load_headings().list_above
    return not (one.text in above(other.text) or other.text in above(one.text) or share_a_word(one.text, other.text))
