"""Cutting many UTF-8 strings into spans of bytes at once."""

from collections.abc import Iterable

import numpy as np

from puretopics.ingest.text.strings import Strings, chunk_edges, distinct_spans
from puretopics.ingest.text.words import LONGEST_WORD

#: Distinct terms, every token's place among them, and each document's offsets.
Split = tuple[Strings, np.ndarray, np.ndarray]

_LOWER_ALPHANUMERIC = bytes(ord(chr(byte).lower()) if bytes([byte]).isalnum() else 32 for byte in range(256))


def number_chunks(strings: Strings) -> Split:
    """Cut strings, which must end in a space, at ASCII whitespace. Each distinct chunk has a space after it."""
    starts, ends = chunk_edges(strings.data)
    chunks, tokens = distinct_spans(strings.data, starts, ends, margin=1)
    chunks.data[chunks.offsets[1:] - 1] = 32
    return chunks, tokens, np.searchsorted(starts, strings.offsets)


def plain_runs(chunks: Strings) -> Strings:
    """ASCII chunks in lower case, with spaces for all but letters and digits."""
    data = np.frombuffer(bytearray(chunks.data).translate(_LOWER_ALPHANUMERIC), np.uint8)
    return Strings(data, chunks.offsets)


def is_word(runs: Strings) -> np.ndarray:
    """Which of these runs of ASCII letters and digits, each with a space after it, are words."""
    starts = runs.offsets[:-1]
    lengths = np.diff(runs.offsets) - 1
    short_code = (lengths == 2) & ~_is_digit(runs.data[starts + 1])
    return np.where(_is_digit(runs.data[starts]), short_code, (lengths > 1) & (lengths <= LONGEST_WORD))


def may_hold_address(chunks: Strings) -> np.ndarray:
    """Which chunks may hold an address, or have bytes beyond ASCII. Each must end in a space."""
    data = chunks.data
    marks = np.flatnonzero((data == ord(".")) | (data == ord(":")))
    marks = marks[data[marks + 1] != 32]
    before, after, second = (_near(data, marks, step) | 32 for step in (-1, 1, 2))
    suspect = np.where(
        data[marks] == ord("."),
        (before == ord("w")) | (_is_letter(after) & _is_letter(second)),  # "www.", or a top-level domain
        _among(before, b"oa") | (after == ord("/")),  # "mailto:", "data:" or "://"
    )
    return _holding(chunks, marks[suspect], np.flatnonzero((data >= 128) | (data == ord("@"))))


def may_hold_code(chunks: Strings) -> np.ndarray:
    """Which ASCII chunks may hold a code, other than one that `may_hold_address` finds."""
    data = chunks.data
    digit = _is_digit(data)
    edges = np.flatnonzero(np.diff(digit, prepend=False))
    starts, ends = edges[::2], edges[1::2]
    before = data[starts - 1]
    after = data[ends]
    second = _near(data, ends, 1)
    unit = _is_letter(after) & ((ends - starts > 1) | _is_letter(second) | _is_digit(second))  # "5g" is a plain word.
    numbered = ~_is_letter(before) & (
        unit
        | (_among(after, b"-(") & _among(second | 32, b"kqbc"))  # 10-K, 401(k)
        | ((before == ord("-")) & _is_letter(_near(data, starts, -2)))
        | ((after == ord(".")) & (second == ord("1")) & (data[starts] == ord("8")))  # 802.11
    )
    signs = np.flatnonzero((data == ord("+")) | (data == ord("#")) | (data == ord("&")) | (data == ord("/")))
    sign, before, after = (_near(data, signs, step) for step in (0, -1, 1))
    signed = _is_letter(before) & np.where(
        sign == ord("/"), _among(before | 32, b"ia") & _among(after | 32, b"ob"), (sign != ord("+")) | (after == sign)
    )
    return _holding(chunks, starts[numbered], signs[signed])


def holding_word(chunks: Strings, words: Iterable[str]) -> np.ndarray:
    """Which chunks hold one of these ASCII words, which start with a capital, with no letter next to it."""
    data = chunks.data
    starts = np.flatnonzero((data >= ord("A")) & (data <= ord("Z")))
    starts = starts[~_is_letter(data[starts - 1])]
    first = data[starts]
    found = []
    for word in map(str.encode, words):
        at = starts[first == word[0]]
        for step, byte in enumerate(word):
            at = at[_near(data, at, step) == byte]
        found.append(at[~_is_letter(_near(data, at, len(word)))])
    return _holding(chunks, *found)


def starts_with_number(chunks: Strings) -> np.ndarray:
    """Which chunks start with three digits, or with # and two."""
    first, second, third = (_near(chunks.data, chunks.offsets[:-1], step) for step in range(3))
    return (_is_digit(first) | (first == ord("#"))) & _is_digit(second) & _is_digit(third)


def may_end_in(chunks: Strings, chosen: np.ndarray, words: Iterable[str]) -> np.ndarray:
    """Which of the chosen chunks end like one of these words, in either case and with or without a colon."""
    ends = chunks.offsets[chosen + 1] - 1
    ends -= chunks.data[ends - 1] == ord(":")
    endings = sum((_near(chunks.data, ends, -step) | 32).astype(np.int32) << 8 * (step - 1) for step in (1, 2, 3))
    return np.isin(endings, [int.from_bytes(word[-3:].encode()) for word in words])


def may_be_respelled(terms: Strings) -> np.ndarray:
    """Which terms may have an unsettled capital I, Arabic letters or Hangul, to judge by their UTF-8 lead bytes."""
    data = terms.data
    at = np.flatnonzero(data >= 0xC9)
    return _holding(terms, at[_among(data[at], b"\xc9\xd8\xd9\xda\xdb\xea\xeb\xec\xed")])


def _holding(chunks: Strings, *positions: np.ndarray) -> np.ndarray:
    """Which chunks hold one of these positions in their data."""
    holding = np.zeros(len(chunks), bool)
    holding[np.searchsorted(chunks.offsets, np.concatenate(positions), "right") - 1] = True
    return holding


def _near(data: np.ndarray, positions: np.ndarray, step: int) -> np.ndarray:
    return data.take(positions + step, mode="wrap")


def _among(data: np.ndarray, choices: bytes) -> np.ndarray:
    return np.logical_or.reduce([data == byte for byte in choices])


def _is_letter(data: np.ndarray) -> np.ndarray:
    return ((data | 32) >= ord("a")) & ((data | 32) <= ord("z"))


def _is_digit(data: np.ndarray) -> np.ndarray:
    return (data >= ord("0")) & (data <= ord("9"))
