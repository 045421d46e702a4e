"""The `stages` on a Dask cluster. Workers read and keep the shards; only the steps' arguments and sums travel."""

import os
from collections.abc import Callable, Iterable
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter, methodcaller
from typing import Any, TypeVar

import numpy as np

from puretopics.ingest.column_census import ColumnCensus
from puretopics.ingest.read import list_inputs
from puretopics.ingest.records import Batch, ReadOptions
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.sampling import Sample, Sketch
from puretopics.ingest.strata import Strata
from puretopics.ingest.text import TermFrequencies, Vocabulary
from puretopics.ingest.text_sample import TextSample
from puretopics.notices import Notify
from puretopics.shards.lease import Lease
from puretopics.shards.shard import Corpus, Step, add_up
from puretopics.shards.stages import CountedTerms, EncodedCorpus, SpooledText
from puretopics.shards.worker import Move, Portion

Result = TypeVar("Result")


def deal_batches(batches: Iterable[Batch], workers: int) -> list[Portion]:
    """One portion a worker, of documents that only the client can read."""
    given = tuple(batches)
    return [Portion(given=given[first::workers]) for first in range(workers)]


def deal_files(paths: list[str], reading: ReadOptions, workers: int, notify: Notify) -> list[Portion]:
    """One portion a worker. Files go whole if there are enough; else each worker counts a part of each."""
    files = tuple(replace(file, path=os.path.abspath(file.path)) for file in list_inputs(paths, reading, notify))
    if reading.vocabulary:
        reading = replace(reading, vocabulary=os.path.abspath(reading.vocabulary))
    if len(files) < workers:
        return [Portion(files, reading, first, workers) for first in range(workers)]
    sizes = np.array([os.path.getsize(file.path) + 1 for file in files])
    middles = np.cumsum(sizes) - sizes / 2
    readers = middles * workers // sizes.sum()
    return [Portion(tuple(files[at] for at in np.flatnonzero(readers == n)), reading) for n in range(workers)]


class ClusterText:
    """A `stages.SpooledText`. Making it has the workers read their portions."""

    def __init__(self, lease: Lease) -> None:
        self._lease = lease
        sketches, samples, columns = zip(*self._ask(attrgetter("sketch", "text_sample", "columns")), strict=True)
        self.sketch = sum(sketches, Sketch())
        self.text_sample = sum(samples, TextSample())
        self.columns = sum(columns, ColumnCensus())

    def draw(self, whole: Sketch) -> Sample:
        return sum(self._ask(methodcaller("draw", whole)), Sample())

    def sum_vectors(self, hashes: np.ndarray) -> np.ndarray | int:
        return sum(self._ask(methodcaller("sum_vectors", hashes)))

    def count(self, repeats: Repeats, stand_ins: Batch | None) -> "ClusterTerms":
        return ClusterTerms(self._lease, partial(_count, repeats, stand_ins))

    def _ask(self, question: Callable[[SpooledText], Any]) -> list[Any]:
        return self._lease.run([], lambda: self._lease.ask(question))


class ClusterTerms:
    """A `stages.CountedTerms`. Making it has the workers count their portions."""

    def __init__(self, lease: Lease, count: Move) -> None:
        self._lease = lease
        self._count = count
        answers = lease.run([count], lambda: lease.ask(attrgetter("frequencies", "discounted")))
        frequencies, discounted = zip(*answers, strict=True)
        self.frequencies = TermFrequencies.merge(frequencies)
        self.discounted = sum(discounted, Discounted())

    def encode(self, vocabulary: Vocabulary, strata: Strata | None) -> "ClusterShards":
        """The workers do it when the work is about to run."""
        return ClusterShards(
            self._lease, [self._count, partial(_encode, vocabulary.to_json(), strata)], len(vocabulary)
        )


@dataclass(eq=False)
class ClusterShards:
    """A `stages.EncodedCorpus`, or a sample of some share of one."""

    _lease: Lease
    _moves: list[Move]
    n_words: int
    _share: float | None = None

    def sum(self, step: Step, *arguments: Any) -> list[Any]:
        # A copy, since arrays that arrive over the network are read-only.
        return add_up(map(deepcopy, self._lease.ask(partial(_sum, self._share, step, arguments))))

    def sample(self, share: float) -> "ClusterShards":
        return replace(self, _share=share)

    def sum_copies(self, function: Callable[[Batch], np.ndarray]) -> np.ndarray | int:
        return sum(self._lease.ask(methodcaller("sum_copies", function)))

    def run(self, work: Callable[[], Result]) -> Result:
        return self._lease.run(self._moves, work)


def _count(repeats: Repeats, stand_ins: Batch | None, text: SpooledText, portion: int) -> CountedTerms:
    """The stand-ins go with the first portion."""
    return text.count(repeats, stand_ins if portion == 0 else None)


def _encode(stored: dict[str, Any], strata: Strata | None, terms: CountedTerms, portion: int) -> EncodedCorpus:
    return terms.encode(Vocabulary.from_json(stored), strata)


def _sum(share: float | None, step: Step, arguments: tuple[Any, ...], corpus: Corpus) -> list[Any]:
    return (corpus if share is None else corpus.sample(share)).sum(step, *arguments)
