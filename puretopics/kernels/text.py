"""Twins of `chunk_edges`, `number_spans` and `gather` in `ingest.text.strings`, which say what they compute.

Callers allocate, because numba is slow to compile that. Unsigned indices spare it its check for negative ones.
"""

import numpy as np

from puretopics.kernels.compiling import kernel

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_FIRST_BYTES = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)
_IN_CHUNK = np.array([not (9 <= byte <= 13 or 28 <= byte <= 32) for byte in range(256)], np.uint64)
_CACHED_STRINGS = (1 << 17) - 1


def chunk_edges(data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    starts, ends = (np.empty(len(data) // 2 + 2, np.int64) for _ in range(2))
    found = _find_edges(_read_only(data), starts, ends)
    return starts[:found], ends[:found]


def number_spans(data: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Most spans of a text are repeats, so a table that stays in the processor's cache is tried first."""
    padded = np.concatenate([data, np.zeros(16, np.uint8)])
    spans = np.ndarray(len(data) + 9, "<u8", padded, strides=(1,)), _read_only(starts), _read_only(ends)
    places = np.empty(len(starts), np.int32)
    for room in (min(len(starts), _CACHED_STRINGS), len(starts)):
        bits = max((2 * room).bit_length(), 4)
        table = np.zeros(1 << bits, np.uint32)
        keys = np.empty((room, 4), np.uint64)
        if (found := _number(*spans, np.uint64(64 - bits), table, keys, places)) >= 0:
            break
    return keys[:found, 3].astype(np.int64), places


def gather(values: np.ndarray, offsets: np.ndarray, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    chosen = chosen.astype(np.int32, copy=False)
    bounds = np.zeros(len(chosen) + 1, np.int64)
    np.cumsum(np.diff(offsets).take(chosen), out=bounds[1:])
    gathered = np.empty(bounds[-1], values.dtype)
    _copy_pieces(_read_only(values), _read_only(offsets), _read_only(chosen), gathered)
    return gathered, bounds


def _read_only(array: np.ndarray) -> np.ndarray:
    """Or numba would compile once for arrays that can be written to, and once for the others."""
    view = array.view()
    view.flags.writeable = False
    return view


@kernel
def _find_edges(data: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.uint64:
    """Without a branch, which the lengths of words would defeat."""
    found = np.uint64(0)
    before = np.uint64(0)
    for at in range(len(data)):
        inside = _IN_CHUNK[data[at]]
        starts[found + before] = ends[found] = at
        found += before & ~inside
        before = inside
    return found


@kernel
def _number(
    eight_bytes: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    shift: np.uint64,
    table: np.ndarray,
    keys: np.ndarray,
    places: np.ndarray,
) -> int:
    """A hash table with linear probing, whose slots hold a row of `keys` plus one.

    That row has a string's first sixteen bytes, its length and its first span, so few matches go back to the text.
    Returns the number of rows used, or -1 if there are too few.
    """
    found = 0
    one = np.uint64(1)
    for span in range(len(starts)):
        start = starts[span]
        length = ends[span] - start
        low = eight_bytes[np.uint64(start)] & _FIRST_BYTES[np.uint64(min(length, 8))]
        high = eight_bytes[np.uint64(start + 8)] & _FIRST_BYTES[np.uint64(min(max(length - 8, 0), 8))]
        mixed = (low + np.uint64(length)) * _MIXER
        mixed = ((mixed ^ (mixed >> np.uint64(32))) + high) * _MIXER
        for step in range(16, length, 8):
            mixed = ((mixed ^ (mixed >> np.uint64(32))) + eight_bytes[start + min(step, length - 8)]) * _MIXER
        slot = mixed >> shift
        while table[slot]:
            row = table[slot] - one
            difference = (keys[row, 0] ^ low) | (keys[row, 1] ^ high) | (keys[row, 2] ^ np.uint64(length))
            if not difference:
                for step in range(16, length, 8):
                    at = min(step, length - 8)
                    difference |= eight_bytes[start + at] ^ eight_bytes[starts[keys[row, 3]] + at]
                if not difference:
                    break
            slot = (slot + one) & np.uint64(len(table) - 1)
        if not table[slot]:
            if found == len(keys):
                return -1
            keys[found, 0], keys[found, 1], keys[found, 2], keys[found, 3] = low, high, length, span
            found += 1
            table[slot] = found
        places[span] = table[slot] - one
    return found


@kernel
def _copy_pieces(values: np.ndarray, offsets: np.ndarray, chosen: np.ndarray, gathered: np.ndarray) -> None:
    free = np.uint64(0)
    for number in range(len(chosen)):
        piece = np.uint64(chosen[number])
        at = np.uint64(offsets[piece])
        end = np.uint64(offsets[piece + np.uint64(1)])
        while at < end:
            gathered[free] = values[at]
            at += np.uint64(1)
            free += np.uint64(1)
