"""Standard output and error, which may be closed, full, or a pipe whose reader has left."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO


class Step(str):
    """A message for a `Progress` that also knows the share done. To any other `Progress` it is a plain string."""

    done: float | None

    def __new__(cls, message: str, done: float | None = None) -> "Step":
        step = super().__new__(cls, message)
        step.done = done
        return step


def is_closed_pipe(error: OSError) -> bool:
    """Whether a write failed because nobody reads any more. Windows reports that as an invalid argument."""
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def drop_unwritten(stream: TextIO) -> None:
    """Python flushes once more at exit, and would report the same failure and change the exit code."""
    try:
        stream.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


class _Lossy:
    """A text stream that loses what it cannot write."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        with suppress(OSError):
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def standard_streams() -> Iterator[None]:
    """In this block a notice, progress line or warning that cannot be written is lost, and the work goes on.

    A result that cannot be written is still an error.
    """
    # A stream that was closed at the start is None, and the next file to be opened would get its number.
    # Standard output gets a descriptor that refuses writing, as a closed one does.
    for name, mode, flags in (("stdin", "r", os.O_WRONLY), ("stdout", "w", os.O_RDONLY), ("stderr", "w", os.O_WRONLY)):
        if getattr(sys, name) is None:
            stand_in = open(os.open(os.devnull, flags), mode, encoding="utf-8", errors="replace")  # noqa: SIM115
            setattr(sys, name, stand_in)
    stderr = sys.stderr
    sys.stderr = _Lossy(stderr)
    try:
        yield
    finally:
        sys.stderr = stderr
        drop_unwritten(stderr)
