"""A batch's units, counted in a model's words and with the model's answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.ingest.records import Batch
from puretopics.ingest.units import Unit, Units
from puretopics.mixture.score import posterior
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC, Answers
from puretopics.shards.shard import Shard
from puretopics.shards.threads import Threads


class Fetch(Protocol):
    def __call__(self, rows: np.ndarray | None = None, *, contents: bool = True) -> Batch:
        """A batch, or some rows of it. Without `contents`, only its ids and other columns are needed."""


@dataclass(frozen=True, eq=False)
class Block:
    """Every array has a row a unit."""

    #: Gives the batch of their documents, which may have to come from disk.
    source: Fetch
    units: Units
    #: Each one's place among all the input's units.
    positions: np.ndarray
    counts: csr_matrix
    #: Whether each is one of the copies that the model discounts.
    copies: np.ndarray
    vectors: np.ndarray | None
    answers: Answers
    #: If the rows are documents whose answers are summed from smaller units: those units.
    parts: Block | None = None

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def lengths(self) -> np.ndarray:
        """How many known words each has."""
        return self.counts @ np.ones(self.counts.shape[1])

    def batch(self) -> Batch:
        """Their texts, ids and other columns."""
        parents, places = np.unique(self.units.parents, return_inverse=True)
        return Units(places, self.units.spans).extract(self.source(parents))

    def take(self, chosen: np.ndarray) -> Block:
        """The rows that a mask picks, or those at ascending indices."""
        rows = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        if len(rows) == len(self):
            return self
        units = self.units.take(rows)
        return Block(
            source=self.source,
            units=units,
            positions=self.positions[rows],
            counts=self.counts[rows],
            copies=self.copies[rows],
            vectors=None if self.vectors is None else self.vectors[rows],
            answers=self.answers.take(rows),
            parts=None if self.parts is None else self.parts.take(np.isin(self.parts.units.parents, units.parents)),
        )


def make_blocks(
    model: Fitted,
    batches: Iterable[Batch],
    unit: Unit,
    jobs: int | None,
    add_vectors: Callable[[Batch], Batch] | None = None,
) -> Iterator[Block]:
    """A block for each batch. Nothing is kept. `add_vectors` is given the units, so that each has its own vector."""
    vocabulary = model.vocabulary

    def cut_batch(batch: Batch) -> tuple[Batch, Units, Batch]:
        """In the calling thread, where a slow encoder can be interrupted."""
        units = unit.locate(batch)
        cut = units.extract(batch)
        return batch, units, cut if add_vectors is None else add_vectors(cut)

    def make_block(prepared: tuple[Batch, Units, Batch]) -> Block:
        batch, units, cut = prepared
        counts, copies = vocabulary.encode_with_copies(cut)
        vectors = None if model.vectors is None else cut.vectors
        answers = inference.answer(model, counts, vectors)
        return Block(partial(_fetch_from, batch), units, np.arange(len(cut)), counts, copies, vectors, answers)

    first = 0
    with closing(Threads(jobs)) as threads:
        for block in threads.map(make_block, map(cut_batch, batches)):
            yield replace(block, positions=first + block.positions)
            first += len(block)


def _fetch_from(batch: Batch, rows: np.ndarray | None = None, *, contents: bool = True) -> Batch:
    return batch if rows is None or len(rows) == len(batch) else batch.take(rows)


def sum_to_documents(model: Fitted, block: Block) -> Block:
    """A row a document. If it has parts, its probabilities are the topics' shares of its known words.

    Its topic is the one that fills most of it. If that was dropped it has none, so a drop moves no other document.
    """
    if model.unit.is_whole:
        return block
    parents, firsts, rows = np.unique(block.units.parents, return_index=True, return_inverse=True)
    summing = csr_matrix((np.ones(len(block), np.float32), (rows, np.arange(len(block)))))
    masses = summing @ (_chances_with_dropped(model, block) * block.lengths[:, None])
    best = masses.argmax(1)
    dropped = best >= len(model)
    has_topic = masses.any(1) & ~dropped
    shares = np.where(has_topic[:, None], masses[:, : len(model)], model.weights)
    return Block(
        source=block.source,
        units=Units(parents),
        positions=block.positions[firsts],
        counts=summing @ block.counts,
        copies=np.logical_and.reduceat(block.copies, firsts),
        vectors=None,
        answers=Answers(np.where(has_topic, best, NO_TOPIC), shares / shares.sum(1, keepdims=True), dropped),
        parts=block,
    )


def _chances_with_dropped(model: Fitted, block: Block) -> np.ndarray:
    """(units, topics) with the dropped topics last. An edit changes no other topic's column."""
    answers = block.answers
    if model.decision is None or model.decision.reshares_passages:
        return np.c_[answers.probabilities * (answers.rows != NO_TOPIC)[:, None], answers.dropped]
    shard = Shard.of(block.counts, vectors=block.vectors)
    score = inference.score_rivals(shard, model.likelihood, model.vectors)
    softening = inference.softening(shard, model.likelihood)
    return posterior(inference.topic_scores(model, lambda rivals: score(rivals) * softening, additive=True))[0]
