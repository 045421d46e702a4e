"""One row of answers for each document, a batch at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.columns import column_values, match_column
from puretopics.ingest.read.notices import listed, quoted
from puretopics.ingest.records import Batch
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.model.names import names as model_names
from puretopics.model.tree import Level
from puretopics.shards.threads import Threads

Columns = dict[str, list[Any]]


@dataclass(frozen=True)
class Extras:
    """Columns beyond id, topic and probability."""

    proportions: bool = False
    explain: bool = False
    #: Columns of the input to carry through.
    keep: tuple[str, ...] = ()
    #: Whether to add the topic's name, which is done anyway once the owner has named one.
    names: bool = False
    #: The level of the tree: -1 for groups, and from 1 for subtopics.
    level: int = 0

    def with_names(self, model: Fitted) -> bool:
        return bool(self.names or self.level) or any(topic.named_by_owner for topic in model.topics)


def column_names(model: Fitted, extras: Extras) -> list[str]:
    names = ["id", "topic", "probability"]
    names += [f"topic_{topic}" for topic in model.numbers] if extras.proportions else []
    names += ["deciding_words"] if extras.explain else []
    for name in extras.keep:
        while name in names:
            name = f"input_{name}"
        names.append(name)
    if extras.with_names(model):  # A kept column has had this name for longer, and keeps it.
        names.append("topic_name" if "name" in names else "name")
    return names


def assignments(model: Fitted, batches: Iterable[Batch], extras: Extras, jobs: int | None) -> Iterator[Columns]:
    """A document with no topic gets None for its topic, its probability and its proportions."""
    names, vocabulary = column_names(model, extras), model.vocabulary
    topic_names, seen = np.array([*model_names(model), None], object), set[str]()
    level = None if extras.level == 0 else Level(model, extras.level)
    if level is not None and (extras.proportions or extras.explain):
        raise PureTopicsError("--proportions and --explain are about the fitted topics. Leave them out, or --level.")

    def answer(batch: Batch) -> Columns:
        counts = vocabulary.encode(batch)
        answers = inference.answer(model, counts)
        chances, topics = answers.probabilities, answers.numbers(model)
        numbers, named = [topics, chances.max(1)], topic_names[answers.rows].tolist()
        if level is not None:
            nodes, numbers[1] = level.place(counts, answers)
            numbers[0], named = np.array([node and node.id for node in nodes], object), [n and n.name for n in nodes]
        numbers += list(inference.topic_proportions(model, counts).T) if extras.proportions else []
        columns = [batch.ids]
        for values in numbers:
            column = values.astype(object)
            column[topics == inference.NO_TOPIC] = None
            columns.append(column.tolist())
        if extras.explain:
            deciding = zip(inference.deciding_words(model, counts, chances), answers.dropped, strict=True)
            columns.append(["" if dropped else ", ".join(words) for words, dropped in deciding])
        seen.update(batch.metadata)
        columns += [column_values(batch, name) for name in extras.keep]
        columns += [named] * extras.with_names(model)
        return dict(zip(names, columns, strict=True))

    threads = Threads(jobs)
    try:
        for number, columns in enumerate(threads.map(answer, batches)):
            if number == 0:
                _require_columns(extras.keep, set(seen))
            yield columns
    finally:
        threads.close()


def _require_columns(wanted: Iterable[str], present: set[str]) -> None:
    for name in wanted:
        if match_column(name, present) is None:
            raise PureTopicsError(
                f"There is no column {quoted(name)} to keep. Besides text and id, the input has: "
                f"{listed(sorted(present)) or 'none'}."
            )
