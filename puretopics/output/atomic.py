"""Write a file so that it is either whole or untouched, and never in place of an input."""

import os
import re
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Literal

from puretopics.errors import PureTopicsError
from puretopics.ingest.records import ReadOptions
from puretopics.output.standard_streams import is_closed_pipe

PathName = str | os.PathLike[str]
_DEFAULTS = ReadOptions()


@contextmanager
def atomic_write(path: PathName, mode: Literal["w", "wb"] = "w") -> Iterator[IO[Any]]:
    """Open a file that takes the place of `path` only when the block ends without an error.

    Text is UTF-8, with line ends as written. A link is followed, and an earlier file's permissions are
    kept. A device or pipe is written directly; the error of a closed pipe passes, so the caller can end quietly.
    """
    text: dict[str, Any] = {} if mode == "wb" else {"encoding": "utf-8", "errors": "replace", "newline": ""}
    try:
        _check_place(path)
        if _is_stream(path):
            descriptor = _descriptor(path)
            with open(path if descriptor is None else os.dup(descriptor), mode, **text) as file:
                yield file
        else:
            with _replacing(Path(os.path.realpath(path)), mode, text) as file:
                yield file
    except OSError as error:
        if is_closed_pipe(error) and _is_stream(path):
            raise
        raise PureTopicsError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Check the free space and the permissions, or choose another place."
        ) from error


@contextmanager
def _replacing(target: Path, mode: str, text: dict[str, Any]) -> Iterator[IO[Any]]:
    # Hidden, so that what a kill leaves behind is never read as part of an input folder.
    temporary = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, mode.replace("w", "x"), **text) as file:
            with suppress(OSError):  # There is no earlier file, or the file system has no permissions.
                os.chmod(temporary, stat.S_IMODE(target.stat().st_mode))
            yield file
            if not file.closed:
                file.flush()
                os.fsync(file.fileno())
        os.replace(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()
    with suppress(OSError):  # Not every system can flush a folder.
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def check_output(output: PathName, inputs: Sequence[PathName], options: ReadOptions = _DEFAULTS) -> None:
    """Refuse, before any work is done, an output that cannot be written or that is read as an input."""
    if os.fspath(output) == "-":
        return
    _check_place(output)
    paths = [os.fspath(path) for path in inputs]
    if os.path.isfile(output):
        _refuse_input_file(output, paths, options)
    if not _is_stream(output):
        _refuse_input_folder(output, paths, options)


def _refuse_input_file(output: PathName, inputs: list[str], options: ReadOptions) -> None:
    from puretopics.ingest.read.input_files import list_inputs
    from puretopics.ingest.read.word_lists import companion_vocabularies

    folders = list(filter(os.path.isdir, inputs))
    members = [str(Path(file.path)) for file in list_inputs(folders, options, lambda notice: None)]
    vocabularies = [options.vocabulary] if options.vocabulary else []
    vocabularies += [companion for path in inputs for companion in companion_vocabularies(path)]
    written = os.stat(output)
    for path in [*inputs, *members, *vocabularies]:
        with suppress(OSError):
            if os.path.samestat(written, os.fstat(0) if path == "-" else os.stat(path)):
                raise PureTopicsError(
                    f"The output {output} is the input {path}, which would be lost. Choose another name."
                )


def _refuse_input_folder(output: PathName, inputs: list[str], options: ReadOptions) -> None:
    from puretopics.ingest.read.input_files import reason_to_skip

    target = Path(os.path.realpath(output))
    for folder in (Path(os.path.realpath(path)) for path in inputs if os.path.isdir(path)):
        if folder in target.parents and not reason_to_skip(target.relative_to(folder).as_posix(), options):
            raise PureTopicsError(
                f"The output {output} is inside the input folder {folder}, where it would be read as a "
                "document. Write it outside that folder."
            )


def _check_place(path: PathName) -> None:
    if "\0" in os.fspath(path):
        raise PureTopicsError(f"Cannot write {path!r}: it is not a valid name. Choose another.")
    if os.path.isdir(path) or os.fspath(path)[-1:] in ("", "/", os.sep):
        raise PureTopicsError(f"Cannot write {os.fspath(path)!r}: it names a folder. Give a file's name.")
    if _is_stream(path):
        return
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    if not os.path.isdir(folder):
        raise PureTopicsError(f"Cannot write {path}: the folder {folder} does not exist. Create it first.")
    if not os.access(folder, os.W_OK) or (os.path.exists(target) and not os.access(target, os.W_OK)):
        raise PureTopicsError(f"Cannot write {path}: it or its folder is read-only. Choose another place.")


def _descriptor(path: PathName) -> int | None:
    """The open file that a name such as /dev/stdout stands for. The shell may have pointed it at a file."""
    name = os.path.abspath(path)
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,9})", name)
    return int(numbered[1]) if numbered else {"/dev/stdout": 1, "/dev/stderr": 2}.get(name)


def _is_stream(path: PathName) -> bool:
    return _descriptor(path) is not None or (os.path.exists(path) and not os.path.isfile(path))
