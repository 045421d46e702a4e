"""The general headings that might name an English topic."""

from __future__ import annotations

import numpy as np

from puretopics.naming.headings import load_headings
from puretopics.naming.lexicon import FIELDS_OF_RESEARCH, LOOSE_HEADINGS
from puretopics.naming.meanings import Meanings
from puretopics.naming.options import Form, Option

_SHORTLIST = 14
#: A heading reads better than a phrase, if it is near to the topic: the factor on the cosine, and the most counted.
_STYLE = 3.0
_NEAR = 0.65
#: A weaker match misleads.
_FAR = 0.25
#: A heading is a claim, and loses below this share of the topic. One that has parts claims less, and needs more.
_TRUE = 0.36
_TRUE_WHOLE = 0.5
#: It gathers chance matches from all its parts, so it also loses below this fit.
_FITS_WHOLE = 0.24
#: A part that is true of this share of the topic, and of the whole's documents, says more than the whole.
_PART_OF_TOPIC = 0.5
_PART_OF_WHOLE = 0.62
_TOO_WIDE = 0.5
#: Less so, two parts that are true of this share of the whole's documents; or another topic of which it is this true.
_TWO_PARTS = 0.7
_SHARED = 0.7
_RATHER_WIDE = 0.7
#: A match on one word may be a pun: "virtual card" is not about virtual reality. Between these numbers of its
#: words in use, a heading gains credit.
_ONE_WORD = 1.6
_SEVERAL_WORDS = 3.6
#: It has full credit if this share of the documents have the words of its name.
_NAMED = 0.3
#: The factor on one of `LOOSE_HEADINGS`.
_LOOSE = 0.5
#: A speciality loses steeply if the topic is not this near to its field.
_IN_FIELD = 0.23


def find_headings(meanings: Meanings, row: int) -> list[Option]:
    """The best first."""
    headings = load_headings()
    evidence = meanings.evidence
    by_topic = meanings.heading_shares
    shares, fits = evidence.weigh(row, by_topic[row] * evidence.sizes[row], evidence.model.weights @ by_topic)
    nearness = meanings.heading_nearness[row]
    styles = _STYLE * np.minimum(nearness, _NEAR) * (nearness >= _FAR)
    options = []
    for heading in np.argsort(-np.sqrt(fits) * shares * styles, kind="stable")[:_SHORTLIST].tolist():
        parts = headings.list_within(heading)
        style = styles[heading] * _weigh_words(meanings, row, heading, parts)
        if parts[1:]:
            style *= _weigh_breadth(meanings, row, parts, shares) * min(fits[heading] / _FITS_WHOLE, 1)
        style *= min(shares[heading] / (_TRUE_WHOLE if parts[1:] else _TRUE), 1)
        style *= _LOOSE if headings.names[heading] in LOOSE_HEADINGS else 1
        style *= _weigh_field(nearness, heading)
        if style > 0:
            figures = float(shares[heading]), float(fits[heading]), float(style)
            options.append(Option(headings.names[heading], Form.HEADING, meanings.about[heading], *figures))
    return sorted(options, key=lambda option: -option.score)


def _weigh_field(nearness: np.ndarray, heading: int) -> float:
    """Reviews of a loudspeaker are not about speech and audio processing."""
    headings = load_headings()
    above = headings.list_above(headings.names[heading])
    if not above or above[-1] not in FIELDS_OF_RESEARCH:
        return 1.0
    nearest = max(nearness[headings.names.index(name)] for name in above)
    return float(np.clip(nearest / _IN_FIELD, 0, 1)) ** 3


def _weigh_breadth(meanings: Meanings, row: int, parts: list[int], shares: np.ndarray) -> float:
    """A wide heading says too little if one or two of its parts will do, or if it suits another topic as well."""
    whole = parts[0]
    factor = 1.0
    largest = sorted((part for part in parts if load_headings().parents[part] == whole), key=lambda part: -shares[part])
    either = meanings.about[largest[:2]][:, meanings.evidence.members[row]].max(0).mean()
    if shares[largest[0]] >= max(_PART_OF_TOPIC, _PART_OF_WHOLE * shares[whole]):
        factor = _TOO_WIDE
    elif either >= _TWO_PARTS * shares[whole]:
        factor = _RATHER_WIDE
    others = np.delete(meanings.heading_shares[:, whole], row)
    return factor * (_RATHER_WIDE if others.max(initial=0) >= _SHARED else 1)


def _weigh_words(meanings: Meanings, row: int, heading: int, parts: list[int]) -> float:
    """From 0 to 1: whether the topic uses several of the words of the heading and its parts, or its very name."""
    used = meanings.word_shares[row]
    name = meanings.name_words[heading]
    if name and used[name].min() >= _NAMED:
        return 1.0
    table = meanings.cue_table
    shares = used[list(set(table.indices[table.indptr[parts[0]] : table.indptr[parts[-1] + 1]].tolist()))]
    shares = shares[shares > 0] / max(shares.sum(), 1e-9)
    variety = np.exp(-shares @ np.log(shares))
    return float(np.clip((variety - _ONE_WORD) / (_SEVERAL_WORDS - _ONE_WORD), 0, 1))
