"""One row of answers for each document or passage, a batch at a time."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from tempfile import TemporaryFile
from typing import TYPE_CHECKING, Any

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.passages import cut_passages
from puretopics.ingest.read.columns import fold, match_column
from puretopics.ingest.records import Batch, ReadOptions
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.model.names import names as model_names
from puretopics.model.passages import Reading
from puretopics.model.tree import Level
from puretopics.notices import listed, quoted
from puretopics.shards.threads import Threads

if TYPE_CHECKING:
    import pandas

Columns = dict[str, list[Any]]
_PLACES = ("passage", "start", "end")


@dataclass(frozen=True)
class Extras:
    """Columns beyond id, topic and probability."""

    proportions: bool = False
    explain: bool = False
    #: Columns of the input to carry through. "text" is the document's text, if no column has that name.
    keep: tuple[str, ...] = ()
    #: Whether to add the topic's name, which is done anyway once the owner has named one.
    names: bool = False
    #: The level of the tree: -1 for groups, and from 1 for subtopics.
    level: int = 0
    keep_all: bool = False
    #: A row a passage, with its number and offsets in its document.
    passages: bool = False

    def with_names(self, model: Fitted) -> bool:
        return bool(self.names or self.level) or any(topic.named_by_owner for topic in model.topics)

    def reading(self, given: ReadOptions) -> ReadOptions:
        return replace(given, keep_text_columns=bool(self.keep or self.keep_all))


@dataclass(frozen=True)
class Rows:
    """A table to be read once."""

    #: The columns in order, each with the type of its values, any of which may be None.
    types: dict[str, type]
    batches: Iterator[Iterable[tuple[Any, ...]]]

    def frame(self) -> "pandas.DataFrame":
        import pandas

        rows = list(chain.from_iterable(self.batches))
        frame = pandas.DataFrame({name: [row[at] for row in rows] for at, name in enumerate(self.types)})
        kinds = {name: {int: "Int64", float: float}[kind] for name, kind in self.types.items() if kind is not str}
        return frame.astype({"topic": "string"} | kinds)


@dataclass(frozen=True, eq=False)
class Assigned:
    """The answers for one batch."""

    #: Its documents, or their passages.
    batch: Batch
    reading: Reading
    #: In the order of `answer_types`.
    answers: list[list[Any]]
    names: list[str | None]
    kept: Columns


def answer_types(model: Fitted, extras: Extras) -> dict[str, type]:
    types: dict[str, type] = {"id": str, "topic": str if extras.level else int, "probability": float}
    types |= {f"topic_{topic}": float for topic in model.numbers if extras.proportions}
    types |= {"deciding_words": str} if extras.explain else {}
    return types | dict.fromkeys(_PLACES * extras.passages, int)


def with_kept(types: dict[str, type], kept: Iterable[str]) -> dict[str, type]:
    types = dict(types)
    for name in kept:
        while name in types:
            name = f"input_{name}"
        types[name] = str
    return types


def assignments(model: Fitted, batches: Iterable[Batch], extras: Extras, jobs: int | None) -> Rows:
    """A document with no topic gets None for its topic, its probability and its proportions."""
    kept, named = dict.fromkeys(extras.keep), extras.with_names(model)
    parts: Iterator[Any] = ((part.answers, part.kept, part.names) for part in assigned(model, batches, extras, jobs))
    if extras.keep_all:  # The last record may bring a new column, so the rows wait on disk.
        parts = _spooled(parts, kept)
        parts = chain(next(parts), parts)
    types = with_kept(answer_types(model, extras), kept)
    if named:  # A kept column has had this name for longer, and keeps it.
        types = with_kept(types, ["topic_name" if "name" in types else "name"])

    def rows(answers: list[list[Any]], columns: Columns, names: list[str | None]) -> Iterable[tuple[Any, ...]]:
        carried = (columns.get(name) or [""] * len(names) for name in kept)
        return zip(*answers, *carried, *[names] * named, strict=True)

    return Rows(types, (rows(*part) for part in parts))


def _spooled(parts: Iterable[Any], names: dict[str, None]) -> Iterator[Any]:
    """Yields () once all the parts are read and `names` has all their kept columns, and then the parts."""
    with TemporaryFile("w+") as file:
        for part in parts:
            names |= dict.fromkeys(part[1])
            print(json.dumps(part), file=file)
        file.seek(0)
        yield ()
        yield from map(json.loads, file)


def assigned(model: Fitted, batches: Iterable[Batch], extras: Extras, jobs: int | None) -> Iterator[Assigned]:
    topic_names = np.array([*model_names(model), None], object)
    level = None if extras.level == 0 else Level(model, extras.level)
    if level is not None and (extras.proportions or extras.explain):
        raise PureTopicsError("--proportions and --explain are about the fitted topics. Leave them out, or --level.")
    model.vocabulary  # noqa: B018  Built once, before the threads need it.

    def answer(batch: Batch) -> Assigned:
        batch, places = _passage_rows(batch) if extras.passages else (batch, [])
        reading = Reading.whole(model, batch) if extras.passages else Reading.of(model, batch)
        counts, answers = reading.counts, reading.answers
        chances, topics = answers.probabilities, answers.numbers(model)
        numbers, named = [topics, chances.max(1)], topic_names[answers.rows].tolist()
        if level is not None:
            nodes, numbers[1] = reading.place(level, batch.vectors)
            numbers[0], named = np.array([node and node.id for node in nodes], object), [n and n.name for n in nodes]
        numbers += list(reading.proportions(model).T) if extras.proportions else []
        columns = [batch.ids]
        for values in numbers:
            column = values.astype(object)
            column[topics == inference.NO_TOPIC] = None
            columns.append(column.tolist())
        if extras.explain:
            deciding = zip(inference.deciding_words(model, counts, chances), answers.dropped, strict=True)
            columns.append(["" if dropped else ", ".join(words) for words, dropped in deciding])
        return Assigned(batch, reading, columns + places, named, _kept(batch, extras))

    threads = Threads(jobs)
    try:
        for number, part in enumerate(threads.map(answer, batches)):
            if number == 0 and (missing := [name for name in extras.keep if name not in part.kept]):
                raise PureTopicsError(
                    f"There is no column {quoted(missing[0])} to keep. The input has: "
                    f"{listed(list(_kept(part.batch, Extras(keep_all=True)))) or 'none'}."
                )
            yield part
    finally:
        threads.close()


def texts_of(batch: Batch) -> list[str] | None:
    return batch.texts if batch.tokens is None else [" ".join(tokens) for tokens in batch.tokens]


def _passage_rows(batch: Batch) -> tuple[Batch, list[list[int]]]:
    """The passages, whose own text takes the place of the document's, and the columns that locate them."""
    if batch.counts is not None:
        raise PureTopicsError("Counts of words cannot be cut into passages. Give texts or lists of tokens.")
    cut = cut_passages(batch)
    numbers = np.arange(len(cut.owners)) - np.searchsorted(cut.owners, cut.owners) + 1
    metadata = cut.batch.metadata | dict.fromkeys(batch.text_columns[-1:], texts_of(cut.batch) or [])
    return replace(cut.batch, metadata=metadata), [column.tolist() for column in (numbers, cut.starts, cut.ends)]


def _kept(batch: Batch, extras: Extras) -> Columns:
    """Those of the wanted columns that the batch has."""
    kept, rest = {}, dict(batch.metadata)
    for wanted in extras.keep:
        if (name := match_column(wanted, batch.metadata)) is not None:
            kept[wanted] = batch.metadata[name]
            rest.pop(name, None)
        elif fold(wanted) == "text" and (texts := texts_of(batch)):
            kept[wanted] = texts
    if not extras.keep_all:
        return kept
    if not batch.text_columns and "text" not in map(fold, kept) and (texts := texts_of(batch)):
        rest.setdefault("text", texts)
    return kept | rest
