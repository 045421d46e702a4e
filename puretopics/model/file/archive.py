"""Write and read the archive. A file is replaced only by one that loads."""

import json
import os
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import IO, Any, NamedTuple

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.model.file.checked import DAMAGE, listed, require, typed
from puretopics.model.file.history import MOST_STEPS, History, Step, latest
from puretopics.model.file.migrations import migrate
from puretopics.model.file.packing import ARRAYS, FORMAT, VERSION, pack, unpack, unpack_arrays
from puretopics.model.fitted import Fitted
from puretopics.output.atomic import PathName, atomic_write

#: The most bytes of JSON.
MOST_JSON = 256 << 20

_HEADER = "model.json"
_REMEDY = "Give a file in which a model was saved."
#: The changes that can be undone may take up so many times the bytes of the model's arrays, or else so many bytes.
_HISTORY_FACTOR = 4
_HISTORY_BYTES = 4 << 20


class Stamp(NamedTuple):
    """Which file a model was read from or written to, and what tells whether that has been written since."""

    path: str
    state: tuple[int, int, int]

    @classmethod
    def of(cls, path: PathName, status: os.stat_result) -> "Stamp":
        return cls(os.path.realpath(path), (status.st_ino, status.st_mtime_ns, status.st_size))

    def is_outdated_at(self, path: PathName) -> bool:
        if os.path.realpath(path) != self.path or not os.path.isfile(path):
            return False
        return Stamp.of(path, os.stat(path)) != self


class FileChangedError(PureTopicsError):
    """Saving would undo what was saved in the same file since the model was read from it."""


class Opened(NamedTuple):
    model: Fitted
    stamp: Stamp
    history: History


def save_model(model: Fitted, path: PathName, read_as: Stamp | None = None, history: History | None = None) -> Stamp:
    """The same model always gives the same bytes. The file that it was `read_as` must not have changed since."""
    header, arrays = pack(model)
    room = max(_HISTORY_FACTOR * sum(array.nbytes for array in arrays.values()), _HISTORY_BYTES)
    steps = latest(history.done, room) if history else ()
    if steps:
        header["history"] = [step.description for step in steps]
    text = json.dumps(header)
    _require_loadable(text, arrays, path)
    with _locked_folder(path):
        if read_as is not None and read_as.is_outdated_at(path):
            raise FileChangedError(
                f"{path} was changed by another command while this one ran, and saving would undo that change. "
                "Nothing was saved. Run this command again."
            )
        with atomic_write(path, "wb") as file:
            _write(file, text, arrays, steps)
        return Stamp.of(path, os.stat(path))


def _require_loadable(text: str, arrays: dict[str, np.ndarray], path: PathName) -> None:
    """Put the contents to every test that loading does."""
    try:
        require(len(text) <= MOST_JSON, f"{_HEADER} would be over the limit of {MOST_JSON:,} bytes")
        unpack_arrays(text, arrays)
    except DAMAGE as error:
        raise PureTopicsError(
            f"The model was not saved, because the file would not open again ({error}). {path} is as it was. "
            "This is a fault in puretopics: please report it."
        ) from error


@contextmanager
def _locked_folder(path: PathName) -> Iterator[None]:
    """So that no other save comes between looking at a file and replacing it. Not every system has such locks."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError, ValueError):
            import fcntl

            if os.path.isfile(path):
                folder = os.open(os.path.dirname(os.path.realpath(path)), os.O_RDONLY)
                stack.callback(os.close, folder)
                fcntl.flock(folder, fcntl.LOCK_EX)
        yield


def _write(file: IO[bytes], text: str, arrays: dict[str, np.ndarray], steps: tuple[Step, ...]) -> None:
    with zipfile.ZipFile(file, "w", compresslevel=1) as archive:
        archive.writestr(zipfile.ZipInfo(_HEADER), text)
        for name, array in arrays.items():
            if array.size:
                archive.compression = zipfile.ZIP_DEFLATED if ARRAYS[name].compressed else zipfile.ZIP_STORED
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, (1, 0), allow_pickle=False)
        for place, step in enumerate(steps):
            archive.writestr(zipfile.ZipInfo(f"history/{place}"), step.difference)


def load_model(path: PathName) -> Fitted:
    return open_model(path).model


def open_model(path: PathName) -> Opened:
    try:
        with open(path, "rb") as file:
            if file.read(4) != b"PK\x03\x04":
                raise _foreign(path)
            status = os.fstat(file.fileno())
            with zipfile.ZipFile(file) as archive:
                header = migrate(_read_header(archive, path, status.st_size))
                model = unpack(header, partial(_read_array, archive), status.st_size)
                return Opened(model, Stamp.of(path, status), _read_history(archive, header, status.st_size))
    except PureTopicsError:
        raise
    except OSError as error:
        raise PureTopicsError(f"Cannot read the model {path}: {error.strerror or error}. {_REMEDY}") from error
    except DAMAGE as error:
        raise PureTopicsError(
            f"The model {path} is truncated or damaged ({error}). Restore it from a copy, or fit it again."
        ) from error


def _foreign(path: PathName) -> PureTopicsError:
    return PureTopicsError(f"{path} is not a puretopics model. {_REMEDY}")


def _read_header(archive: zipfile.ZipFile, path: PathName, size: int) -> dict[str, Any]:
    if _HEADER not in archive.namelist():
        raise _foreign(path)
    for member in archive.infolist():
        require(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "unknown compression")
    limit = min(MOST_JSON, 50 * size)
    with archive.open(_HEADER) as text:
        content = text.read(limit + 1)
    require(len(content) <= limit, f"{_HEADER} is over the limit of {limit:,} bytes")
    header = json.loads(content)
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise _foreign(path)
    if typed(header["version"], int) > VERSION:
        raise PureTopicsError(
            f"The model {path} has format version {header['version']}, which is newer than this puretopics "
            f"reads ({VERSION}). Upgrade puretopics."
        )
    return header


def _read_history(archive: zipfile.ZipFile, header: dict[str, Any], size: int) -> History:
    descriptions = listed(header.get("history", []), str)
    members = [archive.getinfo(f"history/{place}") for place in range(len(descriptions))]
    require(len(members) <= MOST_STEPS and sum(member.file_size for member in members) <= size, "its history is wrong")
    return History(tuple(map(Step, descriptions, map(archive.read, members))))


def _read_array(archive: zipfile.ZipFile, name: str, shape: tuple[int, ...]) -> np.ndarray:
    """The shape is checked before any memory is taken, and nothing but numbers is ever read."""
    dtype = np.dtype(ARRAYS[name].dtype)
    with archive.open(f"{name}.npy") as member:
        require(np.lib.format.read_magic(member) == (1, 0), f"{name} is not a plain array")
        # Compared as text: numpy would parse it as Python, which can fail in any number of ways.
        found = member.read(int.from_bytes(member.read(2), "little"))
        expected = f"{{'descr': '{dtype.str}', 'fortran_order': False, 'shape': {shape}, }}"
        require(found.split() == expected.encode().split(), f"{name} should be {dtype} of shape {shape}")
        array = np.frombuffer(member.read(int(np.prod(shape)) * dtype.itemsize), dtype).reshape(shape)
        require(not member.read(1), f"{name} is too long")
    return array.copy()
