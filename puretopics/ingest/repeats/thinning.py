"""Learn less from a sentence the more often it comes again word for word, or each such would become a topic."""

from math import isqrt

import numpy as np

from puretopics.ingest.flat_text import FlatText
from puretopics.ingest.passages import word_count
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.repeated_text import SHORTEST_COPY

#: Sentences are counted in so many buckets. Among many millions some share one, and a few more are left out.
_BUCKETS = 1 << 24


class Thinner:
    """Of n equal sentences, about √n are kept: the first, second, fourth, ninth and so on. Short ones all are."""

    def __init__(self) -> None:
        self._seen = np.zeros(_BUCKETS, np.uint32)

    def thin(self, batch: Batch) -> Batch:
        buckets = (FlatText.of(batch).checksums % _BUCKETS).tolist()
        is_kept = np.ones(len(batch), bool)
        for row, text in enumerate(batch.as_texts() or []):
            if word_count(text) >= SHORTEST_COPY:
                self._seen[buckets[row]] += 1
                times = int(self._seen[buckets[row]])
                is_kept[row] = times == 2 or isqrt(times) ** 2 == times
        return batch.rows(is_kept)
