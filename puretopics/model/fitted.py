"""Everything that a fit leaves behind. Needs numpy alone, so that looking at a model is quick."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from puretopics.records import CoinProblem

if TYPE_CHECKING:
    from puretopics.ingest.text import Vocabulary


@dataclass(frozen=True)
class Sums:
    """Sums over the documents seen so far. Updates add to them, and intervals come from them."""

    #: (topics, words): each topic's share of the counts, plain and as the votes use them.
    counts: np.ndarray
    voting_counts: np.ndarray
    #: (topics, words) and (topics,): the summed squared scores of each word's probability and each weight.
    word_information: np.ndarray
    weight_information: np.ndarray
    #: (topics,): each topic's share of the documents. (words,): the documents that hold each word.
    documents: np.ndarray
    holders: np.ndarray

    def arrays(self) -> dict[str, np.ndarray]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def reordered(self, order: np.ndarray) -> Sums:
        by_topic = {name: array[order] for name, array in self.arrays().items() if name != "holders"}
        return replace(self, **by_topic)


@dataclass(frozen=True)
class Choice:
    """Why this number of topics was chosen."""

    reason: str
    #: What the scores measure, and (k, score) for each candidate, the chosen one first.
    measure: str
    candidates: tuple[tuple[int, float], ...]


@dataclass(frozen=True, eq=False)
class Fitted:
    #: The vocabulary as `Vocabulary.to_json` gives it.
    wording: dict[str, Any]
    #: (topics, words) in float32; `topic_word` is the same with rows that sum to 1 in float64.
    distributions: np.ndarray
    weights: np.ndarray
    #: (words, topics): what one unit of a word adds to each topic's score.
    evidence: np.ndarray
    coins: tuple[CoinProblem, ...]
    sums: Sums
    mode: str
    refined: bool
    #: How many dimensions the topics span: fewer than their number if they are linearly dependent.
    rank: int
    #: All documents read, with or without a known word.
    documents: int
    seed: int
    #: What the fit did beyond the usual, and what it could not do.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    choice: Choice | None = None
    text_columns: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def words(self) -> list[str]:
        return self.wording["words"]

    @property
    def robust(self) -> bool:
        return self.mode == "robust"

    @cached_property
    def vocabulary(self) -> Vocabulary:
        from puretopics.ingest.text import Vocabulary

        return Vocabulary.from_json(self.wording)

    @cached_property
    def topic_word(self) -> np.ndarray:
        table = self.distributions.astype(float)
        return table / table.sum(1, keepdims=True)

    @cached_property
    def frequency(self) -> np.ndarray:
        """(words,): each word's share of the corpus."""
        totals = self.sums.counts.sum(0, dtype=float)
        return totals / totals.sum()
