"""Compiled loops that cut UTF-8 documents into spans of bytes.

Each returns where the spans start, where they end, and the offsets of each document's spans.
"""

import numpy as np
from numba import njit

from puretopics.ingest.text.words import LONGEST_WORD

Spans = tuple[np.ndarray, np.ndarray, np.ndarray]

_DOT, _COLON, _SLASH, _AT, _A, _O, _W = b".:/@aow"


@njit(inline="always")
def _is_space(byte: int) -> bool:
    return 9 <= byte <= 13 or 28 <= byte <= 32


@njit(inline="always")
def _is_digit(byte: int) -> bool:
    return 48 <= byte <= 57


@njit(inline="always")
def _is_alphanumeric(byte: int) -> bool:
    return 97 <= byte <= 122 or 48 <= byte <= 57


@njit(nogil=True, cache=True)
def find_chunks(data: np.ndarray, documents: np.ndarray) -> Spans:
    """The stretches between ASCII whitespace."""
    starts = np.empty(len(data) // 2 + len(documents), np.int64)
    ends = np.empty_like(starts)
    offsets = np.zeros(len(documents), np.int64)
    found = 0
    for document in range(len(documents) - 1):
        at, end = documents[document], documents[document + 1]
        while at < end:
            start = at
            while at < end and not _is_space(data[np.uint64(at)]):
                at += 1
            if at > start:
                starts[found], ends[found] = start, at
                found += 1
            at += 1
        offsets[document + 1] = found
    return starts[:found], ends[:found], offsets


@njit(nogil=True, cache=True)
def find_words(data: np.ndarray, documents: np.ndarray) -> Spans:
    """The words of plain ASCII chunks. A chunk with other bytes, or that may be an address, stays whole.

    ASCII capitals in `data` are lowered in place.
    """
    for at in range(len(data)):
        data[at] += 32 * (65 <= data[at] <= 90)
    starts = np.empty(len(data) // 2 + len(documents), np.int64)
    ends = np.empty_like(starts)
    offsets = np.zeros(len(documents), np.int64)
    found = 0
    for document in range(len(documents) - 1):
        at, end = documents[document], documents[document + 1]
        chunk_start, found_before_chunk = at, found
        while at < end:
            start = at
            while at < end and _is_alphanumeric(data[np.uint64(at)]):
                at += 1
            if 2 <= at - start <= LONGEST_WORD and (
                not _is_digit(data[start]) or (at - start == 2 and not _is_digit(data[start + 1]))
            ):
                starts[found], ends[found] = start, at
                found += 1
            if at == end:
                break
            byte = data[np.uint64(at)]
            if _is_space(byte):
                chunk_start, found_before_chunk = at + 1, found
            elif byte >= 128 or _may_be_address(data, start, at, end):
                while at < end and not _is_space(data[np.uint64(at)]):
                    at += 1
                starts[found_before_chunk], ends[found_before_chunk] = chunk_start, at
                found = found_before_chunk = found_before_chunk + 1
                chunk_start = at + 1
            at += 1
        offsets[document + 1] = found
    return starts[:found], ends[:found], offsets


@njit(inline="always")
def _may_be_address(data: np.ndarray, start: int, at: int, end: int) -> bool:
    """Whether the punctuation at `at`, after the letters from `start`, can belong to an address."""
    byte = data[at]
    last = np.int64(data[at - 1]) if at - start >= 3 else np.int64(0)
    if byte == _DOT:  # "www.", or the start of a top-level domain
        return last == _W or (at + 2 < end and data[at + 1] >= _A and data[at + 2] >= _A)
    if byte == _COLON:  # "mailto:", "data:" or "://"
        return last in (_O, _A) or (at + 1 < end and data[at + 1] == _SLASH)
    return byte == _AT


@njit(nogil=True, cache=True)
def is_plain(data: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Which strings are finished words rather than chunks that `find_words` left whole."""
    plain = np.ones(len(offsets) - 1, np.bool_)
    for string in range(len(plain)):
        for at in range(offsets[string], offsets[string + 1]):
            if not _is_alphanumeric(data[at]):
                plain[string] = False
                break
    return plain
