"""What a report keeps from its one pass over the input. A large corpus lies on disk."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.openings import MORE, openings
from puretopics.ingest.read.columns import column_values
from puretopics.ingest.records import Batch
from puretopics.model import inference
from puretopics.model.documents import Block, Documents, Spool
from puretopics.model.fitted import Fitted
from puretopics.model.passages import units
from puretopics.model.tree import Level, depth
from puretopics.report.outline import Outline

EXCERPT_CHARACTERS = 280
_BAG_WORDS = 20


@dataclass(frozen=True)
class Placed:
    """A block of documents, and where each belongs."""

    block: Block
    #: (documents,): the index of each one's deepest section, and the row of its second likeliest topic; or -1.
    sections: np.ndarray
    runners_up: np.ndarray
    #: Each one's text or excerpt, which is "" if it came as counts; and the values of each column asked for.
    texts: list[str]
    values: list[list[str]]


class Corpus:
    def __init__(self, model: Fitted, outline: Outline, by: Sequence[str], *, whole_texts: bool) -> None:
        self._model, self._by, self.whole_texts = model, by, whole_texts
        self._outline, self._deepest = outline, Level(model, depth(model))
        self._indices = {section.id: section.index for section in outline.sections}
        self._spool = Spool()
        #: The documents whose deepest section each is, and last those with none.
        self._ends = np.zeros(len(outline.sections) + 1, int)
        self.documents = Documents(model.vocabulary)
        #: The non-zero counts, and the documents of dropped topics.
        self.entries = self.dropped = 0
        #: The documents read. For a model of passages, all else here counts passages.
        self.owners = 0

    def read(self, batches: Iterable[Batch]) -> "Corpus":
        for batch in batches:
            self._add(units(self._model, batch).batch)
            self.owners += len(batch)
        if not len(self):
            raise PureTopicsError("The input holds no documents to report on. Give it at least one.")
        return self

    def __len__(self) -> int:
        return len(self.documents)

    def __iter__(self) -> Iterator[Placed]:
        return (Placed(block, *rest) for block, rest in zip(self.documents, self._spool, strict=True))

    @property
    def sizes(self) -> list[int]:
        """The documents in each section."""
        return [int(self._ends[section.index : section.end].sum()) for section in self._outline.sections]

    @property
    def unassigned(self) -> int:
        return int(self._ends[-1])

    def text(self, placed: Placed, at: int) -> str:
        """Counts have no text, so their commonest words stand for them."""
        if placed.texts[at]:
            return placed.texts[at]
        counts = placed.block.counts
        span = slice(*counts.indptr[at : at + 2])
        columns, values = counts.indices[span], counts.data[span]
        order = np.argsort(-values, kind="stable")[: None if self.whole_texts else _BAG_WORDS]
        terms = [f"{self._model.words[columns[i]]} ×{values[i]:g}" for i in order]
        return ", ".join(terms) + MORE * (len(values) > len(order))

    def _add(self, batch: Batch) -> None:
        counts = self.documents.add(batch)
        answers = inference.answer(self._model, counts, batch.vectors)
        nodes = self._deepest.place(counts, answers, batch.vectors)[0]
        sections = np.array([self._indices[node.id] if node else -1 for node in nodes], np.int32)
        others = np.where(np.arange(len(self._model)) == answers.rows[:, None], -1, answers.probabilities)
        runners_up = np.where((sections >= 0) & (len(self._model) > 1), others.argmax(1), -1).astype(np.int32)
        if self.whole_texts and batch.counts is None:
            texts = batch.texts or [" ".join(tokens) for tokens in batch.tokens or ()]
        else:
            texts = list(openings(batch, EXCERPT_CHARACTERS))
        self._spool.append(sections, runners_up, texts, [column_values(batch, name) for name in self._by])
        np.add.at(self._ends, sections, 1)
        self.entries += counts.nnz
        self.dropped += int(answers.dropped.sum())
