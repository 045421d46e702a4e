"""Many strings in two flat arrays, and the numbering of equal ones without Python's lock."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numba import njit


@dataclass(frozen=True, eq=False)
class Strings:
    """String i is the UTF-8 text `data[offsets[i]:offsets[i + 1]]`."""

    data: np.ndarray
    offsets: np.ndarray

    @classmethod
    def of(cls, strings: Iterable[str]) -> Strings:
        return cls.of_bytes([string.encode("utf-8", "replace") for string in strings])

    @classmethod
    def of_bytes(cls, strings: Sequence[bytes]) -> Strings:
        lengths = np.fromiter(map(len, strings), np.int64, len(strings))
        return cls(np.frombuffer(bytearray().join(strings), np.uint8), offsets_of(lengths))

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
        return Strings(*gather(self.data, self.offsets, chosen.astype(np.int32, copy=False)))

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


def distinct_spans(data: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> tuple[Strings, np.ndarray]:
    """The different strings among `data[start:end]`, and each span's place among them."""
    kept, offsets, places = _number_spans(data, starts, ends)
    return Strings(kept, offsets), places


@njit(nogil=True, cache=True)
def gather(values: np.ndarray, offsets: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pieces `values[offsets[i]:offsets[i + 1]]` for each chosen i, end to end, with their offsets."""
    bounds = np.zeros(len(chosen) + 1, np.int64)
    for i, piece in enumerate(chosen):
        bounds[i + 1] = bounds[i] + offsets[piece + 1] - offsets[piece]
    gathered = np.empty(bounds[-1], values.dtype)
    for i, piece in enumerate(chosen):
        for step in range(bounds[i + 1] - bounds[i]):
            gathered[bounds[i] + step] = values[offsets[piece] + step]
    return gathered, bounds


@njit(nogil=True, cache=True)
def _number_spans(data: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A hash table with linear probing, at most half full.

    A string of up to eight bytes is its own key, so most words are matched without comparing bytes.
    Unsigned indices spare numba its check for negative ones.
    """
    spans = len(starts)
    places = np.empty(spans, np.int32)
    kept = np.empty(len(data), np.uint8)
    offsets = np.empty(spans + 1, np.int64)
    keys = np.empty(spans, np.uint64)
    offsets[0] = 0
    mixer = np.uint64(0x9E3779B97F4A7C15)
    found, done, bits = 0, 0, 12
    while done < spans:
        bits += 2
        table = np.full(1 << bits, -1, np.int32)
        shift, mask = np.uint64(64 - bits), np.uint64(len(table) - 1)
        for place in range(found):
            slot = (keys[place] * mixer) >> shift
            while table[slot] >= 0:
                slot = (slot + np.uint64(1)) & mask
            table[slot] = place
        while done < spans and 2 * found < len(table):
            start, length = starts[done], ends[done] - starts[done]
            key = np.uint64(0)
            for step in range(min(length, 8)):
                key = (key << np.uint64(8)) | np.uint64(data[np.uint64(start + step)])
            for step in range(8, length):
                key = ((key ^ (key >> np.uint64(29))) * mixer) + np.uint64(data[np.uint64(start + step)])
            slot = (key * mixer) >> shift
            while True:
                place = table[slot]
                if place < 0:
                    place, free = found, offsets[found]
                    for step in range(length):
                        kept[free + step] = data[start + step]
                    table[slot], keys[place], offsets[place + 1] = place, key, free + length
                    found += 1
                    break
                other = offsets[np.uint64(place)]
                if keys[np.uint64(place)] == key and offsets[np.uint64(place + 1)] - other == length:
                    difference = 0
                    if length > 8:
                        for step in range(length):
                            difference |= kept[np.uint64(other + step)] ^ data[np.uint64(start + step)]
                    if difference == 0:
                        break
                slot = (slot + np.uint64(1)) & mask
            places[done] = place
            done += 1
    return kept[: offsets[found]].copy(), offsets[: found + 1].copy(), places
