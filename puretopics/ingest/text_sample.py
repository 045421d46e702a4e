"""A bounded sample of the documents' text: those with the lowest hashes, so the same however the input is divided."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from isal.isal_zlib import crc32

from puretopics.ingest.records import Batch

MOST_DOCUMENTS = 6_000
MOST_CHARACTERS = 1_000_000
#: A long document keeps its opening, and a few passages from the rest.
_OPENING, _PASSAGE, _PASSAGES = 700, 250, 3
_LONGEST = _OPENING + _PASSAGES * (_PASSAGE + 3)
#: Stands between the tokens of a document that came as a list.
_SEPARATOR = "\x1f"


@dataclass(frozen=True)
class TextSample:
    """Samples add up, in any order, to the sample of all their documents."""

    #: (hash of the whole text, the text as cut), ascending.
    entries: tuple[tuple[int, str], ...] = field(default=(), repr=False)
    #: Whether the documents are lists of tokens.
    tokens: bool = False

    @classmethod
    def of(cls, batch: Batch) -> TextSample:
        return cls().extended(batch)

    def extended(self, batch: Batch) -> TextSample:
        """The same as `self + TextSample.of(batch)`, but once the sample is full it does little more than hash."""
        space = " " if batch.tokens is None else _SEPARATOR
        texts = list(filter(None, batch.texts or () if batch.tokens is None else map(space.join, batch.tokens)))
        hashes = np.array([crc32(text.encode("utf-8", "surrogatepass")) for text in texts], np.uint32)
        hashes *= np.uint32(0x9E3779B1)  # A CRC alone keeps texts that differ in a few places in a pattern.
        order = np.argsort(hashes)
        if self._full:
            order = order[hashes[order] <= self.entries[-1][0]]
        fresh = np.diff(hashes[order].astype(np.int64), prepend=-1) > 0
        sizes = np.minimum([len(texts[at]) for at in order[fresh].tolist()], _LONGEST)
        order = order[np.cumsum(fresh) <= _room(sizes)]
        drawn = zip(hashes[order].tolist(), [_cut(texts[at], space) for at in order.tolist()], strict=True)
        return self + TextSample(tuple(drawn), batch.tokens is not None)

    def __add__(self, other: TextSample) -> TextSample:
        entries = tuple(dict.fromkeys(sorted(self.entries + other.entries)))
        return TextSample(entries[: _room([len(text) for _, text in entries])], self.tokens or other.tokens)

    @cached_property
    def _full(self) -> bool:
        return len(self) >= MOST_DOCUMENTS or sum(len(text) for _, text in self.entries) >= MOST_CHARACTERS

    def __len__(self) -> int:
        return len(self.entries)

    def batch(self, start: int = 0, stop: int | None = None) -> Batch:
        """Any run of the documents is itself a random sample."""
        texts = [text for _, text in self.entries[start:stop]]
        if self.tokens:
            return Batch([""] * len(texts), tokens=[text.split(_SEPARATOR) for text in texts])
        return Batch([""] * len(texts), texts=texts)


def _room(sizes: Sequence[int] | np.ndarray) -> int:
    """How many entries to keep. The one that fills the sample stays, or a later one could take its place in a sum."""
    return min(int(np.searchsorted(np.cumsum(sizes), MOST_CHARACTERS)) + 1, MOST_DOCUMENTS)


def _cut(text: str, space: str) -> str:
    """Passages of whole words, a line each, padded so that the size is known before the cut is made."""
    if len(text) <= _LONGEST:
        return text
    step = (len(text) - _OPENING) // _PASSAGES
    starts = range(_OPENING + (step - _PASSAGE) // 2, len(text) - _PASSAGE + 1, step)
    passages = [text[:_OPENING], *(text[start : start + _PASSAGE].split(space, 1)[-1] for start in starts[:_PASSAGES])]
    return f"{space}\n{space}".join(passage.rsplit(space, 1)[0] for passage in passages).ljust(_LONGEST, space)
