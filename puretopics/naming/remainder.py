"""Whether a topic's documents share a subject at all."""

from __future__ import annotations

import numpy as np

from puretopics.naming.evidence import Evidence
from puretopics.naming.meanings import Meanings
from puretopics.naming.options import Form, Option

#: Fewer documents than this show too little.
_FEWEST = 6
#: A name with this score, or one that is true of this share of the documents, shows a subject.
_GOOD = 0.07
_MOST = 0.5
#: So do a few words that together reach this share of the documents.
_WORDS = 6
_REACH = 0.42
#: And so does this mean cosine between English documents.
_ALIKE = 0.12


def is_remainder(evidence: Evidence, meanings: Meanings | None, row: int, options: list[Option]) -> bool:
    members = evidence.members[row]
    simple = [option for option in options if option.form is not Form.COMPOUND]
    if len(members) < _FEWEST or any(option.score >= _GOOD or option.share >= _MOST for option in simple):
        return False
    if meanings is not None:
        total = meanings.documents[members].sum(0)
        return bool(total @ total - len(members) < _ALIKE * len(members) * (len(members) - 1))
    return _find_reach(evidence, row) < _REACH


def _find_reach(evidence: Evidence, row: int) -> float:
    """The share of the documents that hold one of the commonest words that are mostly the topic's own.

    Any word has a first document, which is therefore not counted.
    """
    own = evidence.holders[evidence.members[row]]
    shares = np.diff(own.indptr) / own.shape[0]
    overall = evidence.stands_for @ evidence.holders
    shares[shares < min(2, 0.5 / evidence.model.weights[row]) * overall] = 0
    commonest = np.argsort(-shares, kind="stable")[:_WORDS]
    return (len(np.unique(own[:, commonest].indices)) - _WORDS) / own.shape[0]
