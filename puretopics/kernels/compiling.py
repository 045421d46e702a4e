"""The `kernel` decorator, and a cache of machine code that can fail without harm.

numba's own cache ends the program if no folder can be written or a file is damaged, and it overlooks a change
in a helper that lives in another file. This one keeps numba's folders and its serialisation.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on the first call. A kernel releases the GIL, so shards run side by side on threads."""
    compiled: Any = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(Exception):  # No folder can be written, or numba has changed inside: compile on every run.
        from numba.core.caching import FunctionCache

        kept: Any = FunctionCache(function)
        stem = Path(kept.cache_path, f"{function.__module__}.{function.__name__}")
        kept._guard_against_spurious_io_errors = lambda: suppress(OSError)
        kept._cache_file = _CheckedFiles(stem, _source_digest(Path(function.__code__.co_filename).parent))
        compiled._cache = kept
    return compiled


class _CheckedFiles:
    """A file for each signature. It is used only if its checksum, which covers the sources too, is right."""

    def __init__(self, stem: Path, sources: bytes) -> None:
        self._stem = stem
        self._sources = sources

    def load(self, key: tuple[Any, ...]) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, code = content[:32], content[32:]
        # numba can only store code as a pickle. This is no user's file, but one that `save` wrote.
        return pickle.loads(code) if checksum == self._checksum(code) else None

    def save(self, key: tuple[Any, ...], compiled: Any) -> None:
        from numba.core.serialize import dumps

        code = dumps(compiled)
        path = self._path(key)
        partial = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
        try:
            partial.write_bytes(self._checksum(code) + code)
            os.replace(partial, path)
        except OSError:
            with suppress(OSError):
                partial.unlink()

    def _path(self, key: tuple[Any, ...]) -> Path:
        signature, processor = key[:2]
        return Path(f"{self._stem}-{hashlib.sha256(repr((signature, processor)).encode()).hexdigest()[:16]}.nbc")

    def _checksum(self, code: bytes) -> bytes:
        return hashlib.sha256(self._sources + code).digest()


@cache
def _source_digest(folder: Path) -> bytes:
    """Covers every file beside the kernel, where its helpers and constants must therefore be."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {numpy.__version__}".encode())
    for path in sorted(folder.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()
