"""What documents add up to when they are shared out among topics. Needs numpy alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

#: Topics, by their places in the tables.
Rows = Sequence[int] | np.ndarray


@dataclass(frozen=True, eq=False)
class Additive:
    """Sums over documents. Every field has a row a topic, so topics are merged and split row by row."""

    def arrays(self) -> dict[str, np.ndarray]:
        """The fields that are there, by name."""
        return {field.name: array for field in fields(self) if (array := getattr(self, field.name)) is not None}

    def map(self, function: Callable[..., np.ndarray], *others: Self) -> Self:
        """Apply a function to each field of these and the others. A field that only some have is zero in the rest."""
        everyone = [stats.arrays() for stats in (self, *others)]
        shapes = {name: array.shape[1:] for arrays in everyone for name, array in arrays.items()}
        for arrays in everyone:
            for name in shapes.keys() - arrays.keys():
                arrays[name] = np.zeros((len(arrays["documents"]), *shapes[name]))
        changed: dict[str, Any] = {name: function(*(arrays[name] for arrays in everyone)) for name in shapes}
        return replace(self, **changed)

    def clipped(self) -> Self:
        """Without the counts below zero that rounding leaves."""
        clipped: dict[str, Any] = {name: np.maximum(a, 0) for name, a in self.arrays().items() if name != "vectors"}
        return replace(self, **clipped)

    def __add__(self, other: Self) -> Self:
        return self.map(np.add, other)

    def __sub__(self, part: Self) -> Self:
        return self.map(np.subtract, part).clipped()

    def __mul__(self, factor: float) -> Self:
        return self.map(lambda array: array * factor)

    def take(self, rows: Rows) -> Self:
        return self.map(lambda array: array[np.asarray(rows, int)])

    def padded(self, topics: int) -> Self:
        """With empty topics after these."""
        return self.map(lambda array: np.pad(array, [(0, topics - len(array))] + [(0, 0)] * (array.ndim - 1)))

    def merged(self, groups: Sequence[Rows]) -> Self:
        """One row for each group of topics."""
        return self.map(lambda array: np.stack([array[list(group)].sum(0) for group in groups]))


@dataclass(frozen=True, eq=False)
class SufficientStats(Additive):
    """All that EM needs."""

    #: (topics, words), in the likelihood's weighting.
    counts: np.ndarray
    #: (topics,)
    documents: np.ndarray
    #: (topics, width): the sum of the documents' vectors, if they are used.
    vectors: np.ndarray | None = None
    #: (topics, strata): how much of the counts came from each stratum, if the topics run across any.
    stratum_tokens: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Sums(Additive):
    """All that a model keeps of its documents. Updates add to them, and intervals come from them."""

    #: (topics, words): each topic's share of the counts, plain and in the likelihood's weighting.
    counts: np.ndarray
    weighted_counts: np.ndarray
    #: (topics, words) and (topics,): the summed squared scores of each word's probability and each weight.
    word_information: np.ndarray
    weight_information: np.ndarray
    #: (topics,)
    documents: np.ndarray
    #: (topics, width): the sum of the documents' vectors, if they are used.
    vectors: np.ndarray | None = None
    #: (topics,): those of the `documents` that are copies, if any are. They count in shares, and in no other sum.
    copies: np.ndarray | None = None
    #: As in `SufficientStats`, of the weighted counts.
    stratum_tokens: np.ndarray | None = None

    @property
    def originals(self) -> np.ndarray:
        return self.documents if self.copies is None else np.maximum(self.documents - self.copies, 0)

    @property
    def mean_length(self) -> float:
        """In known words a document."""
        return float(self.counts.sum(dtype=float) / max(self.originals.sum(), 1))

    def sufficient(self) -> SufficientStats:
        """The part that EM needs."""
        return SufficientStats(self.weighted_counts.astype(float), self.originals, self.vectors, self.stratum_tokens)

    def widened(self, words: int) -> Self:
        """With zeros for new words, which follow the old ones."""
        names = "counts", "weighted_counts", "word_information"
        more = [(0, 0), (0, words - self.counts.shape[1])]
        return replace(self, **{name: np.pad(getattr(self, name), more) for name in names})
