"""The few documents that are learnt from in place of all their copies."""

from dataclasses import dataclass
from itertools import chain, islice, repeat
from typing import NamedTuple

import numpy as np

from puretopics.ingest.repeats.cutting import ORIGINAL, Cut
from puretopics.ingest.repeats.sampling import WeightedSample
from puretopics.ingest.repeats.shingles import Words, look_up

#: A word is in the vocabulary if so many documents hold it.
_KNOWN_FROM = 3
#: It says little if more than this share do.
_COMMONEST = 0.1
#: A document can be given a topic by this many known words.
_ENOUGH_WORDS = 5


class Copy(NamedTuple):
    #: That of the text as it was read.
    hash: int
    #: Without other repeated matter.
    text: str


@dataclass(frozen=True)
class CopiedPost:
    """A document that has copies or near-copies, such as a retweet or a form letter."""

    passage: int
    #: Its different copies in the sample, the most faithful first, and the weight of each.
    variants: list[Copy]
    weights: list[int]
    stand_ins: list[Copy]

    def most_faithful(self, most: int) -> list[Copy]:
        """Some of its copies, none of them more often than it occurs."""
        return list(islice(chain.from_iterable(map(repeat, self.variants, self.weights)), most))


def find_posts(sample: WeightedSample, result: Cut, words: Words) -> list[CopiedPost]:
    """A post for each copied passage, whose most faithful copy stands in for all.

    If other documents do not use its words, it is taken often enough to bring them into the vocabulary: or else
    its copies would have no topic.
    """
    copies = np.flatnonzero(result.copies != ORIGINAL)
    if not len(copies):
        return []
    copies = copies[np.lexsort((-sample.weights[copies], -result.fidelity[copies], result.copies[copies]))]
    groups = np.split(copies, np.flatnonzero(np.diff(result.copies[copies])) + 1)
    own_words = [np.unique(words.hashes[words.firsts[group[0]] : words.firsts[group[0] + 1]]) for group in groups]
    known = _known_words(words, np.unique(np.concatenate(own_words)), result.copies == ORIGINAL)
    posts = []
    for group, own in zip(groups, own_words, strict=True):
        variants = [Copy(int(sample.hashes[at]), result.texts[at]) for at in group]
        weights = sample.weights[group].astype(int).tolist()
        has_known_words = len(known.intersection(own.tolist())) >= _ENOUGH_WORDS
        times = 1 if has_known_words else min(sum(weights), _KNOWN_FROM)
        posts.append(CopiedPost(int(result.copies[group[0]]), variants, weights, [variants[0]] * times))
    return posts


def _known_words(words: Words, asked: np.ndarray, original: np.ndarray) -> set[int]:
    """Those of the `asked` hashes that the `original` documents will bring into the vocabulary as telling words."""
    which, where = look_up(asked, words.hashes)
    parents = words.parents[which].astype(np.int64)
    holdings = np.unique((parents * len(asked) + where)[original[parents]])
    documents = np.bincount(holdings % max(len(asked), 1), minlength=len(asked))
    return set(asked[(documents >= _KNOWN_FROM) & (documents <= _COMMONEST * original.sum())].tolist())
