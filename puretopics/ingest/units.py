"""The unit that gets a topic: a whole document, or a part of one, which then knows its parent."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from puretopics.ingest.records import Batch


@dataclass(frozen=True, eq=False)
class Units:
    """Where the units of a batch lie, in order. Every document has at least one, which may be empty."""

    #: (units,): the row of each one's document.
    parents: np.ndarray
    #: (units, 2): each is `text[start:end]`, or the same of a list of tokens. None if they are whole documents.
    spans: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> Units:
        return Units(self.parents[rows], None if self.spans is None else self.spans[rows])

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

    @property
    def is_whole(self) -> bool:
        return self is Unit.DOCUMENT

    def locate(self, batch: Batch) -> Units:
        """Counts have no order of words, and stay whole."""
        contents = batch.texts or batch.tokens
        if self.is_whole or not contents:
            return Units(np.arange(len(batch)))
        from puretopics.ingest.passages import find_passages

        found = np.array([(row, *span) for row, content in enumerate(contents) for span in find_passages(content)])
        return Units(found[:, 0], found[:, 1:])

    def cut(self, batch: Batch) -> Batch:
        """A row a unit."""
        return self.locate(batch).extract(batch)
