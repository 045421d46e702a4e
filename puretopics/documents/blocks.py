"""A batch's units, counted in a model's words and with the model's answers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.holding import Keys, hold_corrections
from puretopics.documents.themes import RULE, AddVectors
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.footers import blank_footers
from puretopics.ingest.units import Role, Unit, Units
from puretopics.mixture.score import posterior
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC, Answers
from puretopics.model.judging import ShardJudge
from puretopics.model.mentions import Mentions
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
    #: None unless the model's topics run across a column.
    strata: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def lengths(self) -> np.ndarray:
        """How many known words each has."""
        return self.counts @ np.ones(self.counts.shape[1])

    @property
    def sizes(self) -> np.ndarray:
        """How much of its document each makes up. A vector can give a theme to a piece with no known word."""
        return self.lengths if self.units.roles is None else np.maximum(self.lengths, 1)

    @property
    def answered(self) -> np.ndarray:
        """Whether each is, or lies in, a document that a share of mentions is of."""
        roles = self.units.roles
        # Only a correction gives a topic to a non-answer.
        return np.ones(len(self), bool) if roles is None else (roles != Role.SILENT) | (self.answers.rows != NO_TOPIC)

    def shard(self) -> Shard:
        return Shard.of(self.counts, vectors=self.vectors, strata=self.strata)

    def find_mentions(self) -> np.ndarray:
        """(rows, topics): whether each has the topic, itself or in any of its parts."""
        table = self.gather_parts((self.parts or self).answers.rows, self.answers.probabilities.shape[1])
        table[self.find_further()] = True
        return table

    def find_further(self) -> tuple[np.ndarray, np.ndarray]:
        """The rows and the topics of the themes that were given by a person, and are no part's own."""
        parts, topics = np.nonzero((self.parts or self).answers.further)
        return self._place_parts()[parts], topics

    def gather_parts(self, columns: np.ndarray, width: int) -> np.ndarray:
        """(rows, width): whether any part of each has the column. There is one for each part, or `NO_TOPIC`."""
        rows = self._place_parts()
        table = np.zeros((len(self), width), bool)
        table[rows[columns != NO_TOPIC], columns[columns != NO_TOPIC]] = True
        return table

    def _place_parts(self) -> np.ndarray:
        if self.parts is None:
            return np.arange(len(self))
        return np.searchsorted(self.units.parents, self.parts.units.parents)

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
            strata=None if self.strata is None else self.strata[rows],
        )


def make_blocks(
    model: Fitted,
    batches: Iterable[Batch],
    unit: Unit,
    jobs: int | None,
    add_vectors: AddVectors | None = None,
) -> Iterator[Block]:
    """A block for each batch. Nothing is kept. `add_vectors` is given the units, so that each has its own vector."""
    vocabulary = model.vocabulary
    has_themes = unit is Unit.SENTENCE

    def with_vectors(batch: Batch) -> Batch:
        return batch if add_vectors is None else add_vectors(batch)

    def cut_batch(batch: Batch) -> tuple[Batch, Units, Batch]:
        """In the calling thread, where a slow encoder can be interrupted."""
        own = blank_footers(batch, model.footers)
        units = RULE.cut(model, own, with_vectors) if has_themes else unit.locate(own)
        return batch, units, with_vectors(units.extract(own))

    def make_block(prepared: tuple[Batch, Units, Batch]) -> Block:
        batch, units, cut = prepared
        counts, copies = vocabulary.encode_with_copies(cut)
        vectors = None if model.vectors is None else cut.vectors
        strata = model.find_strata(cut)
        if has_themes:
            units = RULE.give_roles(model, batch, units, counts, vectors, strata)
        answers = answer_units(model, counts, vectors, units.roles, strata)
        if model.corrections.given:
            answers = hold_corrections(model, answers, Keys.of(batch, units), units.parents)
        return Block(
            partial(_fetch_from, batch), units, np.arange(len(cut)), counts, copies, vectors, answers, strata=strata
        )

    first = 0
    with closing(Threads(jobs)) as threads:
        for block in threads.map(make_block, map(cut_batch, batches)):
            yield replace(block, positions=first + block.positions)
            first += len(block)


def answer_units(
    model: Fitted, counts: csr_matrix, vectors: np.ndarray | None, roles: np.ndarray | None, strata: np.ndarray | None
) -> Answers:
    """A piece that stands for no theme gets no topic."""
    answers = inference.answer(model, counts, vectors, strata)
    if roles is None:
        return answers
    has_theme = roles == Role.THEME
    answers.probabilities[~has_theme] = model.weights
    return Answers.of(np.where(has_theme, answers.rows, NO_TOPIC), answers.probabilities, answers.dropped & has_theme)


def _fetch_from(batch: Batch, rows: np.ndarray | None = None, *, contents: bool = True) -> Batch:
    return batch if rows is None or len(rows) == len(batch) else batch.take(rows)


def sum_to_documents(model: Fitted, block: Block) -> Block:
    """A row a document. If it has parts, its probabilities are the topics' shares of its known words.

    Its topic is the one that fills most of it.
    """
    if model.unit.is_whole:
        return block
    parents, firsts, rows = np.unique(block.units.parents, return_index=True, return_inverse=True)
    summing = csr_matrix((np.ones(len(block), np.float32), (rows, np.arange(len(block)))))
    roles = block.units.roles
    answers = _sum_passages(model, block, summing) if roles is None else _sum_themes(model, block, summing)
    return Block(
        source=block.source,
        units=Units(parents, roles=None if roles is None else np.maximum.reduceat(roles, firsts)),
        positions=block.positions[firsts],
        counts=summing @ block.counts,
        copies=np.logical_and.reduceat(block.copies, firsts),
        vectors=None,
        answers=answers._replace(corrected=summing @ block.answers.corrected > 0),
        parts=block,
    )


def count_mentions(model: Fitted, pieces: Iterable[Block]) -> Mentions:
    """Of the documents that these pieces were cut from."""
    total = Mentions()
    for block in pieces:
        documents = sum_to_documents(model, block)
        answered = documents.answered
        total += Mentions.of(documents.find_mentions()[answered], model.numbers, int((~answered).sum()))
    return total


def _sum_passages(model: Fitted, block: Block, summing: csr_matrix) -> Answers:
    """A document whose main topic was dropped has none, so a drop moves no other document."""
    lengths = np.maximum(block.lengths, block.answers.corrected)
    masses = summing @ (_chances_with_dropped(model, block) * lengths[:, None])
    best = masses.argmax(1)
    dropped = best >= len(model)
    has_topic = masses.any(1) & ~dropped
    shares = np.where(has_topic[:, None], masses[:, : len(model)], model.weights)
    return Answers.of(np.where(has_topic, best, NO_TOPIC), shares / shares.sum(1, keepdims=True), dropped)


def _sum_themes(model: Fitted, block: Block, summing: csr_matrix) -> Answers:
    """Only the topics that a document mentions have a share of it. If one is dropped, it keeps the others."""
    masses = summing @ (block.find_mentions() * block.sizes[:, None])
    has_topic = masses.any(1)
    dropped = (summing @ block.answers.dropped > 0) & ~has_topic
    shares = np.where(has_topic[:, None], masses, model.weights)
    return Answers.of(np.where(has_topic, masses.argmax(1), NO_TOPIC), shares / shares.sum(1, keepdims=True), dropped)


def _chances_with_dropped(model: Fitted, block: Block) -> np.ndarray:
    """(units, topics) with the dropped topics last. An edit changes no other topic's column."""
    answers = block.answers
    if model.decision is None or model.decision.reshares_passages:
        return np.c_[answers.probabilities * (answers.rows != NO_TOPIC)[:, None], answers.dropped]
    judge = ShardJudge.of(model, block.shard(), softened=True)
    chances = posterior(inference.topic_scores(model, judge, additive=True))[0]
    chances[answers.corrected] = 0
    held = np.flatnonzero(answers.corrected & ((answers.rows != NO_TOPIC) | answers.dropped))
    chances[held, answers.rows[held]] = 1  # Any dropped topic will do, and `NO_TOPIC` picks the last.
    return chances
