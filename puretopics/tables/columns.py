"""The columns that a table of documents may have, and their values for a block."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from puretopics.advice import Message, Setting
from puretopics.documents.blocks import Block
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import fold, match_column
from puretopics.ingest.records import Batch
from puretopics.ingest.units import Unit
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.notices import Notify, listed, quoted
from puretopics.tables.mentions import MentionColumns
from puretopics.taxonomy.levels import TreeLevel

if TYPE_CHECKING:
    import pandas

_OUR_TEXTS = ("id", "topic", "name", "topic_name", "topics", "topic_names", "deciding_words")


@dataclass(frozen=True)
class Extras:
    """Columns beyond id, topic and probability."""

    proportions: bool = False
    explain: bool = False
    #: Columns of the input to carry through. "text" is the document's text, if no column has that name.
    keep: tuple[str, ...] = ()
    #: Whether to add the topic's name, which is done anyway once the user has named one.
    names: bool = False
    #: The level of the tree: -1 for groups, and from 1 for subtopics.
    level: int = 0
    keep_all: bool = False
    #: A row a passage, with its number and offsets in its document.
    passages: bool = False
    #: The same for the pieces that a model of sentences finds.
    sentences: bool = False
    #: A 0/1 column for each topic.
    wide: bool = False

    def find_unit(self, model: Fitted) -> Unit:
        """What a row is."""
        if self.sentences and model.unit is not Unit.SENTENCE:
            raise PureTopicsError(
                f"This model gives a topic to each {model.unit}. For a row a sentence, fit with ",
                Setting("sentences", True),
                ".",
            )
        if self.passages and model.unit is Unit.SENTENCE:
            raise PureTopicsError(
                "This model cuts documents into sentences, not passages. Give ", Setting("sentences", True), "."
            )
        return Unit.SENTENCE if self.sentences else Unit.PASSAGE if self.passages else Unit.DOCUMENT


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


class RowValues(NamedTuple):
    """Some rows, column by column."""

    #: In the order of `Columns.types`.
    answers: list[list[Any]]
    names: list[str | None]
    #: Those of the wanted columns of the input that these rows have.
    kept: dict[str, list[str]]
    #: In the order of `MentionColumns.types`.
    mentions: list[list[Any]]


class Columns:
    def __init__(self, model: Fitted, extras: Extras, notify: Notify, *, with_names: bool = True) -> None:
        self._model = model
        self._extras = extras
        self.unit = extras.find_unit(model)
        self._level = None if extras.level == 0 else TreeLevel(model, extras.level, notify)
        if self._level is not None and (extras.proportions or extras.explain):
            both = Message(Setting("proportions"), " and ", Setting("explain"))
            raise PureTopicsError(both, " are about the fitted topics. Leave them out, or ", Setting("level"), ".")
        #: Of the model's answers.
        self.types: dict[str, type] = {"id": str, "topic": str if extras.level else int, "probability": float}
        if extras.proportions:
            self.types |= {f"topic_{topic}": float for topic in model.numbers}
        if extras.explain:
            self.types["deciding_words"] = str
        if not self.unit.is_whole:
            self.types |= {self.unit.value: int, "start": int, "end": int}
        lists_topics = model.unit is Unit.SENTENCE and self.unit.is_whole
        self.mentions = MentionColumns(model, self._level, listed=lists_topics, named=with_names, wide=extras.wide)

    def check(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """Hand the blocks on, if the first shows that the input can give these columns."""
        for number, block in enumerate(blocks):
            if number == 0:
                self._check_input(block.source(np.arange(1)))
            yield block

    def fill(self, block: Block, rows: np.ndarray | None = None) -> tuple[RowValues, Batch]:
        """The cells of all the block's rows, or of these; and their batch. Those with no topic get None for answers."""
        places = np.empty((0, len(block)), int) if self.unit.is_whole else _locate_parts(block)
        if rows is not None:
            block = block.take(rows)
            places = places[:, rows]
        batch = block.batch()
        if not self.unit.is_whole:  # A part's own text takes the place of its document's.
            own_text = dict.fromkeys(batch.text_columns[-1:], batch.as_texts() or [])
            batch = replace(batch, metadata=batch.metadata | own_text)
        answers, names = self._answer(block)
        kept = _pick_kept(batch, self._extras)
        return RowValues([batch.ids, *answers, *places.tolist()], names, kept, self.mentions.fill(block)), batch

    def _answer(self, block: Block) -> tuple[list[list[Any]], list[str | None]]:
        model = self._model
        answers = block.answers
        if self._level is None:
            figures = [answers.numbers(model), answers.probabilities.max(1)]
            names = np.array([*model.names, None], object)[answers.rows].tolist()
        else:
            nodes, chances = self._level.place_block(block)
            figures = [np.array([node and node.id for node in nodes], object), chances]
            names = [node and node.name for node in nodes]
        if self._extras.proportions:
            is_summed = block.parts is not None
            figures += list(
                (answers.probabilities if is_summed else inference.topic_proportions(model, block.counts)).T
            )
        has_none = answers.rows == inference.NO_TOPIC
        columns = [np.where(has_none, np.array(None), values).tolist() for values in figures]
        if self._extras.explain:
            deciding = zip(
                inference.deciding_words(model, block.counts, answers.probabilities), answers.dropped, strict=True
            )
            columns.append(["" if dropped else ", ".join(words) for words, dropped in deciding])
        return columns, names

    def _check_input(self, first: Batch) -> None:
        if self._extras.passages and first.counts is not None:
            raise PureTopicsError("Counts of words cannot be cut into passages. Give texts or lists of tokens.")
        kept = _pick_kept(first, self._extras)
        if missing := [name for name in self._extras.keep if name not in kept]:
            present = list(_pick_kept(first, Extras(keep_all=True)))
            raise PureTopicsError(
                f"There is no column {quoted(missing[0])} to keep. The input has: {listed(present) or 'none'}."
            )


def add_input_columns(types: dict[str, type], names: Iterable[str], later: Collection[str] = ()) -> dict[str, type]:
    """A name that is taken, or is that of a `later` column, gets "input_" before it."""
    types = dict(types)
    for name in names:
        while name in types or name in later:
            name = f"input_{name}"
        types[name] = str
    return types


def list_text_columns(model: Fitted, columns: Iterable[str], read_as_text: Iterable[str]) -> set[str]:
    """Those that a workbook keeps as text, whatever they hold: our ids, names and lists, and the documents' text."""
    texts = {*map(fold, ("text", *read_as_text, *model.text_columns, *(model.detected_columns or ())))}
    return {name for name in columns if name in _OUR_TEXTS or fold(name.removeprefix("input_")) in texts}


def _locate_parts(block: Block) -> np.ndarray:
    """(3, parts): the number of each within its document, from 1; its start; and its end."""
    parents = block.units.parents
    assert block.units.spans is not None
    return np.vstack([np.arange(len(parents)) - np.searchsorted(parents, parents) + 1, block.units.spans.T])


def _pick_kept(batch: Batch, extras: Extras) -> dict[str, list[str]]:
    kept = {}
    rest = dict(batch.metadata)
    for wanted in extras.keep:
        if (name := match_column(wanted, batch.metadata)) is not None:
            kept[wanted] = batch.metadata[name]
            rest.pop(name, None)
        elif fold(wanted) == "text" and (texts := batch.as_texts()):
            kept[wanted] = texts
    if not extras.keep_all:
        return kept
    has_text = batch.text_columns or "text" in map(fold, kept)
    if not has_text and (texts := batch.as_texts()):
        rest.setdefault("text", texts)
    return kept | rest
