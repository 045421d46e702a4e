"""The topics that a person gives to rows: in a column of the input, or in a sequence beside it."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain
from numbers import Integral, Real
from typing import Any

import numpy as np

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import column_values, match_column
from puretopics.ingest.records import Batch
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.notices import listed, quoted
from puretopics.taxonomy.edits import NO_TOPIC_NAME, TopicName, look_up
from puretopics.taxonomy.examples import split_cells

#: By each coded document's place in the input, from 0: the numbers of the model's topics, and the names that it
#: lacks. A document that was given no topic has none of either.
Codes = dict[int, tuple[TopicName, ...]]

#: A column of numbers with gaps is often saved as 3.0.
_NUMBER = re.compile(r"(-1|[0-9]{1,18})(?:[.,]0+)?")


def read_codes(model: Fitted, batches: Iterable[Batch], given: Any) -> Codes:
    """`given` is a column's name, or has a cell for each document. A new name is spelt as it first occurs."""
    cells = _read_column(batches, given) if isinstance(given, str) else _list_cells(given, sum(map(len, batches)))
    return parse_cells(model, enumerate(cells))


def parse_cells(model: Fitted, cells: Iterable[tuple[int, Any]]) -> Codes:
    """Each cell comes with its place, from 0."""
    parsed: dict[str, tuple[TopicName, ...] | None] = {}
    spellings: dict[str, str] = {}
    codes = {}
    for place, cell in cells:
        if (spelled := repr(cell)) not in parsed:
            try:
                parsed[spelled] = parse_cell(model, cell)
            except PureTopicsError as error:
                raise PureTopicsError(f"Row {place + 1:,}: ", error.message) from error
        if (topics := parsed[spelled]) is not None:
            codes[place] = tuple(
                spellings.setdefault(topic.casefold(), topic) if isinstance(topic, str) else topic for topic in topics
            )
    return codes


def parse_cell(model: Fitted, cell: Any) -> tuple[TopicName, ...] | None:
    """The numbers of the topics that a cell names, and its new names; None if it is empty.

    Only under a model of sentences may it hold several: in a list, or between semicolons.
    """
    has_several = model.unit is Unit.SENTENCE
    if isinstance(cell, list | tuple | set | frozenset | np.ndarray):
        parts = sorted(cell, key=str) if isinstance(cell, set | frozenset) else list(cell)
    elif isinstance(cell, str) and has_several:
        parts = split_cells([cell], [*model.names, *map(str, model.numbers)])[0]
    else:
        parts = [cell]
    found = [_parse_topic(model, part) for part in parts if not _is_empty(part)]
    if not found:
        return None
    topics = tuple(dict.fromkeys(topic for topic in found if topic != NO_TOPIC))
    if len(topics) > 1 and not has_several:
        raise PureTopicsError(
            f"This model gives a document one topic, and cannot give it {listed(topics)}. For several, fit with "
            "sentences."
        )
    return topics


def find_places(batches: Iterable[Batch], ids: Iterable[str]) -> list[int]:
    """In the input, of the one document that has each of these ids."""
    places: dict[str, list[int]] = {own.strip(): [] for own in ids}
    examples: list[str] = []
    for place, own in enumerate(chain.from_iterable(batch.ids for batch in batches)):
        if own.strip() in places:
            places[own.strip()].append(place)
        if len(examples) < 3:
            examples.append(own)
    if missing := [own for own, found in places.items() if not found]:
        raise PureTopicsError(
            f"No document has the id {listed(missing)}. The ids are as `assign` writes them: {listed(examples)}, …"
        )
    for own, found in places.items():
        if len(found) > 1:
            raise PureTopicsError(
                f"{len(found):,} documents have the id {quoted(own)}. Name a column of distinct ids with ",
                Setting("id_column"),
                ", or correct them in a table.",
            )
    return [found[0] for found in places.values()]


def _is_empty(cell: Any) -> bool:
    """Pandas has NA and NaT, besides NaN."""
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or type(cell).__name__ in ("NAType", "NaTType") or (isinstance(cell, Real) and cell != cell)


def _parse_topic(model: Fitted, topic: Any) -> TopicName:
    if isinstance(topic, str):
        topic = " ".join(topic.split())
        if topic.casefold() == NO_TOPIC_NAME and look_up(model, topic) is None:
            return NO_TOPIC
        if number := _NUMBER.fullmatch(topic):
            topic = int(number[1])
    elif isinstance(topic, float | np.floating) and float(topic).is_integer():
        topic = int(topic)
    if isinstance(topic, Integral) and topic == NO_TOPIC:
        return NO_TOPIC
    row = look_up(model, topic)
    return str(topic) if row is None else model.numbers[row]


def _read_column(batches: Iterable[Batch], name: str) -> list[str]:
    present: dict[str, None] = {}
    parts = []
    for batch in batches:
        present |= dict.fromkeys(batch.metadata)
        parts.append(column_values(batch, name))
    if match_column(name, present) is None:
        raise PureTopicsError(
            f"There is no column {quoted(name)} of topics. Besides text and id, the input has: "
            f"{listed(present) or 'none'}. Give a column's name, or a list with an entry for each document."
        )
    return list(chain.from_iterable(parts))


def _list_cells(given: Any, n_documents: int) -> list[Any]:
    if isinstance(given, Mapping | set | bytes) or hasattr(given, "columns") or not isinstance(given, Iterable):
        raise PureTopicsError(
            f"Give the topics as a column's name, or as a list with an entry for each document; not as "
            f"{type(given).__name__}."
        )
    cells = list(given)
    if len(cells) != n_documents:
        raise PureTopicsError(
            f"There are {n_documents:,} documents, and topics for {len(cells):,}. Give an entry for each document, "
            "with None for those that are to be left alone."
        )
    return cells
