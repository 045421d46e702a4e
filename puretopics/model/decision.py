"""How an edited model decides among its topics, so that an edit moves no document of any other topic.

The topics are scored as they were fitted. Then each edit is replayed on the scores: a merged topic scores what
the best of its members does, and the best part of a split topic scores what the whole did. Needs numpy alone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from puretopics.mixture.stats import SufficientStats
from puretopics.records import Anchors, Topic


@dataclass(frozen=True, eq=False)
class Rivals:
    """Topics that are scored against each other."""

    numbers: tuple[int, ...]
    #: (topics,), and (words, topics) in float32: what one unit of a word adds to each topic's score.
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
        held = SufficientStats(stats.counts.astype(np.float32, copy=False), stats.documents)
        return cls(numbers, weights, evidence, stats.vectors, held, tuple(topic.anchors for topic in topics))

    def reweigh(self, added: np.ndarray) -> np.ndarray:
        """The weights after so many documents have joined each. Any beyond these rivals are new topics."""
        assert self.held is not None
        sizes = np.pad(self.weights * self.held.documents.sum(), (0, len(added) - len(self.weights)))
        sizes += np.maximum(added, 1e-9)
        return sizes / sizes.sum()


#: The parts of a split, the first of which has the number of the whole; or the numbers merged into the first.
Edit = Rivals | tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Decision:
    fitted: Rivals
    edits: tuple[Edit, ...] = ()
    #: True for edits made in format 2, where a document's passages were shared among the topics that were left.
    reshares_passages: bool = False

    def then(self, edit: Edit) -> Self:
        return replace(self, edits=(*self.edits, edit))

    @property
    def rivals(self) -> list[Rivals]:
        """The fitted topics, and then the parts of each split."""
        return [self.fitted, *(edit for edit in self.edits if isinstance(edit, Rivals))]

    def replay(self, score: Callable[[Rivals], np.ndarray], *, additive: bool = False) -> dict[int, np.ndarray]:
        """Each topic's (documents,) scores by its number, given the (documents, topics) scores of any rivals.

        If `additive`, the scores are logs of probabilities, and those of a topic's members or parts add up to its own.
        """
        pool = np.logaddexp.reduce if additive else np.maximum.reduce
        found = dict(zip(self.fitted.numbers, score(self.fitted).T, strict=True))
        for edit in self.edits:
            if isinstance(edit, Rivals):
                parts = score(edit).T
                parts = parts + (found[edit.numbers[0]] - pool(parts))
                found.update(zip(edit.numbers, parts, strict=True))
            else:
                found[edit[0]] = pool([found.pop(number) for number in edit])
        return found
