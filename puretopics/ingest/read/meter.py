"""How much of the input files has been read, by their bytes on disk, compressed or not."""

import os
import stat
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO

from puretopics.ingest.read.input_files import STANDARD_INPUT, InputFile


class Meter:
    def __init__(self) -> None:
        self._total = 0
        self._finished = 0
        #: How far into the open file the reading is.
        self.position: Callable[[], int] = lambda: 0

    def expect(self, files: Sequence[InputFile]) -> None:
        sizes = [_size(sys.stdin if file.path == STANDARD_INPUT else file.path) for file in files]
        self._total = 0 if None in sizes else sum(filter(None, sizes))

    @contextmanager
    def reading(self, stream: IO[bytes]) -> Iterator[None]:
        self.position = stream.tell
        yield
        self.position = lambda: 0
        if self._total:
            self._finished += _size(stream) or 0

    @property
    def done(self) -> float | None:
        """The share read; None if the total is unknown, as that of a pipe is."""
        if not self._total:
            return None
        return min((self._finished + self.position()) / self._total, 1)


def _size(file: str | IO[str] | IO[bytes]) -> int | None:
    try:
        status = os.stat(file if isinstance(file, str) else file.fileno())
    except (OSError, ValueError):
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None
