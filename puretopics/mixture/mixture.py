"""Topics with their statistics, and the edits that need no documents."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Self, TypeVar

import numpy as np

from puretopics.mixture.stats import Additive, Rows
from puretopics.records import CoinProblem, Topic

Stats = TypeVar("Stats", bound=Additive)
Other = TypeVar("Other", bound=Additive)


@dataclass(frozen=True, eq=False)
class Mixture(Generic[Stats]):
    """Topics are given by their rows. A number is never used twice."""

    topics: tuple[Topic, ...]
    stats: Stats
    next_number: int

    @classmethod
    def numbered(cls, coins: Sequence[CoinProblem], stats: Stats) -> Self:
        """Topics without names, numbered from 0."""
        return cls(tuple(Topic(number, problem) for number, problem in enumerate(coins)), stats, len(coins))

    def __len__(self) -> int:
        return len(self.topics)

    def with_stats(self, stats: Other) -> "Mixture[Other]":
        return Mixture(self.topics, stats, self.next_number)

    def anchors(self, words: int) -> np.ndarray | None:
        """(words, topics): what the words by which the user knows a topic add to its score; None if there are none."""
        if not any(topic.anchors for topic in self.topics):
            return None
        table = np.zeros((words, len(self)), np.float32)
        for row, topic in enumerate(self.topics):
            table[[column for column, _ in topic.anchors], row] = [weight for _, weight in topic.anchors]
        return table

    def take(self, rows: Rows) -> Self:
        return type(self)(tuple(self.topics[row] for row in rows), self.stats.take(rows), self.next_number)

    def joined(self, other: Self | None) -> Self:
        """These topics, and then the other's."""
        if other is None:
            return self
        stats = self.stats.map(lambda first, second: np.concatenate([first, second]), other.stats)
        return type(self)(self.topics + other.topics, stats, max(self.next_number, other.next_number))

    def merge(self, groups: Sequence[Rows]) -> Self:
        """One topic for each group, which keeps the record of the group's first."""
        return type(self)(tuple(self.topics[group[0]] for group in groups), self.stats.merged(groups), self.next_number)

    def split(self, rows: Rows, parts: Stats, coins: Sequence[CoinProblem]) -> Self:
        """Take a part out of each of these topics. The parts become new topics, after the others."""
        born = tuple(
            Topic(self.next_number + place, problem, parent=self.topics[row].number)
            for place, (row, problem) in enumerate(zip(rows, coins, strict=True))
        )

        def divide(whole: np.ndarray, some: np.ndarray) -> np.ndarray:
            rest = whole.copy()
            np.subtract.at(rest, np.asarray(rows, int), some)
            return np.concatenate([rest, some])

        return type(self)(self.topics + born, self.stats.map(divide, parts).clipped(), self.next_number + len(born))
