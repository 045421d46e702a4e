"""The 1-snapshots, and the sizes that decide what a corpus can support."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.shards.shard import Corpus, Shard, damp, document_sums, fingerprints, word_sums

#: Documents of this many words or more are counted together.
LONGEST = 512


@dataclass(frozen=True)
class Census:
    documents: int
    #: Documents with a known word, and how many of those differ (counted up to the number asked for).
    filled: int
    distinct: int
    #: (LONGEST + 1,): how many documents have n words or more.
    at_least: np.ndarray
    #: (words,): the occurrences of each word, plain and damped, and the documents that hold it.
    occurrences: np.ndarray
    damped: np.ndarray
    holders: np.ndarray
    #: Whether every count is a whole number.
    whole: bool

    def with_length(self, length: int) -> int:
        return int(self.at_least[min(length, LONGEST)])


def take_census(corpus: Corpus, enough_distinct: int) -> Census:
    documents, filled, hashes, lengths, words, fractions = corpus.sum(_count, enough_distinct)
    at_least = np.cumsum(lengths[::-1])[::-1]
    distinct = min(len(hashes), enough_distinct)
    return Census(documents, filled, distinct, at_least, words[:, 0], words[:, 1], words[:, 2], not fractions)


def _count(shard: Shard, enough_distinct: int) -> tuple[Any, ...]:
    entries = shard.entries()
    counts = entries.values
    lengths = shard["lengths"] = document_sums(entries.starts, counts)
    views = (counts, damp(counts), np.ones_like(counts))
    words = [word_sums(entries._replace(values=values), np.ones(shard.documents)) for values in views]
    return (
        shard.documents,
        int(np.count_nonzero(lengths)),
        set(np.unique(fingerprints(entries)[lengths > 0])[:enough_distinct].tolist()),
        np.bincount(np.minimum(lengths, LONGEST).astype(int), minlength=LONGEST + 1),
        shard.word_rows(np.stack(words, axis=1)),
        int(np.count_nonzero(counts != np.rint(counts))),
    )
