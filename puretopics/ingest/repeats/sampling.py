"""A bounded sample of a corpus that is the same in any order, and however the corpus is divided.

Documents are drawn by a hash of their text, so all copies of one are drawn together. To make up for that, a text's
chance grows with the number of its copies (Horvitz and Thompson's sampling with unequal probabilities).
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from puretopics.ingest.flat_text import FlatText
from puretopics.ingest.repeats.shingles import mixed

#: About this many documents or bytes are drawn, whichever is less; and of long documents, up to the second pair.
_LIMITS = ((5_000, 3 << 20), (500, 12 << 20))
_BUCKET_BITS = 17


@dataclass(frozen=True, eq=False)
class Sketch:
    """How much text there is, and a bound on each text's copies: the documents in its bucket. Sketches add up."""

    size: int = 0
    #: Whether the documents are lists of tokens.
    tokens: bool = False
    buckets: np.ndarray = field(default_factory=lambda: np.zeros(1 << _BUCKET_BITS, np.int64))

    @classmethod
    def of(cls, hashes: np.ndarray, size: int, *, tokens: bool) -> Sketch:
        return cls(size, tokens, np.bincount(_buckets(hashes), minlength=1 << _BUCKET_BITS))

    def __add__(self, other: Sketch) -> Sketch:
        return Sketch(self.size + other.size, self.tokens or other.tokens, self.buckets + other.buckets)

    @property
    def rate(self) -> float:
        """The share of the documents that is drawn."""
        documents = max(int(self.buckets.sum()), 1)
        size = max(self.size, 1)
        return max(min(1.0, most / documents, room / size) for most, room in _LIMITS)

    def chances(self, hashes: np.ndarray) -> np.ndarray:
        """Each text's chance to be drawn."""
        others = int(self.buckets.sum()) / len(self.buckets)
        copies = self.buckets[_buckets(hashes)] - others
        is_copied = copies > 2 + 4 * np.sqrt(others)
        return np.minimum(self.rate * np.where(is_copied, copies, 1), 1)

    def draws(self, hashes: np.ndarray) -> np.ndarray:
        """Whether each text is in the sample."""
        return (hashes & 0xFFFFFFFF) < self.chances(hashes) * 2**32


#: How often each drawn text occurs, with its hash. Samples add up.
Sample = Counter[tuple[int, str]]


@dataclass(frozen=True, eq=False)
class WeightedSample:
    """The different texts of a sample, in the order of their hashes."""

    hashes: np.ndarray
    texts: list[str]
    #: How many documents of an even sample each stands for. The usual text stands for one, even in a corpus that
    #: was exported several times over.
    weights: np.ndarray

    @classmethod
    def of(cls, sample: Sample, sketch: Sketch, *, may_recur: bool = True) -> WeightedSample:
        """Unless the whole corpus `may_recur`, every copy counts."""
        drawn = sorted(sample)
        hashes = np.array([key for key, _ in drawn], np.uint64)
        times = np.array([sample[entry] for entry in drawn])
        weights = times * sketch.rate / sketch.chances(hashes)
        usual = max(np.median(weights), 1) if may_recur else 1
        return cls(hashes, [text for _, text in drawn], np.maximum(np.round(weights / usual), 1))


def hash_texts(text: FlatText) -> np.ndarray:
    """(documents,): the 64 bits by which each is drawn."""
    return mixed(text.checksums.astype(np.uint64) | text.sizes << 32)


def _buckets(hashes: np.ndarray) -> np.ndarray:
    return (hashes >> 64 - _BUCKET_BITS).view(np.int64)
