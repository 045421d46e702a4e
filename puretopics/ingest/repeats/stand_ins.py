"""The few documents that are learnt from in place of all their copies."""

import numpy as np

from puretopics.ingest.repeats.cutting import ORIGINAL, Cut
from puretopics.ingest.repeats.shingles import Words, look_up

#: A word is in the vocabulary if so many documents hold it, and says little if more than this share do.
_KNOWN_FROM, _COMMONEST = 3, 0.1
#: A document can be given a topic by this many known words.
_ENOUGH_WORDS = 5


def choose_stand_ins(result: Cut, words: Words, weights: np.ndarray) -> list[int]:
    """For each copied passage, the document of the sample that is most faithful to it.

    If other documents do not use its words, it is taken often enough to bring them into the vocabulary: or else
    its copies would have no topic.
    """
    copies = np.flatnonzero(result.copies != ORIGINAL)
    copies = copies[np.lexsort((-weights[copies], -result.fidelity[copies]))]
    _, first, group = np.unique(result.copies[copies], return_index=True, return_inverse=True)
    own = [np.unique(words.hashes[words.firsts[at] : words.firsts[at + 1]]) for at in copies[first]]
    known = _known_words(words, np.unique(np.concatenate([np.empty(0, np.uint64), *own])), result.copies == ORIGINAL)
    return [
        int(at)
        for at, hashes, total in zip(copies[first], own, np.bincount(group, weights[copies]), strict=True)
        for _ in range(1 if len(known.intersection(hashes.tolist())) >= _ENOUGH_WORDS else min(int(total), _KNOWN_FROM))
    ]


def _known_words(words: Words, asked: np.ndarray, original: np.ndarray) -> set[int]:
    which, where = look_up(asked, words.hashes)
    owners = words.owners[which].astype(np.int64)
    holdings = np.unique((owners * len(asked) + where)[original[owners]])
    documents = np.bincount(holdings % max(len(asked), 1), minlength=len(asked))
    return set(asked[(documents >= _KNOWN_FROM) & (documents <= _COMMONEST * original.sum())].tolist())
