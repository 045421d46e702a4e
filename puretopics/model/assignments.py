"""One row of answers for each document, a batch at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.columns import column_values, match_column
from puretopics.ingest.read.notices import listed, quoted
from puretopics.ingest.records import Batch
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.shards.threads import Threads

Columns = dict[str, list[Any]]


@dataclass(frozen=True)
class Extras:
    """Columns beyond id, topic and probability."""

    proportions: bool = False
    explain: bool = False
    #: Columns of the input to carry through.
    keep: tuple[str, ...] = ()


def column_names(model: Fitted, extras: Extras) -> list[str]:
    names = ["id", "topic", "probability"]
    names += [f"topic_{topic}" for topic in range(len(model))] if extras.proportions else []
    names += ["deciding_words"] if extras.explain else []
    for name in extras.keep:
        while name in names:
            name = f"input_{name}"
        names.append(name)
    return names


def assignments(model: Fitted, batches: Iterable[Batch], extras: Extras, jobs: int | None) -> Iterator[Columns]:
    """A document with no known word gets None for its topic, its probability and its proportions."""
    names, vocabulary = column_names(model, extras), model.vocabulary
    seen: set[str] = set()

    def answer(batch: Batch) -> Columns:
        counts = vocabulary.encode(batch)
        chances = inference.probabilities(model, counts)
        topics = inference.best_topics(counts, chances)
        numbers = [topics, chances.max(1)]
        numbers += list(inference.topic_proportions(model, counts).T) if extras.proportions else []
        columns = [batch.ids]
        for values in numbers:
            column = values.astype(object)
            column[topics == inference.NO_TOPIC] = None
            columns.append(column.tolist())
        if extras.explain:
            columns.append([", ".join(words) for words in inference.deciding_words(model, counts, chances)])
        seen.update(batch.metadata)
        columns += [column_values(batch, name) for name in extras.keep]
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
