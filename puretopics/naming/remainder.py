"""Whether a topic's documents share a subject at all."""

from __future__ import annotations

import numpy as np

from puretopics.naming.evidence import Evidence
from puretopics.naming.meanings import Meanings
from puretopics.naming.options import Option

#: Fewer documents than this show too little.
_FEWEST = 6
#: A name with this score, or one that is true of this share of the documents, shows a subject.
_GOOD = 0.15
_MOST = 0.45
#: English documents share nothing if their mean cosine is below this, or this little above that of any two.
_UNLIKE = 0.075
_NO_NEARER = 0.01
#: Or if it is not far above that, and no name has this score.
_POOR = 0.03
#: Any documents share nothing if their few commonest words together reach less than this share of them.
_WORDS = 6
_REACH = 0.24
#: That takes more documents to show.
_FEWEST_BY_WORDS = 15
#: From this reach, meanings are not asked: where all documents are on one subject, no topic's are much nearer.
_WIDE_REACH = 0.5


def is_remainder(evidence: Evidence, meanings: Meanings | None, row: int, options: list[Option]) -> bool:
    members = evidence.members[row]
    if len(members) < _FEWEST or any(option.score >= _GOOD or option.share >= _MOST for option in options):
        return False
    reach = _find_reach(evidence, row)
    if meanings is not None and reach < _WIDE_REACH:
        total = meanings.documents[members].sum(0)
        likeness = (total @ total - len(members)) / (len(members) * (len(members) - 1))
        mean = evidence.stands_for @ meanings.documents
        # A topic that is most of the corpus is bound to be like it.
        usual = mean @ mean + _NO_NEARER if evidence.model.weights[row] < 0.5 else 0
        is_nameless = all(option.score < _POOR for option in options) and likeness < 2 * _UNLIKE
        if is_nameless or likeness < max(_UNLIKE, usual):
            return True
    return len(members) >= _FEWEST_BY_WORDS and reach < _REACH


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
