"""A model's vocabulary, which counts new documents without the repeated matter that the fit discounted."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.text import Vocabulary


@dataclass(frozen=True)
class DiscountingVocabulary(Vocabulary):
    repeats: Repeats = Repeats()

    @classmethod
    def of(cls, saved: dict[str, Any], repeats: Repeats) -> "DiscountingVocabulary":
        plain = Vocabulary.from_json(saved)
        return cls(**{field.name: getattr(plain, field.name) for field in fields(plain)}, repeats=repeats)

    def encode(self, batch: Batch) -> csr_matrix:
        return self.encode_with_copies(batch)[0]

    def encode_with_copies(self, batch: Batch) -> tuple[csr_matrix, np.ndarray]:
        """The counts, and whether each document is a copy."""
        if not self.repeats or batch.counts is not None:
            return super().encode(batch), np.zeros(len(batch), bool)
        from puretopics.ingest.repeats.cutting import ORIGINAL, discount

        batch, result = discount(batch, self.repeats)
        return super().encode(batch), result.copies != ORIGINAL
