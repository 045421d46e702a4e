"""A source as one model sees it. It is counted once, and answered once, however often it is gone through."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import closing
from copy import copy
from dataclasses import dataclass, field
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.documents.blocks import Block, answer_units, make_blocks
from puretopics.documents.holding import Keys, hold_corrections
from puretopics.documents.sample import CountCopies, TopicSample
from puretopics.documents.source import Source
from puretopics.ingest.records import Batch
from puretopics.ingest.text_sample import TextSample
from puretopics.ingest.units import Unit, Units
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.model.inference import Answers
from puretopics.shards.threads import Threads
from puretopics.storage.spool import Spool

Value = TypeVar("Value")


class _Counted(NamedTuple):
    """The fields of a `Block` that no edit changes."""

    parents: np.ndarray
    spans: np.ndarray | None
    roles: np.ndarray | None
    positions: np.ndarray
    counts: csr_matrix
    copies: np.ndarray
    vectors: np.ndarray | None
    strata: np.ndarray | None


@dataclass(eq=False)
class _Counts:
    """What stays true for as long as a model counts text in the same way."""

    blocks: Spool[_Counted] = field(default_factory=Spool)
    units: int = 0
    #: The documents that the units came from, and the non-zero counts.
    parents: int = 0
    entries: int = 0
    has_originals: bool = False
    text_sample: TextSample | None = None
    keys: Spool[Keys] | None = None

    def add(self, block: Block) -> None:
        units = block.units
        self.blocks.append(
            _Counted(
                units.parents,
                units.spans,
                units.roles,
                block.positions,
                block.counts,
                block.copies,
                block.vectors,
                block.strata,
            )
        )
        self.units += len(block)
        self.parents += len(np.unique(units.parents))
        self.entries += block.counts.nnz
        self.has_originals |= bool(np.diff(block.counts.indptr)[~block.copies].any())
        if self.text_sample is not None:
            self.text_sample = self.text_sample.extended(block.batch())


class Documents:
    """Gives a block for each batch of the source. Nothing is read until something is asked."""

    def __init__(
        self,
        model: Fitted,
        source: Source,
        jobs: int | None = None,
        add_vectors: Callable[[Batch], Batch] | None = None,
        unit: Unit | None = None,
        *,
        for_names: bool = False,
    ) -> None:
        """With `for_names`, the sample of text is drawn as the source is counted, which saves a pass over it."""
        self.model = model
        self.source = source
        self.jobs = jobs
        self.unit = unit or model.unit
        self.add_vectors = add_vectors
        self._for_names = for_names
        self._counts: _Counts | None = None
        self._answers: Spool[Answers] | None = None
        self._remembered: dict[Hashable, Any] = {}

    @classmethod
    def of(cls, model: Fitted, batches: Iterable[Batch], jobs: int | None = None) -> Documents:
        return cls(model, Source(batches), jobs)

    def after_edit(self, edited: Fitted) -> Documents:
        """The same documents under a model that counts them alike. If it scores them alike, the answers stay too."""
        documents = copy(self)
        documents.model = edited
        if edited.parameters is not self.model.parameters or edited.corrections is not self.model.corrections:
            documents._answers = None
            documents._remembered = {}
        return documents

    def with_same_answers(self, edited: Fitted) -> Documents:
        """The same documents under a model that differs only in its sums and its words for the topics."""
        documents = copy(self)
        documents.model = edited
        documents._remembered = {}
        return documents

    def __iter__(self) -> Iterator[Block]:
        counts, answers = self._load()
        for number, counted in enumerate(counts.blocks):
            yield Block(
                source=partial(self.source.fetch, number),
                units=Units(counted.parents, counted.spans, counted.roles),
                positions=counted.positions,
                counts=counted.counts,
                copies=counted.copies,
                vectors=counted.vectors,
                answers=answers[number],
                strata=counted.strata,
            )

    def __len__(self) -> int:
        """The number of units."""
        return self._load()[0].units

    @property
    def n_parents(self) -> int:
        return self._load()[0].parents

    @property
    def n_entries(self) -> int:
        return self._load()[0].entries

    def read_cells(self) -> Iterator[Batch]:
        """For each block, the ids and the other columns of its source, without the text."""
        return (block.source(contents=False) for block in self)

    def list_column_names(self) -> list[str]:
        return list({name: None for batch in self.read_cells() for name in batch.metadata})

    def originals(self) -> Iterator[Block]:
        """Without the copies, unless there is nothing else."""
        has_originals = self._load()[0].has_originals
        return (block.take(~block.copies) if has_originals else block for block in self)

    def remember(self, compute: Callable[[Documents], Value]) -> Value:
        """What a function makes of these documents, computed once for as long as the model scores them alike."""
        if compute not in self._remembered:
            self._remembered[compute] = compute(self)
        return self._remembered[compute]

    def stack(self, parts: Sequence[csr_matrix]) -> csr_matrix:
        """The counts of several blocks, or of none, as one table."""
        return vstack([csr_matrix((0, len(self.model.words)), dtype=np.float32), *parts], "csr")

    def sample_topics(self, most: int, only: int | None = None) -> TopicSample:
        """Of every topic, or `only` of the one in this row."""
        sample = TopicSample.empty(self.model, most)
        for block in self:
            rows = np.where(block.copies, inference.NO_TOPIC, block.answers.rows)
            if only is not None:
                rows[rows != only] = inference.NO_TOPIC
            sample += TopicSample.of(self.model, block.counts, block.vectors, rows, most, block.strata)
        return sample

    def sample_text(self) -> TextSample:
        counts = self._load()[0]
        if counts.text_sample is None:
            sample = TextSample()
            for block in self:
                sample = sample.extended(block.batch())
            counts.text_sample = sample
        return counts.text_sample

    def find_keys(self) -> Spool[Keys]:
        """For each block, what a correction knows its units by."""
        return self._find_keys(self._load()[0])

    def count_copies(self, count: CountCopies) -> np.ndarray | int:
        copies = (block.take(block.copies) for block in self if block.copies.any())
        return sum(count(block.counts, block.vectors, block.strata) for block in copies)

    def _load(self) -> tuple[_Counts, Spool[Answers]]:
        """Nothing is kept of a pass that fails."""
        if self._counts is None:
            self._counts, self._answers = self._count()
        if self._answers is None:
            self._answers = self._answer(self._counts)
        return self._counts, self._answers

    def _count(self) -> tuple[_Counts, Spool[Answers]]:
        counts = _Counts(text_sample=TextSample() if self._for_names else None)
        answers: Spool[Answers] = Spool()
        for block in make_blocks(self.model, self.source, self.unit, self.jobs, self.add_vectors):
            counts.add(block)
            answers.append(block.answers)
        return counts, answers

    def _answer(self, counts: _Counts) -> Spool[Answers]:
        keys = self._find_keys(counts) if self.model.corrections.given else repeat(None)

        def answer(block: tuple[_Counted, Keys | None]) -> Answers:
            counted, own_keys = block
            answers = answer_units(self.model, counted.counts, counted.vectors, counted.roles, counted.strata)
            return answers if own_keys is None else hold_corrections(self.model, answers, own_keys, counted.parents)

        answers: Spool[Answers] = Spool()
        with closing(Threads(self.jobs)) as threads:
            for found in threads.map(answer, zip(counts.blocks, keys, strict=False)):
                answers.append(found)
        return answers

    def _find_keys(self, counts: _Counts) -> Spool[Keys]:
        if counts.keys is None:
            keys: Spool[Keys] = Spool()
            for batch, counted in zip(self.source, counts.blocks, strict=True):
                keys.append(Keys.of(batch, Units(counted.parents, counted.spans)))
            counts.keys = keys
        return counts.keys
