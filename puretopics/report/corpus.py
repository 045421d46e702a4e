"""What a report keeps from its one pass over the documents."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.openings import MORE
from puretopics.ingest.openings import openings as openings_of
from puretopics.ingest.read.columns import column_values, match_column
from puretopics.ingest.read.notices import listed, quoted
from puretopics.ingest.records import Batch
from puretopics.model import inference
from puretopics.model.documents import Documents
from puretopics.model.fitted import Fitted

EXCERPT_CHARACTERS = 280
_BAG_WORDS = 20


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
        return ", ".join(terms) + MORE * (len(order) > _BAG_WORDS)


def read_corpus(model: Fitted, batches: Iterable[Batch], by: str | None) -> Corpus:
    openings: list[str] = []
    values: list[str] = []
    columns: dict[str, None] = {}

    def noted() -> Iterator[Batch]:
        for batch in batches:
            openings.extend(openings_of(batch, EXCERPT_CHARACTERS))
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
    return Corpus(documents, inference.best_rows(model, documents.counts), openings, values, model.words)
