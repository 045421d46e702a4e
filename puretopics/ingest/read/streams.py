"""The bytes of one input, decompressed, as chunks that are read once."""

import bz2
import io
import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import IO, Any

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits

CHUNK_BYTES = 1 << 18
_READ_AHEAD_BYTES = 1 << 22
_PACKED_BYTES = 8192
_PADDING = b"\0\r\n"
_BZIP2_STARTS = (b"1AY&SY", b"\x17rE8P\x90")


@dataclass(frozen=True)
class Bytes:
    name: str
    #: The first chunk, for telling formats apart. `chunks` begins with it too.
    head: bytes
    chunks: Iterator[bytes]
    #: The file itself, if it is not compressed and can be read in any order.
    file: IO[bytes] | None
    #: If it is compressed, how many packed bytes the chunks so far stand for. The file itself is read further ahead.
    position: Callable[[], int] | None = None

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The content as a file with random access, copied to a temporary one if need be."""
        if self.file is not None:
            self.file.seek(0)
            yield self.file
            return
        with tempfile.TemporaryFile() as copy:
            copy.writelines(self.chunks)
            copy.seek(0)
            yield copy


@contextmanager
def open_bytes(name: str, file: IO[bytes], packed_size: int | None = None) -> Iterator[Bytes]:
    """Read a file, through gzip, bzip2 or xz if its first bytes call for it.

    `packed_size` is the size of a zip member in its archive, against which expansion is then measured.
    """
    replay = _Replay(name, file)
    unpacked = _decompressor(replay)
    chunks = _read_plain(replay) if unpacked is None else _decompress(unpacked, replay, packed_size)
    with closing(chunks):
        head = next(chunks, b"")
        direct = unpacked is None and packed_size is None and file.seekable()
        position = None if unpacked is None else lambda: replay.delivered
        yield Bytes(name, head, chain([head], chunks), file if direct else None, position)


class _Replay(io.RawIOBase):
    """A stream whose first bytes can be looked at before it is read."""

    def __init__(self, name: str, file: IO[bytes]) -> None:
        self.name = name
        self.file = file
        #: The bytes that were fetched from the file, and those of them whose content the reader has been given.
        self.consumed = 0
        self.delivered = 0
        self.start = self._fetch(16)

    def _fetch(self, size: int) -> bytes:
        try:
            data = self.file.read(size)
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError) as error:
            raise _damaged(self.name, error) from error
        self.consumed += len(data)
        return data

    def readable(self) -> bool:
        return True

    def read(self, size: int = CHUNK_BYTES) -> bytes:
        data = self.start[:size]
        self.start = self.start[size:]
        return data + self._fetch(size - len(data))

    def readinto(self, buffer: Any) -> int:
        # Reads start small, so that `consumed` stays near what the decompressor has really used.
        data = self.read(min(len(buffer), max(4096, self.consumed)))
        buffer[: len(data)] = data
        return len(data)


class _Parts(io.RawIOBase):
    """All the parts of a bzip2 or xz file. BZ2File and LZMAFile end in silence at padding or a damaged part."""

    def __init__(self, packed: io.RawIOBase, start_part: Callable[[], Any]) -> None:
        self._packed = packed
        self._start_part = start_part
        self._part = start_part()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            packed = b""
            if self._part.eof:
                packed = self._part.unused_data
                while not (packed := packed.lstrip(_PADDING)):
                    if not (packed := self._packed.read(_PACKED_BYTES)):
                        return 0
                self._part = self._start_part()
            elif self._part.needs_input and not (packed := self._packed.read(_PACKED_BYTES)):
                raise EOFError("the compressed data ends too early")
            if data := self._part.decompress(packed, len(buffer)):
                buffer[: len(data)] = data
                return len(data)


def _decompressor(replay: Any) -> io.BufferedIOBase | None:
    if replay.start.startswith(b"\x1f\x8b"):
        from isal import igzip

        return igzip.IGzipFile(fileobj=replay, mode="rb")
    if replay.start.startswith(b"BZh") and replay.start[4:10] in _BZIP2_STARTS:
        return io.BufferedReader(_Parts(replay, bz2.BZ2Decompressor))
    if replay.start.startswith(b"\xfd7zXZ\0"):
        return io.BufferedReader(_Parts(replay, lzma.LZMADecompressor))
    return None


def _read_plain(replay: _Replay) -> Generator[bytes]:
    while chunk := replay.read(CHUNK_BYTES):
        yield chunk


def _decompress(unpacked: io.BufferedIOBase, replay: _Replay, packed_size: int | None) -> Generator[bytes]:
    """Decompress one block ahead, in a thread, while the caller parses the one before."""
    from isal import isal_zlib

    inflate_error: Any = isal_zlib.error

    total = lines = 0
    with unpacked, ThreadPoolExecutor(1) as thread:
        ahead = thread.submit(unpacked.read, _READ_AHEAD_BYTES)
        while True:
            try:
                block = ahead.result()
            except (OSError, EOFError, lzma.LZMAError, inflate_error) as error:
                raise _damaged(replay.name, error) from error
            if not block:
                return
            total += len(block)
            packed = packed_size or replay.consumed
            if total > limits.LINE_EXPANSION * packed:  # Ordinary files are spared the count.
                lines += max(block.count(b"\n"), block.count(b"\r"))
            limits.check_expansion(replay.name, packed, total, lines)
            before = replay.delivered
            gain = replay.consumed - before
            ahead = thread.submit(unpacked.read, _READ_AHEAD_BYTES)
            for start in range(0, len(block), CHUNK_BYTES):
                replay.delivered = before + gain * min(start + CHUNK_BYTES, len(block)) // len(block)
                yield block[start : start + CHUNK_BYTES]


def _damaged(name: str, error: Exception) -> PureTopicsError:
    return PureTopicsError(f"{name} is damaged or cut short ({error}). Copy or download it again.")


def open_zip(name: str, file: IO[bytes]) -> zipfile.ZipFile:
    size = file.seek(0, io.SEEK_END)
    try:
        archive = zipfile.ZipFile(file)
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise _damaged(name, error) from error
    # zipfile never gives more of a member than its declared size.
    limits.check_expansion(name, size, sum(member.file_size for member in archive.infolist()))
    return archive


def open_member(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    try:
        return archive.open(member)
    except (zipfile.BadZipFile, ValueError) as error:
        raise _damaged(name, error) from error
    except RuntimeError as error:
        raise PureTopicsError(
            f"{name} is encrypted, or packed by a method that is not supported. Unpack the archive first."
        ) from error
