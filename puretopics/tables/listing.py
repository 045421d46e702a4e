"""The documents of a topic, those like a text, or the doubtful ones, the best first. They are sorted on disk."""

import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.advice import Message, Setting
from puretopics.documents.blocks import Block
from puretopics.documents.doubtful import find_doubtful, measure_doubt
from puretopics.documents.typical import Typicality
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.notices import Notify, quoted
from puretopics.options import require_whole
from puretopics.tables.columns import Columns, Extras, Rows, add_input_columns
from puretopics.taxonomy.edits import TopicName, find_row

#: How many documents like a text are listed, unless more are asked for.
NEAREST = 20
#: The same for doubtful ones.
DOUBTFUL = 200
_BATCH = 1000


@dataclass(frozen=True)
class Query:
    topic: TopicName | None = None
    #: A document's id, or else a text.
    like: str | None = None
    limit: int | None = None
    doubtful: bool = False

    @property
    def is_one_pass(self) -> bool:
        return self.like is None and not self.doubtful

    def __post_init__(self) -> None:
        if self.doubtful and self.like is not None:
            raise PureTopicsError("Give either ", Setting("doubtful", True), " or ", Setting("like"), ", not both.")
        if self.limit is not None:
            require_whole(self.limit, 1, Setting("limit"))


class _Scored(NamedTuple):
    """Some rows of a block. They are listed section by section, and within each by falling score."""

    block: Block
    rows: np.ndarray
    sections: np.ndarray
    #: NaN for a document that has none.
    scores: np.ndarray


def list_documents(
    model: Fitted, get_blocks: Callable[[], Iterable[Block]], query: Query, extras: Extras, notify: Notify
) -> Rows:
    """With no topic and nothing to be like, every document, topic by topic."""
    row = None if query.topic is None else find_row(model, query.topic)
    columns = Columns(model, extras, notify)
    blocks = columns.check(get_blocks())
    if query.doubtful:
        chosen = find_doubtful(model, lambda: (b.take(_select(b, row)) for b in get_blocks()), query.limit or DOUBTFUL)
        return _sort(_score_doubt(blocks, chosen), columns, "doubt", extras, None)
    if query.like is None:
        scored = _score_typicality(model, blocks, row)
        return _sort(scored, columns, "typicality", extras, query.limit)
    target = _find_target(model, blocks, query.like, notify)
    scored = _score_similarity(model, get_blocks(), row, query, target, notify)
    return _sort(scored, columns, "similarity", extras, query.limit or NEAREST)


def _select(block: Block, topic_row: int | None) -> np.ndarray:
    """Under a model of sentences, a document is in every topic that it mentions."""
    if topic_row is None:
        return np.arange(len(block))
    if block.units.roles is None:
        return np.flatnonzero(block.answers.rows == topic_row)
    return np.flatnonzero(block.find_mentions()[:, topic_row])


def _score_typicality(model: Fitted, blocks: Iterable[Block], topic_row: int | None) -> Iterator[_Scored]:
    typicality = Typicality(model)
    sections = np.argsort(model.listed_rows)
    for block in blocks:
        rows = _select(block, topic_row)
        topics = block.answers.rows[rows] if topic_row is None else np.full(len(rows), topic_row)
        scores = np.where(topics == NO_TOPIC, np.nan, typicality.measure_own(block.counts[rows], topics))
        yield _Scored(block, rows, np.where(topics == NO_TOPIC, len(model), sections[topics]), scores)


def _score_doubt(blocks: Iterable[Block], chosen: np.ndarray) -> Iterator[_Scored]:
    """They stay in the order of their `chosen` positions."""
    for block in blocks:
        _, rows, ranks = np.intersect1d(block.positions, chosen, return_indices=True)
        yield _Scored(block, rows, ranks, measure_doubt(block)[rows])


def _score_similarity(
    model: Fitted, blocks: Iterable[Block], topic_row: int | None, query: Query, target: csr_matrix, notify: Notify
) -> Iterator[_Scored]:
    """Only those that share a word with the target, and not the document whose id was given."""
    typicality = Typicality(model)
    direction = typicality.to_vectors(target).toarray().ravel()
    sharing = 0
    for block in blocks:
        rows = _select(block, topic_row)
        scores = np.minimum(typicality.to_vectors(block.counts[rows]) @ direction, 1)
        wanted = (scores > 0) & ~_has_id(block, query.like or "")[rows]
        sharing += int(wanted.sum())
        yield _Scored(block, rows[wanted], np.zeros_like(rows[wanted]), scores[wanted])
    if query.limit is None and sharing > NEAREST:
        notify(
            Message(
                f"The nearest {NEAREST} of {sharing:,} that share a word with it; ", Setting("limit"), " lists more."
            )
        )


def _has_id(block: Block, wanted: str) -> np.ndarray:
    return (np.array(block.source(contents=False).ids, object) == wanted.strip())[block.units.parents]


def _find_target(model: Fitted, blocks: Iterable[Block], like: str, notify: Notify) -> csr_matrix:
    """(1, words): the counts of the document with this id, or else of this text."""
    examples = [block.counts.T @ own.astype(float) for block in blocks if (own := _has_id(block, like)).any()]
    if examples:
        notify(f"Documents like the one whose id is {quoted(like)}.")
        counts = csr_matrix(sum(examples))
        fault = f"Document {quoted(like)} has no word that the model knows."
    else:
        counts = model.vocabulary.encode(Batch(["like"], [like]))
        fault = f"{quoted(like)} is no document's id, and has no word that the model knows."
    if not counts.nnz:
        raise PureTopicsError(f"{fault} Give another id, or other words.")
    return counts


def _sort(scored: Iterable[_Scored], columns: Columns, score_name: str, extras: Extras, limit: int | None) -> Rows:
    """Equals stay in the order of the input."""
    # A database without a name is a temporary file, which SQLite removes.
    store = sqlite3.connect("", check_same_thread=False)
    kept = dict.fromkeys(extras.keep)
    try:
        store.execute("CREATE TABLE documents (section INTEGER, score REAL, cells TEXT)")
        for part in scored:
            best = np.sort(np.lexsort((-part.scores, part.sections))[:limit])
            cells, batch = columns.fill(part.block, part.rows[best])
            kept |= dict.fromkeys(cells.kept)
            texts = batch.as_texts() or [""] * len(batch)
            carried = [{name: values[at] for name, values in cells.kept.items()} for at in range(len(batch))]
            mentions = [[values[at] for values in cells.mentions] for at in range(len(batch))]
            answers = zip(*cells.answers, strict=True)
            records = map(json.dumps, zip(answers, cells.names, texts, carried, mentions, strict=True))
            keys = part.sections[best].tolist(), part.scores[best].tolist()
            store.executemany("INSERT INTO documents VALUES (?, ?, ?)", zip(*keys, records, strict=True))
        # Only the keys are sorted. SQLite stores NaN as NULL.
        ranked = store.execute(
            "SELECT score, (SELECT cells FROM documents WHERE rowid = place) FROM "
            "(SELECT rowid AS place, score FROM documents ORDER BY section, score DESC, place LIMIT ?)",
            (int(limit or -1),),
        )
    except sqlite3.OperationalError as error:
        raise PureTopicsError(f"Cannot sort the documents: {error}. Set TMPDIR to a folder with room.") from error
    kept.pop("text", None)
    later = columns.mentions.types
    types = add_input_columns(columns.types | {"name": str, score_name: float, "text": str}, kept, later)
    return Rows(types | later, _fetch(store, ranked, list(kept)))


def _fetch(store: sqlite3.Connection, ranked: sqlite3.Cursor, kept: list[str]) -> Iterator[list[tuple[Any, ...]]]:
    with closing(store):
        while found := ranked.fetchmany(_BATCH):
            rows = ((score, *json.loads(cells)) for score, cells in found)
            yield [
                (*answers, name, score, text, *(carried.get(column, "") for column in kept), *mentions)
                for score, answers, name, text, carried, mentions in rows
            ]
