"""A bounded sample of the documents' text: those with the lowest hashes, so the same however the input is divided."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from puretopics.ingest.flat_text import SEPARATOR, FlatText
from puretopics.ingest.records import Batch

MOST_DOCUMENTS = 6_000
MOST_CHARACTERS = 1_000_000
#: A long document keeps so many characters of its opening, and of each of a few passages from the rest.
_OPENING = 700
_PASSAGE = 250
_PASSAGES = 3
_LONGEST = _OPENING + _PASSAGES * (_PASSAGE + 3)


@dataclass(frozen=True)
class TextSample:
    """Samples add up, in any order, to the sample of all their documents. Each different text is in it once."""

    #: (hash of the whole text, the text as cut), ascending.
    entries: tuple[tuple[int, str], ...] = field(default=(), repr=False)
    #: Whether the documents are lists of tokens.
    tokens: bool = False

    @classmethod
    def of(cls, batch: Batch) -> TextSample:
        return cls().extended(batch)

    def extended(self, batch: Batch) -> TextSample:
        """The same as `self + TextSample.of(batch)`, but once the sample is full it does little more than hash."""
        return self.with_text(FlatText.of(batch))

    def with_text(self, text: FlatText) -> TextSample:
        """`extended`, for a caller that has the checksums already."""
        # A CRC alone keeps texts that differ in a few places in a pattern.
        hashes = text.checksums * np.uint32(0x9E3779B1)
        order = np.argsort(hashes)
        order = order[text.sizes[order] > 0]
        if self._full:
            order = order[hashes[order] <= self.entries[-1][0]]
        fresh = np.diff(hashes[order].astype(np.int64), prepend=-1) > 0
        sizes = np.minimum([len(text.texts[at]) for at in order[fresh].tolist()], _LONGEST)
        order = order[np.cumsum(fresh) <= _count_kept(sizes)]
        space = SEPARATOR if text.tokens else " "
        drawn = zip(hashes[order].tolist(), [_cut(text.texts[at], space) for at in order.tolist()], strict=True)
        return self + TextSample(tuple(drawn), text.tokens)

    def including(self, batch: Batch) -> TextSample:
        """With these documents for certain, whatever their hashes."""
        present = {text for _, text in self.entries}
        absent = tuple((0, text) for _, text in TextSample.of(batch).entries if text not in present)
        return self + TextSample(absent, self.tokens)

    def __add__(self, other: TextSample) -> TextSample:
        entries = tuple(dict.fromkeys(sorted(self.entries + other.entries)))
        kept = _count_kept([len(text) for _, text in entries])
        return TextSample(entries[:kept], self.tokens or other.tokens)

    @cached_property
    def _full(self) -> bool:
        return len(self) >= MOST_DOCUMENTS or sum(len(text) for _, text in self.entries) >= MOST_CHARACTERS

    def __len__(self) -> int:
        return len(self.entries)

    def batch(self, start: int = 0, stop: int | None = None) -> Batch:
        """Any run of the documents is itself a random sample."""
        texts = [text for _, text in self.entries[start:stop]]
        if self.tokens:
            return Batch([""] * len(texts), tokens=[text.split(SEPARATOR) for text in texts])
        return Batch([""] * len(texts), texts=texts)


def _count_kept(sizes: Sequence[int] | np.ndarray) -> int:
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
