"""The input, read once and kept: in memory while it is small, and on disk beyond that."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.storage.spool import Spool


class _Rows(NamedTuple):
    """The fields of a `Batch` that have a value for each document."""

    ids: Any
    texts: Any
    tokens: Any
    counts: Any
    metadata: Any
    vectors: Any


class Source:
    """Gives the same batches as often as asked. Each is read when it is first wanted."""

    def __init__(self, batches: Iterable[Batch]) -> None:
        self._unread = iter(batches)
        self._rows: Spool[_Rows] = Spool()
        #: Each batch without its rows.
        self._frames: list[Batch] = []
        self._failure: BaseException | None = None

    def __iter__(self) -> Iterator[Batch]:
        for number in count():
            batch = self.fetch(number) if number < len(self._frames) else self._read_next()
            if batch is None:
                return
            yield batch

    def fetch(self, number: int, rows: np.ndarray | None = None, *, contents: bool = True) -> Batch:
        """One of the batches that have been read, or some rows of it. Without `contents`, its ids and columns alone."""
        names = _Rows._fields if contents else ("ids", "metadata")
        return replace(self._frames[number], **{name: self._rows.field(number, name, rows) for name in names})

    def _read_next(self) -> Batch | None:
        if self._failure is not None:  # What was read until then must not pass for the whole input.
            raise self._failure
        try:
            batch = next(self._unread, None)
            if batch is not None:
                self._rows.append(_Rows(*(getattr(batch, name) for name in _Rows._fields)))
                self._frames.append(
                    replace(batch, ids=[], texts=None, tokens=None, counts=None, metadata={}, vectors=None)
                )
        except BaseException as failure:
            self._failure = failure
            raise
        return batch
