"""How an edited model decides among its topics, so that an edit moves no document of any other topic.

The topics are scored as they were fitted. Then each edit is replayed on the scores: a merged topic scores what
the best of its members does, and the best part of a split topic scores what the whole did. A lesson shares the
score of several topics out again, and newcomers are measured against them all. Needs numpy alone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from puretopics.mixture.stats import SufficientStats
from puretopics.records import Anchors, Topic


def hold(stats: SufficientStats) -> SufficientStats:
    """As `Rivals.held` has them."""
    return replace(stats, counts=stats.counts.astype(np.float32, copy=False), vectors=None)


@dataclass(frozen=True, eq=False)
class Rivals:
    """Topics that are scored against each other."""

    numbers: tuple[int, ...]
    #: (topics,), and (words, topics) in float32: what one unit of a word adds to each topic's score. The model's
    #: later words, if it has more, are ignored.
    weights: np.ndarray
    evidence: np.ndarray
    #: (topics, width): the sums of their documents' vectors, if the model uses vectors.
    vectors: np.ndarray | None = None
    #: Their weighted counts and their documents, which an update adds to. A file of format 2 lacks them.
    held: SufficientStats | None = None
    anchors: tuple[Anchors, ...] = ()

    @classmethod
    def of(cls, topics: Sequence[Topic], weights: np.ndarray, evidence: np.ndarray, stats: SufficientStats) -> Self:
        numbers = tuple(topic.number for topic in topics)
        return cls(numbers, weights, evidence, stats.vectors, hold(stats), tuple(topic.anchors for topic in topics))

    def reweigh(self, added: np.ndarray) -> np.ndarray:
        """The weights after so many documents have joined each. Any beyond these rivals are new topics."""
        assert self.held is not None
        sizes = np.pad(self.weights * self.held.documents.sum(), (0, len(added) - len(self.weights)))
        sizes += np.maximum(added, 1e-9)
        return sizes / sizes.sum()


@dataclass(frozen=True, eq=False)
class Lesson:
    """What corrections taught: a logistic regression on a document's words, its vector and its earlier chances."""

    #: The topics that it decides among. Those that it made come last.
    numbers: tuple[int, ...]
    #: (earlier topics, topics): where the documents of each earlier topic belong, as far as that alone tells.
    translation: np.ndarray
    #: What the log of that counts.
    say: float
    #: (topics,); (words, topics), as in `Rivals`; and (topics, width), if it learnt from vectors.
    bias: np.ndarray
    evidence: np.ndarray
    vectors: np.ndarray | None
    #: The hashes of the texts that it was learnt from.
    texts: frozenset[int] = frozenset()
    #: The earlier topics that the person replaced with their own.
    replaced: frozenset[int] = frozenset()

    @property
    def earlier(self) -> tuple[int, ...]:
        return self.numbers[: len(self.translation)]

    @property
    def born(self) -> tuple[int, ...]:
        return self.numbers[len(self.translation) :]


@dataclass(frozen=True, eq=False)
class Newcomers:
    """Topics that were added while the others were left as they were. They only take a document from all of those."""

    #: The others, as the update would have made them; and then the new topics.
    rivals: Rivals
    count: int

    @property
    def numbers(self) -> tuple[int, ...]:
        return self.rivals.numbers[-self.count :]


#: `Rivals` are the parts of a split, the first of which has the number of the whole. A tuple has the numbers that were
#: merged into the first.
Edit = Rivals | Lesson | Newcomers | tuple[int, ...]


class Judge(Protocol):
    """Gives some documents' (documents, topics) scores."""

    def score(self, rivals: Rivals) -> np.ndarray: ...

    def teach(self, lesson: Lesson, earlier: np.ndarray) -> np.ndarray:
        """`earlier` has their scores for the lesson's earlier topics."""


class ByWeight:
    """The judge of one document of which nothing is known."""

    def score(self, rivals: Rivals) -> np.ndarray:
        return np.log(rivals.weights)[None]

    def teach(self, lesson: Lesson, earlier: np.ndarray) -> np.ndarray:
        return np.log(np.exp(earlier) @ lesson.translation)


@dataclass(frozen=True, eq=False)
class Decision:
    fitted: Rivals
    edits: tuple[Edit, ...] = ()
    #: True for edits made in format 2, where a document's passages were shared among the topics that were left.
    reshares_passages: bool = False

    def then(self, edit: Edit) -> Self:
        return replace(self, edits=(*self.edits, edit))

    @property
    def lessons(self) -> list[Lesson]:
        return [edit for edit in self.edits if isinstance(edit, Lesson)]

    @property
    def newcomers(self) -> list[Newcomers]:
        return [edit for edit in self.edits if isinstance(edit, Newcomers)]

    @property
    def taught(self) -> frozenset[int]:
        """The hashes of the texts that its lessons were learnt from."""
        return frozenset().union(*(lesson.texts for lesson in self.lessons))

    @property
    def replaced(self) -> frozenset[int]:
        """As in the last lesson."""
        return self.lessons[-1].replaced if self.lessons else frozenset()

    def find_owners(self) -> set[int]:
        """The topics whose bounds are the owner's: merged, or made by corrections, and not split since."""
        numbers: set[int] = set()
        for edit in self.edits:
            if isinstance(edit, Rivals):
                numbers.discard(edit.numbers[0])
            elif isinstance(edit, Lesson):
                numbers.update(edit.born)
            elif isinstance(edit, tuple):
                numbers.add(edit[0])
        return numbers

    def replay(self, judge: Judge, *, additive: bool = False) -> dict[int, np.ndarray]:
        """Each topic's (documents,) scores by its number.

        If `additive`, the scores are logs of probabilities, and those of a topic's members or parts add up to its own.
        """
        pool: Callable[..., np.ndarray] = np.logaddexp.reduce if additive else np.maximum.reduce
        found = dict(zip(self.fitted.numbers, judge.score(self.fitted).T, strict=True))
        for edit in self.edits:
            if isinstance(edit, Rivals):
                parts = judge.score(edit).T
                parts = parts + (found[edit.numbers[0]] - pool(parts))
            elif isinstance(edit, Lesson):
                earlier = np.stack([found[number] for number in edit.earlier])
                parts = judge.teach(edit, earlier.T).T
                parts = parts + (pool(earlier) - pool(parts))
            elif isinstance(edit, Newcomers):
                contest = judge.score(edit.rivals).T
                parts = contest[-edit.count :] + (pool(list(found.values())) - pool(contest[: -edit.count]))
            else:
                found[edit[0]] = pool([found.pop(number) for number in edit])
                continue
            found.update(zip(edit.numbers, parts, strict=True))
        return found
