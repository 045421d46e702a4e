"""A whole corpus in memory, counted in a model's words, for the tools that look at it more than once."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.ingest.openings import openings
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.vocabulary import DiscountingVocabulary

_QUOTED = 70


@dataclass(frozen=True)
class Documents:
    ids: list[str]
    counts: csr_matrix
    #: (documents,): whether each is one of the copies that the model discounts.
    copies: np.ndarray
    #: How each begins, and its place in the input.
    openings: list[str]
    positions: np.ndarray

    @classmethod
    def of(cls, batches: Iterable[Batch], vocabulary: DiscountingVocabulary) -> "Documents":
        ids, begun, parts = [], list[str](), [(csr_matrix((0, len(vocabulary)), dtype=np.float32), np.zeros(0, bool))]
        for batch in batches:
            ids += batch.ids
            begun += openings(batch, _QUOTED)
            parts.append(vocabulary.encode_with_copies(batch))
        counts, copies = zip(*parts, strict=True)
        return cls(ids, vstack(counts, "csr"), np.concatenate(copies), begun, np.arange(len(ids)))

    def originals(self) -> "Documents":
        """Without the copies, unless there is nothing else."""
        kept = ~self.copies
        return self.rows(kept) if self.counts[kept].nnz else self

    def rows(self, kept: np.ndarray) -> "Documents":
        if kept.all():
            return self
        ids, begun = list(compress(self.ids, kept)), list(compress(self.openings, kept))
        return Documents(ids, self.counts[kept], self.copies[kept], begun, self.positions[kept])
