"""A bounded sample of each topic's documents, in memory: the same in any order, and on any cluster."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.ingest.records import Batch
from puretopics.ingest.text_sample import TextSample
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.shards.entries import Entries
from puretopics.shards.shard import Corpus, Shard


@dataclass(frozen=True, eq=False)
class TopicSample:
    """Of each topic, the `most` documents with the lowest hashes. Samples add up."""

    counts: csr_matrix
    #: (documents,): the row of each one's topic, and its hash.
    rows: np.ndarray
    hashes: np.ndarray
    most: int
    #: (documents, width); of width 0 if the model uses no vectors, and zeros where they are missing.
    vectors: np.ndarray

    @classmethod
    def of(
        cls, model: Fitted, counts: csr_matrix, vectors: np.ndarray | None, most: int, only: int | None = None
    ) -> Self:
        rows = inference.best_rows(model, counts, vectors)
        if vectors is None or model.vectors is None:
            vectors = np.zeros((len(rows), 0 if model.vectors is None else len(model.vectors.mean)), np.float32)
        wanted = rows != inference.NO_TOPIC if only is None else rows == only
        return cls(
            counts[wanted], rows[wanted], Entries.of(counts[wanted]).fingerprints(), most, vectors[wanted]
        )._cut()

    def __add__(self, other: Self) -> Self:
        rows, hashes = np.r_[self.rows, other.rows], np.r_[self.hashes, other.hashes]
        vectors = np.vstack([self.vectors, other.vectors])
        return type(self)(vstack([self.counts, other.counts], "csr"), rows, hashes, self.most, vectors)._cut()

    def where(self, chosen: np.ndarray) -> Self:
        return type(self)(self.counts[chosen], self.rows[chosen], self.hashes[chosen], self.most, self.vectors[chosen])

    def _cut(self) -> Self:
        order = np.lexsort((self.hashes, self.rows))
        ranks = np.arange(len(order)) - np.searchsorted(self.rows[order], self.rows[order])
        return self.where(order[ranks < self.most])


def draw_from_corpus(model: Fitted, corpus: Corpus, most: int) -> TopicSample:
    return corpus.sum(_draw, replace(model, stored_vocabulary={}), most)[0]


def draw_from_batches(
    model: Fitted, batches: Iterable[Batch], most: int, only: int | None = None
) -> tuple[TopicSample, TextSample]:
    """Without the copies that the model discounts. The second sample is of their text, for names."""
    sample, texts = TopicSample.of(model, csr_matrix((0, len(model.words)), dtype=np.float32), None, most), TextSample()
    for batch in batches:
        counts, copies = model.vocabulary.encode_with_copies(batch)
        vectors = None if batch.vectors is None else batch.vectors[~copies]
        sample += TopicSample.of(model, counts[~copies], vectors, most, only)
        texts = texts.extended(batch)
    return sample, texts


def _draw(shard: Shard, model: Fitted, most: int) -> tuple[Any, ...]:
    return (TopicSample.of(model, shard.widened(shard.entries().matrix), shard.vectors, most),)
