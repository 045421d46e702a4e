"""Many strings in two flat arrays, and the numbering of equal ones without a Python object for each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from importlib import import_module
from itertools import pairwise
from typing import ParamSpec, TypeVar

import numpy as np
from scipy.sparse import csr_matrix

from puretopics import kernels

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

#: A string of up to 15 bytes is its own key: its bytes, zeros, and its length in the last byte.
_KEY_BYTES = 16
_KEY_MASKS = (255 * np.tri(_KEY_BYTES + 1, _KEY_BYTES, -1, np.uint8)).view("V16").ravel()
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9], np.uint64)

_IS_LARGE: ContextVar[Callable[[], bool]] = ContextVar("is_large", default=lambda: False)


@contextmanager
def compiled_once(is_large: Callable[[], bool]) -> Iterator[None]:
    """Within this, text goes through `kernels.text` once its corpus has proved large. The results are the same."""
    token = _IS_LARGE.set(is_large)
    try:
        yield
    finally:
        _IS_LARGE.reset(token)


def _has_twin(plain: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    @wraps(plain)
    def either(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        compiled = _IS_LARGE.get()() and kernels.enabled()
        chosen = getattr(import_module("puretopics.kernels.text"), plain.__name__) if compiled else plain
        return chosen(*arguments, **keywords)

    return either


@dataclass(frozen=True, eq=False)
class Strings:
    """String i is the UTF-8 text `data[offsets[i]:offsets[i + 1]]`."""

    data: np.ndarray
    offsets: np.ndarray

    @classmethod
    def of(cls, strings: Iterable[str], end: bytes = b"") -> Strings:
        return cls.of_bytes([string.encode("utf-8", "replace") for string in strings], end)

    @classmethod
    def of_bytes(cls, strings: Sequence[bytes], end: bytes = b"") -> Strings:
        """`end` is added to each."""
        lengths = np.fromiter(map(len, strings), np.int64, len(strings))
        return cls(np.frombuffer(end.join([*strings, b""]), np.uint8), offsets_of(lengths + len(end)))

    @classmethod
    def join(cls, parts: Sequence[Strings]) -> Strings:
        lengths = np.concatenate([np.diff(part.offsets) for part in parts])
        return cls(np.concatenate([part.data for part in parts]), offsets_of(lengths))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def to_bytes(self) -> list[bytes]:
        data = self.data.tobytes()
        return [data[start:end] for start, end in pairwise(self.offsets.tolist())]

    def to_list(self) -> list[str]:
        return list(map(bytes.decode, self.to_bytes()))

    def take(self, chosen: np.ndarray) -> Strings:
        return Strings(*gather(self.data, self.offsets, chosen))

    def distinct(self) -> tuple[Strings, np.ndarray]:
        """The different strings in order of first appearance, and each string's place among them."""
        return distinct_spans(self.data, self.offsets[:-1], self.offsets[1:])

    def find(self, wanted: Strings) -> np.ndarray:
        """The place of each wanted string among these, which must all differ; len(self) if it is absent."""
        _, places = Strings.join([self, wanted]).distinct()
        return np.minimum(places[len(self) :], len(self))


def offsets_of(lengths: np.ndarray) -> np.ndarray:
    """Where consecutive pieces of these lengths start, and where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def positions_in(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The ranges `start:end`, end to end."""
    lengths = ends - starts
    offsets = offsets_of(lengths)
    return np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1])


@_has_twin
def chunk_edges(data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the stretches between ASCII whitespace start, and where they end. The data must end in a space."""
    inside = np.zeros(len(data) + 1, bool)
    np.greater(data, 32, out=inside[1:])
    controls = np.flatnonzero(data < 28)
    inside[controls + 1] = (data[controls] < 9) | (data[controls] > 13)
    edges = np.flatnonzero(inside[1:] != inside[:-1])
    return edges[::2], edges[1::2]


@_has_twin
def gather(values: np.ndarray, offsets: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pieces `values[offsets[i]:offsets[i + 1]]` for each chosen i, end to end, with their offsets.

    As rows of a sparse matrix they are copied twice as fast as through an array of positions.
    """
    rows = csr_matrix((values, np.zeros(len(values), np.int32), offsets), (len(offsets) - 1, 1))[chosen]
    return rows.data, rows.indptr.astype(np.int64)


def distinct_spans(
    data: np.ndarray, starts: np.ndarray, ends: np.ndarray, *, margin: int = 0
) -> tuple[Strings, np.ndarray]:
    """The different strings among `data[start:end]` in order of first appearance, and each span's place among them.

    The spans must be in order. The strings come with the `margin` bytes that follow their first appearance.
    """
    kept, places = number_spans(data, starts, ends)
    bounds = np.r_[0, np.column_stack([starts[kept], ends[kept] + margin]).ravel()]
    return Strings(data[: bounds[-1]], bounds).take(np.arange(1, len(bounds), 2)), places


@_has_twin
def number_spans(data: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The spans that equal no earlier one, and each span's place among them."""
    first = _first_equal(_keys(data, starts, ends))
    kept = np.flatnonzero(first == np.arange(len(first), dtype=np.int32))
    places = np.empty(len(first), np.int32)
    places[kept] = np.arange(len(kept))
    return kept, places.take(first)


def _keys(data: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Two integers for each span, the same only for equal spans. Long ones are numbered by a dictionary."""
    text = b"".join([data.data, bytes(_KEY_BYTES)])
    lengths = np.minimum(ends - starts, _KEY_BYTES)
    keys = np.ndarray(len(data) + 1, "V16", text, strides=(1,))[starts].view(np.uint64)
    keys &= _KEY_MASKS.take(lengths).view(np.uint64)
    keys.view(np.uint8)[_KEY_BYTES - 1 :: _KEY_BYTES] = lengths
    long = np.flatnonzero(lengths == _KEY_BYTES)
    spans = [text[start:end] for start, end in zip(starts[long].tolist(), ends[long].tolist(), strict=True)]
    numbers: dict[bytes, int] = {}
    keys[2 * long] = np.fromiter(map(numbers.setdefault, spans, range(len(spans))), np.uint64, len(spans))
    return keys.reshape(-1, 2)


def _first_equal(keys: np.ndarray) -> np.ndarray:
    """For each row, the first that equals it.

    Rows are hashed into a table, where the first of each slot wins. Those that differ from the winner of
    their slot go through it again, among themselves.
    """
    bits = max(len(keys).bit_length(), 4)
    slots = keys[:, 0] * _MIXERS[0]
    slots ^= slots >> np.uint64(32)
    slots += keys[:, 1]
    slots *= _MIXERS[1]
    slots = (slots >> np.uint64(64 - bits)).view(np.int64)
    table = np.full(1 << bits, len(keys), np.int32)
    np.minimum.at(table, slots, np.arange(len(keys), dtype=np.int32))
    first = table.take(slots)
    left = np.flatnonzero((keys.take(first, axis=0) != keys).view(np.uint16))
    if len(left) > len(keys) // 2:  # The hash does not tell these apart. Sorting does.
        _, firsts, places = np.unique(keys[left].view("V16").ravel(), return_index=True, return_inverse=True)
        first[left] = left[firsts[places]]
    elif len(left):
        first[left] = left[_first_equal(keys.take(left, axis=0) * _MIXERS)]
    return first
