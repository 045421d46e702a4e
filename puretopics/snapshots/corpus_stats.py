"""The 1-snapshots, and the sizes that decide what a corpus can support."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from puretopics.shards.shard import Corpus, Shard

#: Documents of this many words or more are counted together.
LONGEST = 512


@dataclass(frozen=True)
class CorpusStats:
    documents: int
    #: Documents with a known word, and how many of those differ (counted up to the number asked for).
    filled: int
    distinct: int
    #: (LONGEST + 1,): how many documents have n words or more.
    at_least: np.ndarray
    #: (words,): the occurrences of each word, and the documents that hold it.
    term_frequency: np.ndarray
    document_frequency: np.ndarray
    #: Whether every count is a whole number.
    whole: bool

    @classmethod
    def of(cls, corpus: Corpus, enough_distinct: int = 1) -> Self:
        """Different documents are counted only up to `enough_distinct`."""
        documents, filled, hashes, lengths, occurrences, holding, fractions = corpus.sum(_count, enough_distinct)
        at_least = np.cumsum(lengths[::-1])[::-1]
        return cls(documents, filled, min(len(hashes), enough_distinct), at_least, occurrences, holding, not fractions)

    def with_length(self, length: int) -> int:
        """How many documents have this many words or more."""
        return int(self.at_least[min(length, LONGEST)])


def _count(shard: Shard, enough_distinct: int) -> tuple[Any, ...]:
    entries = shard.entries()
    lengths = shard.lengths
    return (
        shard.documents,
        int(np.count_nonzero(lengths)),
        set(np.unique(shard.fingerprints[lengths > 0])[:enough_distinct].tolist()),
        np.bincount(np.minimum(lengths, LONGEST).astype(int), minlength=LONGEST + 1),
        shard.word_rows(entries.scatter(np.ones(shard.documents))),
        shard.word_rows(np.bincount(entries.columns, minlength=len(entries.words)).astype(float)),
        int(np.count_nonzero(entries.values != np.rint(entries.values))),
    )
