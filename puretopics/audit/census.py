"""The documents that an audit is of, with the topics that the model gives them; and a random sample of them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.advice import Setting
from puretopics.documents.blocks import Block, sum_to_documents
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import column_values
from puretopics.ingest.records import Batch
from puretopics.ingest.units import Unit
from puretopics.model.corrections import BLANK, hash_texts
from puretopics.model.fitted import Fitted
from puretopics.notices import Notify, counted
from puretopics.options import require_whole
from puretopics.taxonomy.codes import parse_cell
from puretopics.taxonomy.knowledge import find_examples


@dataclass(frozen=True, eq=False)
class Census:
    """Every array has a row for each document that says something."""

    model: Fitted
    #: Each one's place in the input, from 0.
    places: np.ndarray
    #: (documents, topics + 1): 1 for each topic that the model gives it, or else in the last column.
    found: csr_matrix
    #: Whether it taught the model. For each that did, in order, a row like those of `found` with what it taught.
    taught: np.ndarray
    lessons: csr_matrix
    #: How many documents were left out because they say nothing.
    silent: int

    @classmethod
    def of(cls, documents: Documents) -> Self:
        model = documents.model
        speaking = []
        taught = []
        found = []
        lessons = []
        for units in documents:
            block = sum_to_documents(model, units)
            batch = block.source()
            topics = _find_topics(model, block)
            hashes = hash_texts(batch)
            speaks = block.answered & (topics.any(1) | (hashes != BLANK))
            has_taught = _find_taught(model, batch, hashes) & speaks
            speaking.append(speaks)
            taught.append(has_taught[speaks])
            found.append(_with_no_topic(topics[speaks]))
            is_example = has_taught & ~block.answers.corrected
            lessons.append(_with_no_topic(_recall_examples(model, batch, is_example, topics)[has_taught]))
        if not any(speaks.any() for speaks in speaking):
            raise PureTopicsError("The input holds no document with any text, so there is nothing to audit.")
        speaks = np.concatenate(speaking)
        places = np.flatnonzero(speaks)
        return cls(
            model, places, vstack(found, "csr"), np.concatenate(taught), vstack(lessons, "csr"), int((~speaks).sum())
        )

    def __len__(self) -> int:
        return len(self.places)

    def describe_silent(self) -> str:
        cause = "no text or only a non-answer" if self.model.unit is Unit.SENTENCE else "no text"
        return f"Left out {counted(self.silent, 'document')} with {cause}."

    def draw(self, size: int, seed: int, notify: Notify) -> list[int]:
        """Places in the input, in a random order: any first so many are a sample too, and a larger one begins alike.

        Once more rows have taught the model, the seed gives another sample. The old one, less its corrected rows,
        would be those that the model had right.
        """
        require_whole(size, 1, Setting("sample"))
        require_whole(seed, 0, Setting("seed"))
        eligible = self.places[~self.taught]
        if not len(eligible):
            raise PureTopicsError("Every document taught the model, so none can test it. Give other documents.")
        if self.silent:
            notify(self.describe_silent())
        if self.taught.any():
            notify(f"Left out {counted(int(self.taught.sum()), 'document')} that taught the model.")
        if size > len(eligible):
            notify(f"There are only {len(eligible):,} to draw from, so the sample has them all.")
        random = np.random.default_rng([seed, len(self.model.corrections.teachers)])
        return random.permutation(eligible)[:size].tolist()


def _find_topics(model: Fitted, block: Block) -> np.ndarray:
    """(documents, topics). A document of several passages has its main topic, as in `assign`."""
    if model.unit is Unit.SENTENCE:
        return block.find_mentions()
    return block.answers.rows[:, None] == np.arange(len(model))


def _find_taught(model: Fitted, batch: Batch, hashes: np.ndarray) -> np.ndarray:
    """(documents,). A model from before examples were recorded knows only their column."""
    if model.corrections.teachers or model.request.examples_column is None:
        return model.corrections.find_taught(hashes)
    return find_examples(batch, model.request.examples_column)


def _with_no_topic(topics: np.ndarray) -> csr_matrix:
    return csr_matrix(np.c_[topics, ~topics.any(1)], dtype=np.float32)


def _recall_examples(model: Fitted, batch: Batch, is_example: np.ndarray, topics: np.ndarray) -> np.ndarray:
    """`topics`, with those that the examples were given, where the input still has them under the model's names."""
    if model.request.examples_column is None:
        return topics
    cells = column_values(batch, model.request.examples_column)
    recalled = topics.copy()
    for row in np.flatnonzero(is_example):
        try:
            given = parse_cell(model, cells[row])
        except PureTopicsError:  # The fit read the column by other rules. The model's answer is the next best.
            continue
        if given is not None and all(isinstance(topic, int) for topic in given):
            recalled[row] = np.isin(model.numbers, given)
    return recalled
