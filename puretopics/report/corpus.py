"""What a report keeps from its one pass over the documents."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.columns import column_values, match_column
from puretopics.ingest.read.notices import listed, quoted
from puretopics.ingest.records import Batch
from puretopics.model import inference
from puretopics.model.documents import Documents
from puretopics.model.fitted import Fitted

EXCERPT_CHARACTERS = 280
_BAG_WORDS = 20
_BLOCK = 20_000
_MORE = "\N{NO-BREAK SPACE}…"


@dataclass(frozen=True)
class Corpus:
    documents: Documents
    #: (documents,): each one's likeliest topic, or `NO_TOPIC`.
    topics: np.ndarray
    #: How each document begins; "" if it came as counts.
    openings: list[str]
    #: Each document's value in the column asked for, if one was.
    values: list[str]
    words: list[str]

    def excerpt(self, at: int) -> str:
        """Counts have no beginning, so their commonest words stand for them."""
        if self.openings[at]:
            return self.openings[at]
        row = self.documents.counts[at]
        order = np.argsort(-row.data, kind="stable")
        terms = [f"{self.words[row.indices[i]]} ×{row.data[i]:g}" for i in order[:_BAG_WORDS]]
        return ", ".join(terms) + _MORE * (len(order) > _BAG_WORDS)


def read_corpus(model: Fitted, batches: Iterable[Batch], by: str | None) -> Corpus:
    openings: list[str] = []
    values: list[str] = []
    columns: dict[str, None] = {}

    def noted() -> Iterator[Batch]:
        for batch in batches:
            openings.extend(_openings(batch))
            columns.update(dict.fromkeys(batch.metadata))
            if by is not None:
                values.extend(column_values(batch, by))
            yield batch

    documents = Documents.of(noted(), model.vocabulary)
    if not documents.ids:
        raise PureTopicsError("The input holds no documents to report on. Give it at least one.")
    if by is not None and match_column(by, columns) is None:
        remedy = (
            f"Besides text and id, the input has: {listed(columns)}."
            if columns
            else "The input has no columns besides text and id. Give a table that has it, or leave --by out."
        )
        raise PureTopicsError(f"There is no column {quoted(by)} to group by. {remedy}")
    blocks = (documents.counts[first : first + _BLOCK] for first in range(0, len(openings), _BLOCK))
    topics = [inference.best_topics(block, inference.probabilities(model, block)) for block in blocks]
    return Corpus(documents, np.concatenate(topics), openings, values, model.words)


def _openings(batch: Batch) -> Iterable[str]:
    if batch.texts is not None:
        return map(_opening, batch.texts)
    if batch.tokens is not None:
        return (_opening(" ".join(tokens[:EXCERPT_CHARACTERS])) for tokens in batch.tokens)
    return [""] * len(batch)


def _opening(text: str) -> str:
    """On one line, and cut between words where the script has spaces."""
    text = text.strip()
    head = " ".join(text[: 4 * EXCERPT_CHARACTERS].split())
    if len(head) <= EXCERPT_CHARACTERS:
        return head + _MORE * (len(text) > 4 * EXCERPT_CHARACTERS)
    space = head.rfind(" ", EXCERPT_CHARACTERS - 30, EXCERPT_CHARACTERS + 1)
    return head[: space if space > 0 else EXCERPT_CHARACTERS] + _MORE
