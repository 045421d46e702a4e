"""The documents of a topic, or those like a text, the best first. They are sorted on disk."""

import io
import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix, load_npz, save_npz

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.model.assignments import Assigned, Extras, Rows, answer_types, assigned, texts_of, with_kept
from puretopics.model.edits import TopicName, find_row
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.model.rarity import unit_vectors, word_rarity
from puretopics.notices import Notify, log_notice, quoted
from puretopics.options import require_whole

#: How many documents like a text are listed, unless more are asked for.
NEAREST = 20
_BATCH = 1000


@dataclass(frozen=True)
class Query:
    topic: TopicName | None = None
    #: A document's id, or else a text.
    like: str | None = None
    limit: int | None = None

    def __post_init__(self) -> None:
        if self.limit is not None:
            require_whole(self.limit, 1, Setting("limit"))


def list_documents(
    model: Fitted, batches: Iterable[Batch], query: Query, extras: Extras, jobs: int | None, notify: Notify = log_notice
) -> Rows:
    """With no topic and nothing to be like, every document, topic by topic."""
    stream = _listing(model, assigned(model, batches, extras, jobs), query, extras, notify)
    return Rows(next(stream), stream)


def _listing(model: Fitted, parts: Iterable[Assigned], query: Query, extras: Extras, notify: Notify) -> Iterator[Any]:
    """The columns' types once the input is read, and then the batches of rows."""
    try:
        # A database without a name is a temporary file, which SQLite removes.
        with closing(sqlite3.connect("", check_same_thread=False)) as store:
            ranking = _Ranking(model, query, store)
            for part in parts:
                ranking.add(part)
            kept = [name for name in dict.fromkeys([*extras.keep, *ranking.columns]) if name != "text"]
            score = "typicality" if query.like is None else "similarity"
            ranked = ranking.ranked(notify)
            yield with_kept(answer_types(model, extras) | {"name": str, score: float, "text": str}, kept)
            while found := ranked.fetchmany(_BATCH):
                rows = ((score, *json.loads(cells)) for score, cells in found)
                yield [
                    (*answers, name, score, text, *(columns.get(column, "") for column in kept))
                    for score, answers, name, text, columns in rows
                ]
    except sqlite3.OperationalError as error:
        raise PureTopicsError(f"Cannot sort the documents: {error}. Set TMPDIR to a folder with room.") from error


class _Ranking:
    """Scores are cosines between the roots of word counts, weighted by the words' rarity."""

    def __init__(self, model: Fitted, query: Query, store: sqlite3.Connection) -> None:
        self._model, self._query, self._store = model, query, store
        self._row = None if query.topic is None else find_row(model, query.topic)
        self._rarity = word_rarity(model)
        self._centres = model.topic_word * self._rarity
        self._centres /= np.linalg.norm(self._centres, axis=1, keepdims=True)
        #: The word counts of the document whose id was given, once it has come by.
        self._example: np.ndarray | None = None
        self._stored = 0
        self.columns: dict[str, None] = {}
        store.executescript(
            "CREATE TABLE documents (place INTEGER PRIMARY KEY, cells TEXT);"
            "CREATE TABLE scores (place INTEGER PRIMARY KEY, topic INTEGER, score REAL);"
            "CREATE TABLE blocks (first INTEGER, vectors BLOB);"
        )

    def add(self, part: Assigned) -> None:
        like, counts, rows = self._query.like, part.reading.counts, part.reading.answers.rows
        wanted = np.ones(len(rows), bool) if self._row is None else rows == self._row
        if like is not None and (own := np.array(part.batch.ids, object) == like.strip()).any():
            self._example = counts.T @ own.astype(float) + (0 if self._example is None else self._example)
            wanted &= ~own
        chosen, texts = np.flatnonzero(wanted), texts_of(part.batch) or [""] * len(rows)
        places, vectors = range(self._stored, self._stored + len(chosen)), unit_vectors(counts[chosen], self._rarity)
        self._stored += len(chosen)
        self.columns |= dict.fromkeys(part.kept)

        def cells(at: int) -> str:
            kept = {name: values[at] for name, values in part.kept.items()}
            return json.dumps([[column[at] for column in part.answers], part.names[at], texts[at], kept])

        self._store.executemany(
            "INSERT INTO documents VALUES (?, ?)", zip(places, map(cells, chosen.tolist()), strict=True)
        )
        if like is not None:  # Whether that is an id is known only at the end.
            save_npz(block := io.BytesIO(), vectors, compressed=False)
            self._store.execute("INSERT INTO blocks VALUES (?, ?)", (places.start, block.getvalue()))
            return
        rows, scores = rows[chosen], np.full(len(chosen), None)
        for row in np.setdiff1d(rows, NO_TOPIC):
            scores[rows == row] = vectors[rows == row] @ self._centres[row]
        self._score(zip(places, (rows % (len(self._model) + 1)).tolist(), scores.tolist(), strict=True))

    def ranked(self, notify: Notify) -> sqlite3.Cursor:
        """Scores and cells, the best first, and in input order among equals."""
        limit = self._query.limit
        if self._query.like is not None:
            target, sharing = self._target(self._query.like, notify), 0
            for first, block in self._store.execute("SELECT first, vectors FROM blocks"):
                scores = load_npz(io.BytesIO(block)) @ target
                self._score((first + int(at), 0, min(float(scores[at]), 1)) for at in np.flatnonzero(scores))
                sharing += int(np.count_nonzero(scores))
            if limit is None and sharing > (limit := NEAREST):
                notify(f"The nearest {NEAREST} of {sharing:,} that share a word with it; --limit N lists more.")
        return self._store.execute(
            "SELECT score, (SELECT cells FROM documents WHERE documents.place = scores.place) FROM scores "
            "ORDER BY topic, score DESC, place LIMIT ?",
            (int(limit or -1),),
        )

    def _target(self, like: str, notify: Notify) -> np.ndarray:
        if self._example is None:
            counts = self._model.vocabulary.encode(Batch(["like"], [like]))
            fault = f"{quoted(like)} is no document's id, and has no word that the model knows."
        else:
            notify(f"Documents like the one whose id is {quoted(like)}.")
            counts, fault = csr_matrix(self._example), f"Document {quoted(like)} has no word that the model knows."
        if not counts.nnz:
            raise PureTopicsError(f"{fault} Give another id, or other words.")
        return unit_vectors(counts, self._rarity).toarray().ravel()

    def _score(self, scores: Iterable[tuple[int, int, float | None]]) -> None:
        self._store.executemany("INSERT INTO scores VALUES (?, ?, ?)", scores)
