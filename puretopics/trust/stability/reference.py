"""The model's topics as sets of a pool's units, in the form in which refits can fairly be asked for them.

A refit knows nothing of edits. So it has as many topics as were fitted, dropped ones among them; a split is made
again in it; a merged topic may come back in pieces; and corrections are set aside. No edit then changes the figures
of a topic that it did not touch.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from puretopics.model.decision import Decision, Judge, Lesson, Newcomers, Rivals
from puretopics.model.fitted import Fitted
from puretopics.model.judging import ShardJudge
from puretopics.trust.stability.pool import Pool

_BLOCK = 10_000
#: The score of a topic that only corrections made, which no unit then has.
_NEVER = -1e9


class Division(NamedTuple):
    """A split that a person asked for."""

    #: (units,): whether each was in the topic.
    members: np.ndarray
    parts: int


@dataclass(frozen=True, eq=False)
class Reference:
    #: (units,): the number of each one's topic without the corrections, be it a dropped one; and with them.
    labels: np.ndarray
    corrected: np.ndarray
    #: The sizes of the topics that were fitted, or added by updates.
    fitted_sizes: np.ndarray
    divisions: tuple[Division, ...]
    #: The numbers of the topics that came from merges, from splits, and from corrections alone.
    merged: frozenset[int]
    parts: frozenset[int]
    taught: frozenset[int]

    @classmethod
    def of(cls, model: Fitted, pool: Pool) -> Self:
        decision = model.deciding
        additions = tuple(edit for edit in decision.edits if isinstance(edit, Newcomers))
        numbers = [*decision.fitted.numbers, *(number for edit in additions for number in edit.numbers)]
        unedited = _label(model, replace(decision, edits=additions), pool)
        divisions = []
        for place, edit in enumerate(decision.edits):
            if isinstance(edit, Rivals):
                before = _label(model, replace(decision, edits=decision.edits[:place]), pool)
                divisions.append(Division(before == edit.numbers[0], len(edit.numbers)))
        return cls(
            _label(model, decision, pool),
            pool.answers,
            np.bincount(unedited, minlength=max(numbers) + 1)[numbers],
            tuple(divisions),
            *trace_origins(decision),
        )

    def find_members(self, number: int) -> np.ndarray:
        """(units,): whether each is of this topic."""
        return (self.corrected if number in self.taught else self.labels) == number


def trace_origins(decision: Decision) -> tuple[frozenset[int], frozenset[int], frozenset[int]]:
    """The topics that were last merged; those that hold a part of a split; and those that only corrections made."""
    merged: set[int] = set()
    parts: set[int] = set()
    taught: set[int] = set()
    for edit in decision.edits:
        if isinstance(edit, Lesson):
            taught.update(edit.born)
        elif isinstance(edit, Rivals):
            merged.discard(edit.numbers[0])
            parts.update(edit.numbers)
            if edit.numbers[0] in taught:
                taught.update(edit.numbers)
        elif isinstance(edit, tuple):
            merged.add(edit[0])
            if parts.intersection(edit):
                parts.add(edit[0])
            if not taught.issuperset(edit):
                taught.discard(edit[0])
    return frozenset(merged), frozenset(parts), frozenset(taught)


@dataclass(frozen=True)
class _Untaught:
    """A `Judge` for whom lessons change nothing."""

    judge: Judge

    def score(self, rivals: Rivals) -> np.ndarray:
        return self.judge.score(rivals)

    def teach(self, lesson: Lesson, earlier: np.ndarray) -> np.ndarray:
        return np.pad(earlier, [(0, 0), (0, len(lesson.born))], constant_values=_NEVER)


def _label(model: Fitted, decision: Decision, pool: Pool) -> np.ndarray:
    labels = []
    for first in range(0, len(pool), _BLOCK):
        shard = pool.make_shard(slice(first, first + _BLOCK))
        scores = decision.replay(_Untaught(ShardJudge.of(model, shard)))
        numbers = sorted(scores)
        labels.append(np.array(numbers)[np.argmax([scores[number] for number in numbers], axis=0)])
    return np.concatenate(labels)
