"""The text of a corpus, kept as it is read so that it can be gone through again."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np
from isal.isal_zlib import crc32

from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.cutting import batch_of, texts_of
from puretopics.ingest.repeats.sampling import Sample, Sketch
from puretopics.ingest.repeats.shingles import mixed


class Arrays(Protocol):
    """A mapping that may keep its arrays on disk."""

    def __getitem__(self, key: Hashable) -> np.ndarray: ...

    def __setitem__(self, key: Hashable, array: np.ndarray) -> None: ...


class Spool:
    def __init__(self, store: Arrays) -> None:
        self._store, self._parts = store, 0
        self.sketch = Sketch()

    def add(self, batch: Batch) -> Batch:
        """Keep the batch's text, if it has any, and hand it on."""
        if batch.counts is not None:
            return batch
        texts = texts_of(batch)
        parts = [text.encode("utf-8", "surrogatepass") for text in texts]
        sizes = np.fromiter(map(len, parts), np.int64, len(parts))
        hashes = mixed(np.fromiter(map(crc32, parts), np.uint64, len(parts)) | sizes.view(np.uint64) << 32)
        self._store[self._parts, "data"] = np.frombuffer(b"".join(parts), np.uint8)
        self._store[self._parts, "bounds"] = np.r_[0, np.cumsum(sizes)]
        self._store[self._parts, "hashes"] = hashes
        self._store[self._parts, "vectors"] = np.empty(0) if batch.vectors is None else batch.vectors
        self.sketch += Sketch.of(hashes, int(sizes.sum()), tokens=batch.tokens is not None)
        self._parts += 1
        return batch

    def batches(self) -> Iterator[Batch]:
        """They have lost their ids and their other columns."""
        for part in range(self._parts):
            batch, vectors = batch_of(self._texts(part), tokens=self.sketch.tokens), self._store[part, "vectors"]
            yield replace(batch, vectors=vectors) if vectors.size else batch

    def _texts(self, part: int, chosen: np.ndarray | slice = slice(None)) -> list[str]:
        data, bounds = self._store[part, "data"].data, self._store[part, "bounds"]
        spans = zip(bounds[:-1][chosen].tolist(), bounds[1:][chosen].tolist(), strict=True)
        return [str(data[start:end], "utf-8", "surrogatepass") for start, end in spans]

    def sample(self, whole: Sketch) -> Sample:
        """This spool's part of the sample of a corpus whose sketch is `whole`."""
        sample: Sample = Counter()
        for part in range(self._parts):
            hashes = self._store[part, "hashes"]
            drawn = whole.draws(hashes)
            sample.update(zip(hashes[drawn].tolist(), self._texts(part, drawn), strict=True))
        return sample
