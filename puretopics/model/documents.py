"""A whole corpus in memory, counted in a model's words, for the tools that look at it more than once."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.ingest.records import Batch
from puretopics.ingest.text import Vocabulary


@dataclass(frozen=True)
class Documents:
    ids: list[str]
    counts: csr_matrix

    @classmethod
    def of(cls, batches: Iterable[Batch], vocabulary: Vocabulary) -> "Documents":
        ids, parts = [], [csr_matrix((0, len(vocabulary)), dtype=np.float32)]
        for batch in batches:
            ids += batch.ids
            parts.append(vocabulary.encode(batch))
        return cls(ids, vstack(parts, "csr"))
