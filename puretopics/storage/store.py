"""Arrays kept in memory up to a budget, and on disk beyond it."""

import math
import tempfile
import threading
from collections.abc import Hashable
from dataclasses import dataclass
from typing import IO

import numpy as np

from puretopics.errors import PureTopicsError


@dataclass(frozen=True)
class _Spilled:
    offset: int
    room: int
    shape: tuple[int, ...]
    dtype: np.dtype


class Store:
    """A thread-safe mapping to arrays. Its file has no name, so nothing is left even after a kill."""

    def __init__(self, budget: int | None) -> None:
        self._budget = math.inf if budget is None else budget
        self._held: dict[Hashable, np.ndarray | _Spilled] = {}
        self._gaps: list[_Spilled] = []
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()
        self.spilled_bytes = 0

    def __setitem__(self, key: Hashable, array: np.ndarray) -> None:
        with self._lock:
            self._release(key)
            if array.nbytes <= self._budget:
                self._budget -= array.nbytes
                self._held[key] = array
            else:
                self._held[key] = self._spill(np.ascontiguousarray(array))

    def __getitem__(self, key: Hashable) -> np.ndarray:
        with self._lock:
            held = self._held[key]
            if isinstance(held, np.ndarray):
                return held
            assert self._file is not None
            array = np.empty(held.shape, held.dtype)
            self._file.seek(held.offset)
            self._file.readinto(array.reshape(-1).view(np.uint8))  # type: ignore[attr-defined]
            return array

    def discard(self, key: Hashable) -> None:
        with self._lock:
            self._release(key)

    def close(self) -> None:
        with self._lock:
            self._held.clear()
            if self._file is not None:
                file, self._file = self._file, None
                try:  # noqa: SIM105
                    file.close()
                except OSError:  # Closing flushes, and the disk may be full. The data is unwanted now.
                    pass

    def _release(self, key: Hashable) -> None:
        held = self._held.pop(key, None)
        if isinstance(held, np.ndarray):
            self._budget += held.nbytes
        elif held is not None:
            self._gaps.append(held)

    def _spill(self, array: np.ndarray) -> _Spilled:
        fitting = [gap for gap in self._gaps if gap.room >= array.nbytes]
        if fitting:
            gap = min(fitting, key=lambda gap: gap.room)
            self._gaps.remove(gap)
            offset, room = gap.offset, gap.room
        else:
            offset, room = self.spilled_bytes, array.nbytes
            self.spilled_bytes += room
        try:
            self._file = self._file or tempfile.TemporaryFile(prefix="puretopics-")  # noqa: SIM115
            self._file.seek(offset)
            self._file.write(array.reshape(-1).view(np.uint8).data)
            self._file.flush()
        except OSError as error:
            raise PureTopicsError(
                f"The corpus is too large for memory, and its shards cannot be written to "
                f"{tempfile.gettempdir()}: {error.strerror}. Set TMPDIR to a folder with more room."
            ) from error
        return _Spilled(offset, room, array.shape, array.dtype)
