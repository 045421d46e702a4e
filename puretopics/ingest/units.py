"""The unit that gets a topic: a whole document, or a part of one, which then knows its parent."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum, StrEnum

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.options import FitOptions


class Role(IntEnum):
    """What a piece is to its document, under a model of sentences."""

    #: The document is empty, or only a non-answer.
    SILENT = 0
    #: It stands for no topic clearly enough, and gets none.
    ASIDE = 1
    THEME = 2


@dataclass(frozen=True, eq=False)
class Units:
    """Where the units of a batch lie, in order. Every document has at least one, which may be empty."""

    #: (units,): the row of each one's document.
    parents: np.ndarray
    #: (units, 2): each is `text[start:end]`, or the same of a list of tokens. None if they are whole documents.
    spans: np.ndarray | None = None
    #: (units,): the `Role` of each. None if every unit gets its likeliest topic.
    roles: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> Units:
        spans = None if self.spans is None else self.spans[rows]
        roles = None if self.roles is None else self.roles[rows]
        return Units(self.parents[rows], spans, roles)

    def extract(self, documents: Batch) -> Batch:
        """A row a unit, with the id, the other columns and the vector of its parent."""
        if self.spans is None:
            is_everything = np.array_equal(self.parents, np.arange(len(documents)))
            return documents if is_everything else documents.take(self.parents)
        batch = documents.take(self.parents)
        wholes = batch.texts or batch.tokens or []
        pieces: list = [whole[start:end] for whole, (start, end) in zip(wholes, self.spans.tolist(), strict=True)]
        return replace(batch, texts=pieces) if batch.tokens is None else replace(batch, tokens=pieces)


class Unit(StrEnum):
    """As a string, it is the noun for users."""

    DOCUMENT = "document"
    PASSAGE = "passage"
    #: A sentence, or a part of one.
    SENTENCE = "sentence"

    @classmethod
    def asked_for(cls, options: FitOptions) -> Unit:
        if options.sentences:
            return cls.SENTENCE
        return cls.PASSAGE if options.passages else cls.DOCUMENT

    @property
    def is_whole(self) -> bool:
        return self is Unit.DOCUMENT

    def locate(self, batch: Batch) -> Units:
        """The units that are learnt from. Counts have no order of words, and stay whole."""
        contents = batch.texts or batch.tokens
        if self.is_whole or not contents:
            return Units(np.arange(len(batch)))
        from puretopics.ingest.clauses import find_statements
        from puretopics.ingest.passages import find_passages

        find = find_passages if self is Unit.PASSAGE else find_statements
        found = np.array([(row, *span) for row, content in enumerate(contents) for span in find(content)])
        return Units(found[:, 0], found[:, 1:])

    def cut(self, batch: Batch) -> Batch:
        """A row a unit."""
        return self.locate(batch).extract(batch)


def require_order(batch: Batch, unit: Unit) -> None:
    if batch.counts is not None:
        raise PureTopicsError(
            f"Counts of words cannot be cut into {unit}s. Give texts or lists of tokens, or fit without {unit}s."
        )
