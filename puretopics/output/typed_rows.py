"""Rows with the numbers and dates among their texts. A column's last cell can decide, so the rows wait, on disk."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from puretopics.output.cell_types import CellType, find_cell_type
from puretopics.storage.spool import Spool

Rows = Iterable[Sequence[Any]]

#: In bytes: about so much of the rows is put away at a time, and so much of them stays in memory.
_BATCH = 4 << 20
_BUDGET = 8 << 20
_CELL = 60


class Formatted(NamedTuple):
    """A number or a date, and how to show it."""

    value: Any
    number_format: str


def type_rows(columns: Sequence[str], rows: Rows, typed: Collection[str]) -> Iterator[Sequence[Any]]:
    """Those of the `typed` columns that hold numbers or dates get `Formatted` cells."""
    if not typed:
        yield from rows
        return
    #: A record for each column of each batch.
    spool: Spool[tuple[list[Any]]] = Spool(_BUDGET)
    for batch in _cut_batches(rows):
        for cells in zip(*batch, strict=True):
            spool.append(([cell.item() if isinstance(cell, np.generic) else cell for cell in cells],))

    def list_texts(place: int) -> Iterator[str]:
        for number in range(place, len(spool), len(columns)):
            yield from (cell for cell in spool[number][0] if isinstance(cell, str))

    types = [
        find_cell_type(name, partial(list_texts, at)) if name in typed else None for at, name in enumerate(columns)
    ]
    for first in range(0, len(spool), len(columns)):
        yield from zip(*(_convert(spool[first + at][0], kind) for at, kind in enumerate(types)), strict=True)


def _cut_batches(rows: Rows) -> Iterator[list[Sequence[Any]]]:
    batch = []
    size = 0
    for row in rows:
        batch.append(row)
        size += _CELL * len(row) + sum(len(cell) for cell in row if isinstance(cell, str))
        if size >= _BATCH:
            yield batch
            batch = []
            size = 0
    yield batch


def _convert(cells: list[Any], kind: CellType | None) -> list[Any]:
    if kind is None:
        return cells
    values = {cell: kind.read(cell) for cell in set(cells) if isinstance(cell, str)}
    found = {cell: Formatted(value, kind.number_format) for cell, value in values.items() if value is not None}
    return [found.get(cell, cell) for cell in cells]
