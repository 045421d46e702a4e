"""Count matrices in memory. The errors use scikit-learn's phrases, which its estimator checks look for."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import scipy.sparse

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.bags import Bag, check_counts
from puretopics.ingest.read.batching import BATCH_DOCUMENTS
from puretopics.notices import quoted

_DENSE_CELLS = 4_000_000


class NotNumbersError(PureTopicsError, TypeError):
    """A count matrix with something other than numbers in it."""


def matrix_rows(matrix: Any, first_row: int = 0) -> Iterator[scipy.sparse.csr_matrix]:
    """Checked copies of consecutive rows of a sparse or dense matrix."""
    _check_form(matrix)
    step = BATCH_DOCUMENTS
    if scipy.sparse.issparse(matrix):
        matrix = matrix.tocsr()
    else:
        step = min(step, 1 + _DENSE_CELLS // matrix.shape[1])
    for start in range(0, matrix.shape[0], step):
        yield _as_counts(matrix[start : start + step], first_row + start)


def _check_form(matrix: Any) -> None:
    if matrix.dtype.kind == "c":
        raise PureTopicsError("Complex data not supported. Word counts must be real numbers.")
    if matrix.ndim != 2:
        raise PureTopicsError(
            f"Expected 2D array of documents × words, got {matrix.ndim}D array instead. "
            "Reshape your data: array.reshape(1, -1) is a single document."
        )
    for size, noun in zip(matrix.shape, ("sample", "feature"), strict=True):
        if size == 0:
            raise PureTopicsError(
                f"Found array with 0 {noun}(s) (shape={matrix.shape}) while a minimum of 1 is required."
            )


def _as_counts(rows: Any, first_row: int) -> scipy.sparse.csr_matrix:
    try:
        counts = scipy.sparse.csr_matrix(rows.astype(np.float64))
    except (TypeError, ValueError, OverflowError) as error:
        raise NotNumbersError(f"A count matrix must hold only numbers: {error}.") from error

    def where(at: int) -> str:
        row = first_row + np.searchsorted(counts.indptr, at, side="right") - 1
        return f"row {row}, column {counts.indices[at]} (counted from 0)"

    counts.sum_duplicates()
    check_counts(counts.data, where)
    counts.eliminate_zeros()
    return counts


def number_list_rows(lists: Iterable[Any]) -> Iterator[scipy.sparse.csr_matrix]:
    """Consecutive rows, from one list of counts a document."""
    held: list[Any] = []
    done = 0
    width = None
    for row in lists:
        size = len(row) if isinstance(row, Sequence | np.ndarray) else -1
        width = size if width is None else width
        if size != width:
            raise PureTopicsError(
                f"Row {done + len(held)} (counted from 0) is not a list of {width} counts like the first. "
                "Give every document one count for each word, or give its tokens as strings."
            )
        held.append(row)
        if len(held) * width >= _DENSE_CELLS:
            yield from matrix_rows(_as_array(held), done)
            done += len(held)
            held = []
    if held:
        yield from matrix_rows(_as_array(held), done)


def _as_array(rows: list[Any]) -> np.ndarray:
    try:
        return np.array(rows)
    except ValueError as error:
        raise NotNumbersError("A count matrix must hold only numbers, and no lists of them.") from error


def pair_bags(corpus: Iterable[Any]) -> Iterator[Bag]:
    """The documents of a gensim corpus."""
    for number, document in enumerate(corpus, 1):
        try:
            pairs = [] if document is None else list(document)
            bag = np.array(pairs, dtype=float).reshape(len(pairs), 2)
        except (TypeError, ValueError, OverflowError) as error:
            raise PureTopicsError(
                f"Document {number} is not a list of (word number, count) pairs: {quoted(document)}. "
                "Make it with Dictionary.doc2bow, or give its tokens as strings."
            ) from error
        yield f"document {number}", bag
