"""The text of a corpus, kept as it is read so that it can be sampled and gone through again."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from puretopics.ingest.flat_text import FlatText, batch_of
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.sampling import Sample, Sketch, hash_texts
from puretopics.storage.spool import Spool


class _Part(NamedTuple):
    texts: list[str]
    tokens: bool
    hashes: np.ndarray
    vectors: np.ndarray | None
    metadata: dict[str, list[str]]


class KeptText:
    """In memory up to a budget of bytes, and on disk beyond it."""

    def __init__(self, budget: int) -> None:
        self._parts: Spool[_Part] = Spool(budget)
        self.sketch = Sketch()

    def __bool__(self) -> bool:
        return len(self._parts) > 0

    def add(
        self, text: FlatText, vectors: np.ndarray | None = None, metadata: dict[str, list[str]] | None = None
    ) -> None:
        if not text.texts:
            return
        hashes = hash_texts(text)
        self._parts.append(_Part(text.texts, text.tokens, hashes, vectors, metadata or {}))
        self.sketch += Sketch.of(hashes, int(text.sizes.sum()), tokens=text.tokens)

    def batches(self) -> Iterator[Batch]:
        """They have lost their ids."""
        for part in self._parts:
            yield replace(batch_of(part.texts, tokens=part.tokens, vectors=part.vectors), metadata=part.metadata)

    def draw(self, whole: Sketch) -> Sample:
        """This text's part of the sample of a corpus whose sketch is `whole`."""
        sample: Sample = Counter()
        for number in range(len(self._parts)):
            hashes = self._parts.field(number, "hashes")
            drawn = np.flatnonzero(whole.draws(hashes))
            sample.update(zip(hashes[drawn].tolist(), self._parts.field(number, "texts", drawn), strict=True))
        return sample

    def sum_vectors(self, wanted: np.ndarray) -> np.ndarray | int:
        """(wanted, width): for each hash, the sum of the vectors that came with its documents. 0 if none did."""
        distinct, places = np.unique(wanted, return_inverse=True)
        total: np.ndarray | int = 0
        for number in range(len(self._parts)):
            hashes = self._parts.field(number, "hashes")
            rows = np.flatnonzero(np.isin(hashes, distinct))
            vectors = self._parts.field(number, "vectors", rows)
            if vectors is not None:
                sums = np.zeros((len(distinct), vectors.shape[1]))
                np.add.at(sums, np.searchsorted(distinct, hashes[rows]), vectors)
                total = total + sums[places]
        return total

    def close(self) -> None:
        self._parts.close()
