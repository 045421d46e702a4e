"""How an edited model decides among its topics, so that an edit moves no document of any other topic.

The topics are scored as they were fitted. Then each edit is replayed on the scores: a merged topic scores what
the best of its members does, and the best part of a split topic scores what the whole did. Needs numpy alone.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Rivals:
    """Topics that are scored against each other."""

    numbers: tuple[int, ...]
    #: (topics,), and (words, topics) in float32: what one unit of a word adds to each topic's score.
    weights: np.ndarray
    evidence: np.ndarray
    #: (topics, width): the sums of their documents' vectors, if the model uses vectors.
    vectors: np.ndarray | None = None


#: The parts of a split, the first of which has the number of the whole; or the numbers merged into the first.
Edit = Rivals | tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Decision:
    fitted: Rivals
    edits: tuple[Edit, ...] = ()

    def then(self, edit: Edit) -> "Decision":
        return Decision(self.fitted, (*self.edits, edit))

    def scores(self, score: Callable[[Rivals], np.ndarray]) -> dict[int, np.ndarray]:
        """Each topic's (documents,) scores by its number, given the (documents, topics) scores of any rivals."""
        found = dict(zip(self.fitted.numbers, score(self.fitted).T, strict=True))
        for edit in self.edits:
            if isinstance(edit, Rivals):
                parts = score(edit)
                parts += found[edit.numbers[0]][:, None] - parts.max(1, keepdims=True)
                found.update(zip(edit.numbers, parts.T, strict=True))
            else:
                found[edit[0]] = np.max([found.pop(number) for number in edit], axis=0)
        return found
