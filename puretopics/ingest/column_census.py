"""What a fit sees of its documents' other columns. It adds up in any order, however the input is divided."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from puretopics.ingest.flat_text import FlatText, batch_of
from puretopics.ingest.grouping import ColumnValues
from puretopics.ingest.read.column_names import column_values
from puretopics.ingest.records import Batch

_MOST_ROWS = 800
_MOST_COLUMNS = 100
#: The characters that are kept of a text, and of a cell.
_LONGEST_TEXT = 1000
_LONGEST_CELL = 100


class _Row(NamedTuple):
    hash: int
    text: str
    cells: dict[str, str]


@dataclass(eq=False)
class ColumnCensus:
    #: The names of all the columns.
    names: dict[str, None] = field(default_factory=dict)
    #: The documents with each value of the column that the topics are to run across.
    cells: Counter[str] = field(default_factory=Counter)
    #: If there is no such column: the different texts with the lowest hashes, which may show that there should be.
    _rows: list[_Row] = field(default_factory=list)
    _tokens: bool = False

    def count(self, batch: Batch, column: ColumnValues) -> None:
        self.names.update(dict.fromkeys(batch.metadata))
        column.add(column_values(batch, column.name))
        self.cells = column.cells

    def draw(self, batch: Batch, text: FlatText) -> None:
        if not batch.metadata or not text.texts:
            return
        hashes, rows = np.unique(text.checksums * np.uint32(0x9E3779B1), return_index=True)
        is_low = hashes < (self._rows[-1].hash if len(self._rows) == _MOST_ROWS else np.inf)
        columns = list(batch.metadata.items())[:_MOST_COLUMNS]
        drawn = [
            _Row(own, text.texts[row][:_LONGEST_TEXT], {name: cells[row][:_LONGEST_CELL] for name, cells in columns})
            for own, row in zip(hashes[is_low][:_MOST_ROWS].tolist(), rows[is_low].tolist(), strict=False)
        ]
        self._rows = _keep_lowest([*self._rows, *drawn])
        self._tokens = text.tokens

    def __add__(self, other: ColumnCensus) -> ColumnCensus:
        rows = _keep_lowest([*self._rows, *other._rows])
        return ColumnCensus(self.names | other.names, self.cells + other.cells, rows, self._tokens or other._tokens)

    def sample(self) -> Batch:
        batch = batch_of([row.text for row in self._rows], tokens=self._tokens)
        for name in dict.fromkeys(name for row in self._rows for name in row.cells):
            batch.metadata[name] = [row.cells.get(name, "") for row in self._rows]
        return batch


def _keep_lowest(rows: list[_Row]) -> list[_Row]:
    return sorted({row.hash: row for row in reversed(rows)}.values(), key=attrgetter("hash"))[:_MOST_ROWS]
