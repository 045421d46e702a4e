"""How many documents mention each set of topics. Any share, of one topic or of several together, follows from that."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum
from typing import Self

import numpy as np

#: The numbers of the topics that one document mentions.
Themes = frozenset[int]


@dataclass(frozen=True, eq=False)
class Mentions:
    #: The documents that mention just these topics. After a split by other documents they need not be whole.
    counts: Mapping[Themes, float] = field(default_factory=dict)
    #: The documents that are empty or only a non-answer, such as "n/a". No share is of these.
    silent: int = 0

    @classmethod
    def of(cls, table: np.ndarray, numbers: Sequence[int], silent: int = 0) -> Self:
        """From a (documents, topics) table of whether each mentions each."""
        patterns, times = np.unique(table, axis=0, return_counts=True)
        themes = (frozenset(numbers[column] for column in np.flatnonzero(pattern).tolist()) for pattern in patterns)
        return cls(dict(zip(themes, times.tolist(), strict=True)), silent)

    def __add__(self, other: Self) -> Self:
        return self._gather([*self.counts.items(), *other.counts.items()], self.silent + other.silent)

    @property
    def answers(self) -> int:
        """The documents that the shares are of."""
        return round(sum(self.counts.values()))

    def count_each(self, numbers: Sequence[int]) -> np.ndarray:
        """(topics,): the documents that mention each."""
        terms = defaultdict(list)
        for themes, count in self.counts.items():
            for number in themes:
                terms[number].append(count)
        # Unlike a plain sum, this does not depend on the order, which a saved model does not keep.
        return np.array([fsum(terms[number]) for number in numbers])

    def share_each(self, numbers: Sequence[int]) -> np.ndarray:
        return self.count_each(numbers) / max(self.answers, 1)

    def share_with(self, numbers: Collection[int], least: int = 1) -> float:
        """The share of the documents that mention at least so many of these topics."""
        chosen = frozenset(numbers)
        total = fsum(count for themes, count in self.counts.items() if len(themes & chosen) >= least)
        return total / max(self.answers, 1)

    def renumber(self, changes: Mapping[int, int]) -> Self:
        """Topics that get one number are merged."""
        renamed = (frozenset(changes.get(number, number) for number in themes) for themes in self.counts)
        return self._gather(zip(renamed, self.counts.values(), strict=True), self.silent)

    def restrict(self, numbers: Collection[int]) -> Self:
        """The documents that mention any of these topics, as if they mentioned no others."""
        found = ((themes.intersection(numbers), count) for themes, count in self.counts.items())
        return self._gather(((themes, count) for themes, count in found if themes), 0)

    def keep(self, numbers: Collection[int]) -> Self:
        """All the documents, as if they mentioned none but these topics."""
        return self._gather(
            ((themes.intersection(numbers), count) for themes, count in self.counts.items()), self.silent
        )

    def split(self, parts: Sequence[int], seen: Self) -> Self:
        """The first of the `parts` had been the whole. Its documents divide among them as those `seen` do."""
        ways = seen.restrict(parts).counts
        total = sum(ways.values())
        if not total:
            return self
        counts = []
        for themes, count in self.counts.items():
            if parts[0] in themes:
                counts += [(themes - {parts[0]} | way, count * times / total) for way, times in ways.items()]
            else:
                counts.append((themes, count))
        return self._gather(counts, self.silent)

    def follow(self, before: Self, after: Self, factor: float, gone: Collection[int] = ()) -> Self:
        """Change as some documents did, each of which stands for so many. No mention stays of the topics `gone`."""
        kept = [(themes, count - factor * before.counts.get(themes, 0)) for themes, count in self.counts.items()]
        kept = [(themes, count) for themes, count in kept if count > 1e-9 and themes.isdisjoint(gone)]
        counts = [*kept, *((themes, factor * count) for themes, count in after.counts.items())]
        # Only a correction makes an answer of a non-answer.
        silent = max(self.silent + after.silent - before.silent, 0)
        scale = (self.answers + self.silent - silent) / max(fsum(count for _, count in counts), 1e-9)
        return self._gather(((themes, count * scale) for themes, count in counts), silent)

    @classmethod
    def _gather(cls, counts: Iterable[tuple[Themes, float]], silent: int) -> Self:
        totals: dict[Themes, float] = {}
        for themes, count in counts:
            totals[themes] = totals.get(themes, 0) + count
        return cls(totals, silent)
