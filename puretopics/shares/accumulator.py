"""Read a corpus once, keep what shares need of it on disk, and estimate them."""

from collections import Counter
from collections.abc import Sequence
from hashlib import blake2b
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.blocks import Block
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.columns import column_values, match_column
from puretopics.ingest.records import Batch
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.notices import counted, listed, quoted
from puretopics.options import Progress, silent
from puretopics.shares.cells import Cells, Scored, compare
from puretopics.shares.evidence import Evidence
from puretopics.shares.grouping import ColumnValues
from puretopics.shares.periods import UNITS
from puretopics.shares.results import Shares, Table
from puretopics.shares.weights import fit_weights
from puretopics.storage.spool import Spool

MOST_GROUPS = 500
#: A document this sure of its topic would keep it under any likely error in the topics.
_SURE = 0.999
_FEW_CLUSTERS = 5


def estimate_shares(
    documents: Documents,
    by: str | Sequence[str],
    period: str | None = None,
    cluster_column: str | None = None,
    *,
    most_groups: int = MOST_GROUPS,
    crossed: bool = True,
    progress: Progress = silent,
) -> Shares:
    """Each group's share of each topic. Without `crossed`, only each column alone is estimated."""
    accumulator = ShareAccumulator(
        documents.model, by, period, cluster_column, most_groups=most_groups, crossed=crossed
    )
    for block in documents:
        accumulator.add(block)
    progress("Estimating the shares")
    return accumulator.result()


def estimate_overall_shares(documents: Documents) -> np.ndarray:
    """(topics,): the shares of all the documents together. Those of the model's own documents are its weights."""
    model = documents.model
    evidence = Evidence(model)
    totals = sum(block.counts.T @ (~block.copies).astype(float) for block in documents)
    fitted = evidence.is_of_the_fit(np.asarray(totals))
    if fitted and len(documents) == model.documents:
        return model.weights
    if all((block.answers.rows == NO_TOPIC).all() for block in documents):
        return np.zeros(len(model))
    spool: Spool[tuple[np.ndarray, np.ndarray]] = Spool()
    for block in documents:
        filled = block.take((block.answers.rows != NO_TOPIC) | block.answers.dropped)
        if len(filled):
            scores = evidence.log_likelihoods(filled.counts, filled.vectors, fitted=fitted)
            spool.append((np.exp(np.maximum(scores - scores.max(1, keepdims=True), -60)), np.zeros(len(filled), int)))
    size = sum(len(groups) for _, groups in spool)
    return fit_weights(spool.__iter__, np.array([size]), evidence.weights, len(model)).shares[0]


class ShareAccumulator:
    """Is fed batch by batch. Without `crossed`, only each column alone is estimated: see `Shares.margins`."""

    def __init__(
        self,
        model: Fitted,
        by: str | Sequence[str],
        period: str | None = None,
        cluster_column: str | None = None,
        *,
        most_groups: int = MOST_GROUPS,
        crossed: bool = True,
    ) -> None:
        by = [by] if isinstance(by, str) else list(by)
        if not by or not all(isinstance(name, str) for name in by):
            raise PureTopicsError("Shares need the name of a column to group by. Give --by (in Python, by).")
        if twice := [name for name, count in Counter(by).items() if count > 1]:
            raise PureTopicsError(f"--by names {quoted(twice[0])} twice. Name each column once.")
        if period not in (None, *UNITS):
            raise PureTopicsError(f"--period must be one of {', '.join(UNITS)}, not {period!r}.")
        self._model, self._period, self._cluster_column = model, period, cluster_column
        self._most_groups, self._crossed = most_groups, crossed
        self._columns = [ColumnValues(name) for name in by]
        self._spool: Spool[tuple[Any, ...]] = Spool()
        self._present: dict[str, None] = {}
        self._totals = np.zeros(len(model.words))
        self._read = self._empty = self._dropped = self._unclustered = 0

    def add(self, block: Block) -> None:
        batch = block.source()
        self._present.update(dict.fromkeys(batch.metadata))
        values = np.stack([column.add(column_values(batch, column.name)) for column in self._columns], axis=1)
        clusters = self._clusters(batch)
        self._read += len(batch)
        owners, vectors, counts, copies = block.units.parents, block.vectors, block.counts, block.copies
        self._totals += counts.T @ (~copies).astype(float)
        filled = np.diff(counts.indptr) > 0
        if vectors is not None:
            filled |= vectors.any(1)
        dropped = block.answers.dropped
        self._empty += len(batch) - len(np.unique(owners[filled]))
        self._dropped += int(dropped.sum())
        if filled.any():
            counts, owners = counts[filled], owners[filled]
            # A document is counted once, however many passages it has.
            first = np.zeros(len(owners), bool)
            kept = np.flatnonzero(~dropped[filled])
            first[kept[np.unique(owners[kept], return_index=True)[1]]] = True
            kept_vectors = None if vectors is None else vectors[filled]
            self._spool.append((*_fields(counts), kept_vectors, values[owners], clusters[owners], first))

    def result(self) -> Shares:
        self._check()
        grouped = [column.group(self._period, self._most_groups) for column in self._columns]
        groupings = [grouping for grouping, _ in grouped]
        if self._period is not None and not any(grouping.unit for grouping in groupings):
            why = " ".join(note for grouping in groupings for note in grouping.notes)
            raise PureTopicsError(
                f"--period needs a column of dates or years, and {listed(g.name for g in groupings)} holds none. "
                f"Give one with --by, or leave --period out. {why}".strip()
            )
        scored = self._scored([places for _, places in grouped])
        subsets: list[tuple[int, ...]] = [(at,) for at in range(len(groupings))]
        subsets += [tuple(range(len(groupings)))] if self._crossed and len(groupings) > 1 else []
        cells = [Cells.of(scored, groupings, subset) for subset in subsets]
        estimates = scored.estimates(cells, len(self._model), clustered=self._clustered)
        tables = [own.table(found) for own, found in zip(cells, estimates, strict=True)]
        margins = tuple(tables[: len(groupings)])
        topics, named = self._model.numbers, self._model.names
        differences = list(compare(cells, estimates, topics, named))
        notes = [note for grouping in groupings for note in grouping.notes] + self._notes(tables[-1])
        return Shares(topics, named, tables[-1] if self._crossed else tables[0], margins, differences, notes)

    @property
    def _clustered(self) -> bool:
        return self._cluster_column is not None or not self._model.unit.is_whole

    def _clusters(self, batch: Batch) -> np.ndarray:
        """(documents,): a document is a cluster of its own, numbered below zero, unless the column names one."""
        keys = -1 - np.arange(self._read, self._read + len(batch))
        if self._cluster_column is None:
            return keys
        name = self._cluster_column
        values = batch.ids if self._means_id(name) else [value.strip() for value in column_values(batch, name)]
        hashes = {
            value: int.from_bytes(blake2b(value.encode(errors="replace"), digest_size=7).digest())
            for value in set(values) - {""}
        }
        self._unclustered += values.count("")
        return np.array([hashes.get(value, key) for value, key in zip(values, keys.tolist(), strict=True)], np.int64)

    def _means_id(self, name: str) -> bool:
        """Readers take the column of ids out of the others."""
        ids = ["id", self._model.id_column or "id"]
        return match_column(name, self._present) is None and match_column(name, ids) is not None

    def _check(self) -> None:
        if not self._read:
            raise PureTopicsError("The input holds no documents. Give it at least one.")
        wanted = [(column.name, "group") for column in self._columns]
        if self._cluster_column is not None and not self._means_id(self._cluster_column):
            wanted.append((self._cluster_column, "cluster"))
        for name, verb in wanted:
            if match_column(name, self._present) is None:
                remedy = (
                    f"Besides text and id, the input has: {listed(self._present)}."
                    if self._present
                    else "The input has no columns besides text and id. Give a table that has it."
                )
                raise PureTopicsError(f"There is no column {quoted(name)} to {verb} by. {remedy}")
        if not any(fields[-1].any() for fields in self._spool):
            raise NoTopicsError("No document has a topic, so there are no shares. Is this the model's kind of text?")

    def _scored(self, places: list[np.ndarray]) -> Scored:
        evidence, words = Evidence(self._model), len(self._model.words)
        scored, fitted = Scored(evidence, words, Spool(), Spool(), Spool()), evidence.is_of_the_fit(self._totals)
        for data, indices, starts, vectors, values, clusters, first in self._spool:
            counts = csr_matrix((data, indices, starts), (len(values), words))
            scores = evidence.log_likelihoods(counts, vectors, fitted=fitted)
            likelihoods = np.exp(np.maximum(scores - scores.max(1, keepdims=True), -60)).astype(np.float32)
            levels = np.stack([own[codes] for own, codes in zip(places, values.T, strict=True)], axis=1)
            scored.likelihoods.append((likelihoods, levels))
            scored.members.append((levels, clusters, first))
            if (unsure := likelihoods.sum(1) > 1 / _SURE).any():
                scored.unsure.append((*_fields(evidence.units(counts[unsure])), likelihoods[unsure], levels[unsure]))
        return scored

    def _notes(self, table: Table) -> list[str]:
        notes = []
        if self._empty:
            notes.append(f"Left out {counted(self._empty, 'document')} with no word that the model knows.")
        if self._dropped:
            unit: str = self._model.unit
            notes.append(f"Left out {counted(self._dropped, unit)} of dropped topics; the shares are of the rest.")
        if self._unclustered:
            notes.append(
                f"{quoted(self._cluster_column or '')} is empty in {counted(self._unclustered, 'document')}. "
                "Each is taken to be independent."
            )
        if not self._model.unit.is_whole:
            notes.append("Shares are of passages. The intervals allow for one document's passages being alike.")
        if self._clustered and (few := int((table.clusters < _FEW_CLUSTERS).sum())):
            unit = f"values of {quoted(self._cluster_column)}" if self._cluster_column else "documents"
            notes.append(
                f"Intervals are wide where a group has fewer than {_FEW_CLUSTERS} {unit}: "
                f"in {few:,} of {len(table.cells):,}."
            )
        return notes


class NoTopicsError(PureTopicsError):
    """No document has a topic."""


def _fields(counts: csr_matrix) -> tuple[Any, ...]:
    return counts.data, counts.indices, counts.indptr
