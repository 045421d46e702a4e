"""Models that give a topic to each passage, and what those say of whole documents."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.ingest.passages import Passages, cut_passages
from puretopics.ingest.records import Batch
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC, Answers
from puretopics.model.tree import Level, Node


def units(model: Fitted, batch: Batch) -> Passages:
    """What has one topic each: the batch's passages if the model was fitted on passages, and else its documents."""
    return cut_passages(batch) if model.passages else Passages.whole(batch)


def unit_batches(model: Fitted, batches: Iterable[Batch]) -> Iterator[Batch]:
    """The same, for those who need not know the owners."""
    return (cut_passages(batch).batch if model.passages else batch for batch in batches)


@dataclass(frozen=True, eq=False)
class Reading:
    """What a model says of each row of a batch, whole or from its passages."""

    counts: csr_matrix
    #: From passages, the probabilities are the topics' shares of the row's known words.
    answers: Answers
    #: The passages' own reading and their owners, where the rows were read that way.
    parts: "tuple[Reading, np.ndarray] | None" = None

    @classmethod
    def whole(cls, model: Fitted, batch: Batch) -> "Reading":
        counts = model.vocabulary.encode(batch)
        return cls(counts, inference.answer(model, counts, batch.vectors))

    @classmethod
    def of(cls, model: Fitted, batch: Batch) -> "Reading":
        """A document has no topic if dropped topics fill more of it than any other does."""
        if not model.passages:
            return cls.whole(model, batch)
        passages = cut_passages(batch)
        parts, owners = cls.whole(model, passages.batch), passages.owners
        summing = csr_matrix((np.ones(len(owners), np.float32), (owners, np.arange(len(owners)))))
        sizes, placed = parts.sizes, parts.answers.rows != NO_TOPIC
        masses = summing @ (parts.answers.probabilities * (sizes * placed)[:, None])
        dropped = summing @ (sizes * parts.answers.dropped) > masses.max(1)
        found = masses.any(1) & ~dropped
        shares = np.where(found[:, None], masses, model.weights)
        answers = Answers(np.where(found, shares.argmax(1), NO_TOPIC), shares / shares.sum(1, keepdims=True), dropped)
        return cls(summing @ parts.counts, answers, (parts, owners))

    @property
    def sizes(self) -> np.ndarray:
        return self.counts @ np.ones(self.counts.shape[1])

    def proportions(self, model: Fitted) -> np.ndarray:
        return self.answers.probabilities if self.parts else inference.topic_proportions(model, self.counts)

    def place(self, level: Level, vectors: np.ndarray | None) -> tuple[list[Node | None], np.ndarray]:
        """Each row's node and its chance; from passages, the largest node on its main topic's branch and its share."""
        if self.parts is None:
            return level.place(self.counts, self.answers, vectors)
        parts, owners = self.parts
        nodes, chances = parts.place(level, None if vectors is None else vectors[owners])
        sizes = parts.sizes * (parts.answers.rows != NO_TOPIC)
        masses: list[dict[str, float]] = [defaultdict(float) for _ in self.answers.rows]
        for node, owner, mass in zip(nodes, owners, sizes * chances, strict=True):
            if node is not None:
                masses[owner][node.id] += mass
        on_branch = np.flatnonzero((parts.answers.rows == self.answers.rows[owners]) & (sizes > 0))
        best: list[Node | None] = [None] * len(masses)
        shares = np.zeros(len(masses))
        for at in on_branch:
            if (node := nodes[at]) and (mass := masses[owners[at]][node.id]) > shares[owners[at]]:
                best[owners[at]], shares[owners[at]] = node, mass
        return best, shares / np.maximum(np.bincount(owners, sizes), 1e-30)
