"""A whole corpus in memory, counted in a model's words, for the tools that look at it more than once."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.vocabulary import DiscountingVocabulary


@dataclass(frozen=True)
class Documents:
    ids: list[str]
    counts: csr_matrix
    #: (documents,): whether each is one of the copies that the model discounts.
    copies: np.ndarray

    @classmethod
    def of(cls, batches: Iterable[Batch], vocabulary: DiscountingVocabulary) -> "Documents":
        ids, parts = [], [(csr_matrix((0, len(vocabulary)), dtype=np.float32), np.zeros(0, bool))]
        for batch in batches:
            ids += batch.ids
            parts.append(vocabulary.encode_with_copies(batch))
        counts, copies = zip(*parts, strict=True)
        return cls(ids, vstack(counts, "csr"), np.concatenate(copies))

    def originals(self) -> "Documents":
        """Without the copies, unless there is nothing else."""
        kept = ~self.copies
        if kept.all() or not self.counts[kept].nnz:
            return self
        return Documents(list(compress(self.ids, kept)), self.counts[kept], self.copies[kept])
