"""Put each document's topics beside its score, its weight and its cluster, and account for those left out."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.advice import Caution, Setting
from puretopics.documents.blocks import Block, sum_to_documents
from puretopics.documents.documents import Documents
from puretopics.drivers.regression import Observations
from puretopics.drivers.scale import Scale
from puretopics.drivers.score_column import ScoreColumn, count_cells, find_reading, holds_scores, refuse_constant
from puretopics.errors import PureTopicsError
from puretopics.ingest.grouping import require_column
from puretopics.ingest.read.column_names import column_values, match_column
from puretopics.ingest.read.table import as_typed
from puretopics.ingest.units import Unit
from puretopics.model.inference import NO_TOPIC
from puretopics.notices import counted, listed, quoted
from puretopics.shares.clusters import ClusterColumn
from puretopics.shares.survey_weights import read_survey_weights
from puretopics.storage.spool import Spool

_MOST_EXAMPLES = 1000
#: A chance below this moves no mean.
_NEGLIGIBLE = 1e-4


@dataclass(eq=False)
class Sample:
    """The documents that are counted."""

    scale: Scale
    #: (topics,): the documents that have each.
    counts: np.ndarray
    blocks: Spool[Observations] = field(default_factory=Spool)
    #: The same with the chances of the topics, if those can be taken at their word.
    doubtful: Spool[Observations] = field(default_factory=Spool)
    #: The documents with exactly one topic.
    n_single: int = 0
    #: The lowest score, and the highest.
    least: float = math.inf
    most: float = -math.inf
    notes: list[str] = field(default_factory=list)

    def add(self, rows: Observations, mentions: np.ndarray) -> None:
        self.blocks.append(rows)
        self.counts += mentions.sum(0)
        self.n_single += int((mentions.sum(1) == 1).sum())
        self.least = rows.scores.min(initial=self.least)
        self.most = rows.scores.max(initial=self.most)


def observe(documents: Documents, score: Any, weights: str | None, cluster_column: str | None) -> Sample:
    """`score` is a column's name, or a value for each document."""
    if not len(documents):
        raise PureTopicsError("The input holds no documents. Give it at least one.")
    model = documents.model
    cells = _Cells(documents, score)
    column = find_reading(cells.name, count_cells(cells))
    sample = Sample(column.scale, np.zeros(len(model), int), notes=list(column.notes))
    omissions = _Omissions(column)
    weighing = read_survey_weights(documents, weights, sample.notes.append)
    clustering = ClusterColumn(cluster_column, model.id_column)
    for units, own_cells, row_weights in zip(documents, cells, weighing, strict=True):
        clusters = clustering.add(units.source(contents=False))
        block = sum_to_documents(model, units)
        scores = omissions.read(own_cells)
        is_counted = omissions.select(block, scores, row_weights)
        mentions = block.find_mentions()[is_counted]
        chances = block.answers.probabilities[is_counted]
        amounts = _weigh_passages(chances, mentions) if model.unit is Unit.PASSAGE else mentions
        rows = Observations(
            csr_matrix(amounts, dtype=float), scores[is_counted], row_weights[is_counted], clusters[is_counted]
        )
        sample.add(rows, mentions)
        if model.unit.is_whole and model.likelihood.literal:
            sample.doubtful.append(rows._replace(topics=csr_matrix(chances * (chances > _NEGLIGIBLE), dtype=float)))
    clustering.require()
    _require_scores(sample)
    sample.notes += omissions.describe(of_mentions=model.mentions is not None)
    if clustering.n_empty:
        empty = counted(clustering.n_empty, "document")
        sample.notes.append(f"{quoted(cluster_column)} is empty in {empty}. Each is taken to be independent.")
    return sample


def _weigh_passages(proportions: np.ndarray, mentions: np.ndarray) -> np.ndarray:
    """A topic that none of a document's passages has gets no part of it. A corrected passage may have no words."""
    kept = np.maximum(proportions, 1e-9) * mentions
    return kept / kept.sum(1, keepdims=True)


def _require_scores(sample: Sample) -> None:
    name = sample.scale.name
    if not sample.counts.any():
        raise PureTopicsError(
            f"No document has both a topic and a score in {quoted(name)}. Is this the model's kind of text?"
        )
    if sample.least == sample.most:
        raise refuse_constant(name, "the same among the documents that have a topic")


class _Cells:
    """Gives, as often as asked, the score's cells for each block's documents."""

    def __init__(self, documents: Documents, score: Any) -> None:
        self._documents = documents
        self._given: list[str] | None = None
        if isinstance(score, str):
            present = documents.list_column_names()
            require_column(score, present, "take the score from")
            self.name = match_column(score, present) or score
        else:
            self._given = _write_cells(score, documents.n_parents)
            name = getattr(score, "name", None)
            self.name = name if isinstance(name, str) else "score"

    def __iter__(self) -> Iterator[list[str]]:
        start = 0
        for batch in self._documents.read_cells():
            yield column_values(batch, self.name) if self._given is None else self._given[start : start + len(batch)]
            start += len(batch)


def _write_cells(values: Any, n_documents: int) -> list[str]:
    """A sequence's values as a file would have them, so that they are read by the same rules."""
    import pandas

    if isinstance(values, pandas.DataFrame | np.ndarray) and values.shape[1:] == (1,):
        values = values.iloc[:, 0] if isinstance(values, pandas.DataFrame) else values[:, 0]
    is_sequence = pandas.api.types.is_list_like(values, allow_sets=False) and not isinstance(values, dict)
    if not is_sequence or getattr(values, "ndim", 1) != 1:
        raise PureTopicsError(Setting("score"), " must be a column's name, or a sequence with a value a document.")
    series = pandas.Series(values.to_pylist() if hasattr(values, "to_pylist") else values)
    if len(series) != n_documents:
        raise PureTopicsError(
            Setting("score"),
            f" has {counted(len(series), 'value')}, but the input has {counted(n_documents, 'document')}. "
            "Give one for each, in the same order.",
        )
    is_ordered = isinstance(series.dtype, pandas.CategoricalDtype) and series.cat.ordered
    if is_ordered and not holds_scores(list(map(as_typed, series.cat.categories)), least=1):
        series = (series.cat.codes + 1).where(series.notna())
    return ["" if is_missing else as_typed(value) for value, is_missing in zip(series, series.isna(), strict=True)]


class _Omissions:
    """Counts the documents that are left out, each for the first reason that applies."""

    def __init__(self, column: ScoreColumn) -> None:
        self._column = column
        self._n_documents = 0
        self._n_missing = 0
        self._n_unread = 0
        self._unread: Counter[str] = Counter()
        self._codes: Counter[float] = Counter()
        self._n_wordless = 0
        self._n_dropped = 0

    def read(self, cells: list[str]) -> np.ndarray:
        """The scores, with NaN where there is none."""
        scores = {}
        for cell, count in Counter(cells).items():
            score = self._column.read(cell)
            if score is None:
                self._n_unread += count
                if len(self._unread) < _MOST_EXAMPLES:
                    self._unread[cell] += count
            elif score in self._column.codes:
                self._codes[score] += count
            elif math.isnan(score):
                self._n_missing += count
            else:
                scores[cell] = score
        self._n_documents += len(cells)
        return np.array([scores.get(cell, math.nan) for cell in cells])

    def select(self, block: Block, scores: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Whether each is counted. An answer with no theme is, since the themes are compared with it."""
        is_scored = ~np.isnan(scores) & (weights > 0)
        is_placed = block.answers.rows != NO_TOPIC if block.units.roles is None else block.answered
        self._n_dropped += int((is_scored & ~is_placed & block.answers.dropped).sum())
        self._n_wordless += int((is_scored & ~is_placed & ~block.answers.dropped).sum())
        return is_scored & is_placed

    def describe(self, *, of_mentions: bool) -> Iterator[str]:
        name = quoted(self._column.scale.name)
        if self._n_missing:
            is_most = 2 * self._n_missing > self._n_documents
            yield (
                f"Left out {self._n_missing:,} of {counted(self._n_documents, 'document')} with no score in {name}."
                + (" The rest may not be typical of them." if is_most else "")
            )
        if self._codes:
            codes = " or ".join(f"{code:g}" for code in sorted(self._codes))
            yield Caution(
                f"Left out {counted(self._codes.total(), 'document')} with {codes} in {name}, which lies off its "
                "scale and looks like a code for no answer."
            )
        if self._n_unread:
            examples = listed((cell for cell, _ in self._unread.most_common(3)))
            yield Caution(
                f"Left out {counted(self._n_unread, 'document')} whose {name} cannot be read like the other scores, "
                f"such as {examples}."
            )
        if self._n_wordless:
            cause = "no text or only a non-answer" if of_mentions else "no word that the model knows"
            yield f"Left out {counted(self._n_wordless, 'scored document')} with {cause}."
        if self._n_dropped:
            yield f"Left out {counted(self._n_dropped, 'scored document')} of dropped topics."
