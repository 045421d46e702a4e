"""The one corpus that every method is given, and its division into training and test documents."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from time import perf_counter
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import column_values, match_column
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.in_memory import without_repeats
from puretopics.ingest.text import TermFrequencies, TextOptions, Vocabulary, choose_vocabulary, count_terms
from puretopics.ingest.vectors.encoders import Encoder
from puretopics.notices import listed
from puretopics.pipeline.job import Job
from puretopics.pipeline.vector_input import prepare_for_fit

#: The class of a document without a label.
UNLABELLED = -1


@dataclass(frozen=True, eq=False)
class Prepared:
    """A corpus in memory, as counts and in reading order."""

    #: Documents × words, in whole numbers.
    counts: csr_matrix
    #: Each document's columns in reading order. Counts have no order, and give each word once.
    sequences: list[np.ndarray]
    vocabulary: Vocabulary
    #: (documents,): each document's class as a number, or `UNLABELLED`.
    labels: np.ndarray | None = None
    #: What was discounted as repeated matter, and what encoding took.
    notes: tuple[str, ...] = ()
    #: (documents, width), if the documents came with vectors or were encoded.
    vectors: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.sequences)

    def take(self, rows: np.ndarray) -> "Prepared":
        labels = None if self.labels is None else self.labels[rows]
        sequences = [self.sequences[row] for row in rows]
        vectors = None if self.vectors is None else self.vectors[rows]
        return replace(self, counts=self.counts[rows], sequences=sequences, labels=labels, vectors=vectors)

    def filled(self) -> "Prepared":
        """Without the documents that hold no known word."""
        return self.take(np.flatnonzero(np.diff(self.counts.indptr)))

    def frequency(self) -> np.ndarray:
        """(words,): each word's share of the tokens."""
        totals = self.counts.T @ np.ones(len(self))
        return totals / totals.sum()


def prepare_job(
    job: Job, text_options: TextOptions, labels: str | Iterable[Any] | None, *, keep_repeats: bool
) -> Prepared:
    """A job's documents, with the vectors that it asks for."""
    job, _ = prepare_for_fit(job)
    return prepare(job.read(), text_options, labels, keep_repeats=keep_repeats, encoder=job.encoder)


def prepare(
    batches: Iterable[Batch],
    text_options: TextOptions,
    labels: str | Iterable[Any] | None = None,
    *,
    keep_repeats: bool = False,
    encoder: Encoder | None = None,
) -> Prepared:
    """Count a whole corpus in memory. `labels` is a column's name, or one value a document."""
    batches = list(batches)
    if isinstance(labels, str):
        labels = _column(batches, labels)
    kept = np.ones(sum(map(len, batches)), bool)
    notes: tuple[str, ...] = ()
    if not keep_repeats:
        batches, kept, notes = without_repeats(batches, tokenized=text_options.tokenized)
    terms = [count_terms(batch, text_options) for batch in batches]
    vocabulary = choose_vocabulary(TermFrequencies.merge(part.frequencies() for part in terms), text_options)
    counts = vstack([vocabulary.project(part) for part in terms], "csr")
    if (fractions := np.flatnonzero(counts.data % 1)).size:
        row = np.searchsorted(counts.indptr, fractions[0], "right")
        raise PureTopicsError(
            f"Document {row:,} has a count of {counts.data[fractions[0]]:g}, but a comparison holds out "
            "single tokens and needs whole numbers. Give it raw counts, not weights such as tf-idf."
        )
    columns = {word: column for column, word in enumerate(vocabulary.words)}
    sequences = [
        np.array([columns[word] for word in words], np.int32)
        for words in chain.from_iterable(map(vocabulary.sequences, batches))
    ]
    classes = None if labels is None else _classes(labels, counts, kept)
    if encoder is not None:
        began = perf_counter()
        batches = list(map(encoder.attach, batches))
        notes += (f"Encoding took {perf_counter() - began:,.1f} seconds, which are not in the fit seconds.",)
    return Prepared(counts, sequences, vocabulary, classes, notes, _stack_vectors(batches))


def split(corpus: Prepared) -> tuple[Prepared, Prepared]:
    """Training documents, and a random tenth for the test, of those with a known word."""
    corpus = corpus.filled()
    order = np.random.default_rng(0).permutation(len(corpus))
    held = max(1, round(0.1 * len(corpus)))
    return corpus.take(np.sort(order[held:])), corpus.take(np.sort(order[:held]))


def _stack_vectors(batches: Sequence[Batch]) -> np.ndarray | None:
    """A batch in which the encoder found no text has none of its own."""
    width = next((batch.vectors.shape[1] for batch in batches if batch.vectors is not None), None)
    if width is None:
        return None
    return np.vstack(
        [np.zeros((len(batch), width), np.float32) if batch.vectors is None else batch.vectors for batch in batches]
    )


def _column(batches: Sequence[Batch], name: str) -> list[str]:
    names = list(dict.fromkeys(chain.from_iterable(batch.metadata for batch in batches)))
    if match_column(name, names) is None:
        remedy = f"Choose from {listed(names)}." if names else "It has no others; give it a table with labels."
        raise PureTopicsError(f"The input has no label column {name!r} besides its text and ids. {remedy}")
    return [value for batch in batches for value in column_values(batch, name)]


def _classes(labels: Iterable[Any], counts: csr_matrix, kept: np.ndarray) -> np.ndarray:
    """The class of each document that was `kept`, as a number."""
    import pandas

    try:
        values = [(label.strip() or None) if isinstance(label, str) else label for label in labels]
        classes, _ = pandas.factorize(pandas.Series(values, dtype=object), use_na_sentinel=True)
    except TypeError as error:
        raise PureTopicsError("labels must be a column's name, or one string or number a document.") from error
    if len(classes) != len(kept):
        raise PureTopicsError(
            f"There are {len(classes):,} labels for {len(kept):,} documents. "
            "Give one a document, and None where it is unknown."
        )
    classes = classes[kept]
    if len(set(classes[np.diff(counts.indptr) > 0].tolist()) - {UNLABELLED}) < 2:
        raise PureTopicsError(
            "The labels name fewer than two classes among the documents with a known word, so they cannot "
            "tell methods apart. Choose other labels, or leave them out."
        )
    return classes
