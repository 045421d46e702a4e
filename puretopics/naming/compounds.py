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
#: One part reads better than two.
_PAIR = 0.68
_PAIR_OF_PHRASES = 0.5
_QUALIFIED = 0.72
#: The lesser of a pair is to add this share of what the greater is true of.
_ADDS = 0.3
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
        adds_enough = either[evidence.members[row]].mean() >= (1 + _ADDS) * one.share
        is_list = conjunction in one.text or conjunction in other.text
        if adds_enough and not is_list and _are_apart(one, other):
            factor = _PAIR_OF_PHRASES if one.form is Form.NOUN and evidence.is_english else _PAIR
            style = factor * (2 * min(one.style, other.style) + max(one.style, other.style)) / 3
            drafts.append((join_names(one.text, other.text, conjunction), either, style))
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
