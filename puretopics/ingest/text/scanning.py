"""Cutting many UTF-8 strings into spans of bytes at once."""

from typing import NamedTuple

import numpy as np

from puretopics.ingest.text.strings import Strings, positions_in
from puretopics.ingest.text.words import LONGEST_WORD

_LOWER_ALPHANUMERIC = bytes(ord(chr(byte).lower()) if bytes([byte]).isalnum() else 32 for byte in range(256))


class Spans(NamedTuple):
    """String i holds the spans numbered `offsets[i]` up to `offsets[i + 1]`."""

    starts: np.ndarray
    ends: np.ndarray
    offsets: np.ndarray


def find_chunks(strings: Strings) -> Spans:
    """The stretches between ASCII whitespace. Each string must end in some."""
    data = strings.data
    inside = np.zeros(len(data) + 1, bool)
    np.greater(data, 32, out=inside[1:])
    controls = np.flatnonzero(data < 28)
    inside[controls + 1] = (data[controls] < 9) | (data[controls] > 13)
    starts, ends = np.flatnonzero(inside[1:] != inside[:-1]).reshape(-1, 2).T.copy()
    return Spans(starts, ends, np.searchsorted(starts, strings.offsets))


def plain_words(chunks: Strings) -> Strings:
    """Plain chunks in lower case, with spaces for all but their words: `terms_of` for many at once."""
    data = np.frombuffer(bytearray(chunks.data).translate(_LOWER_ALPHANUMERIC), np.uint8)
    words = Strings(data, chunks.offsets)
    starts, ends, _ = find_chunks(words)
    lengths = ends - starts
    kept = np.where(
        _is_digit(data[starts]),
        (lengths == 2) & ~_is_digit(data[starts + 1]),
        (lengths > 1) & (lengths <= LONGEST_WORD),
    )
    data[positions_in(starts[~kept], ends[~kept])] = 32
    return words


def is_plain(chunks: Strings) -> np.ndarray:
    """Which chunks are ASCII and cannot hold an address. Each must end in a space."""
    data = chunks.data
    special = (data >= 128) | (data == ord("@"))
    marks = np.flatnonzero((data == ord(".")) | (data == ord(":")))
    before, after, second = (data.take(marks + step, mode="clip") | 32 for step in (-1, 1, 2))
    special[marks] = np.where(
        data[marks] == ord("."),
        (before == ord("w")) | ((after >= ord("a")) & (second >= ord("a"))),  # "www.", or a top-level domain
        (before == ord("o")) | (before == ord("a")) | (after == ord("/")),  # "mailto:", "data:" or "://"
    ) & (data[marks + 1] != 32)
    plain = np.ones(len(chunks), bool)
    plain[np.searchsorted(chunks.offsets, np.flatnonzero(special), "right") - 1] = False
    return plain


def _is_digit(data: np.ndarray) -> np.ndarray:
    return (data >= ord("0")) & (data <= ord("9"))
