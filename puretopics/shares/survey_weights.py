"""Read a survey's column of weights, which says for how many people each row stands."""

from collections.abc import Iterator

import numpy as np

from puretopics.advice import Caution, Setting
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.ingest.grouping import require_column
from puretopics.ingest.read.cell_values import locate_row, read_number_column
from puretopics.ingest.read.column_names import column_values
from puretopics.ingest.records import Batch
from puretopics.notices import Notify, counted, quoted

#: Beyond these, the squares of weights could not be summed.
_LEAST = 1e-30
_MOST = 1e30


def read_survey_weights(documents: Documents, column: str | None, notify: Notify) -> Iterator[np.ndarray]:
    """For each block, a weight for each row of its source: 0 for one to leave out, and 1 if there is no column.

    Read it to the end, where it tells what was left out.
    """
    if column is None or not len(documents):
        yield from (np.ones(len(batch)) for batch in documents.read_cells())
        return
    if not isinstance(column, str):
        raise PureTopicsError(Setting("weights"), " must be the name of a column. Put the weights in the table.")
    require_column(column, documents.list_column_names(), "weigh by")
    n_rows = 0
    n_missing = 0
    n_zero = 0
    numbers = read_number_column(column, documents.read_cells, notify)
    for batch, weights in zip(documents.read_cells(), numbers, strict=True):
        _check_range(column, batch, weights, n_rows)
        n_rows += len(batch)
        n_missing += int(np.isnan(weights).sum())
        n_zero += int((weights == 0).sum())
        yield np.nan_to_num(weights)
    if n_missing + n_zero == n_rows:
        raise refuse_weightless(column)
    if n_missing:
        notify(Caution(f"Left out {counted(n_missing, 'document')} with no weight in {quoted(column)}."))
    if n_zero:
        notify(f"Left out {counted(n_zero, 'document')} with a weight of 0.")


def refuse_weightless(column: str) -> PureTopicsError:
    return PureTopicsError(
        f"The column {quoted(column)} has no weight above 0. Give ", Setting("weights"), " another column."
    )


def _check_range(column: str, batch: Batch, weights: np.ndarray, n_before: int) -> None:
    is_wrong = (weights != 0) & ((weights < _LEAST) | (weights > _MOST))
    if not is_wrong.any():
        return
    row = int(is_wrong.argmax())
    cell = column_values(batch, column)[row]
    rule = "cannot be negative" if weights[row] < 0 else f"must lie between {_LEAST:g} and {_MOST:g}"
    raise PureTopicsError(
        f"The column {quoted(column)} has {quoted(cell)} in {locate_row(batch.ids, row, n_before)}, but a weight "
        f"{rule}. If that stands for no weight, empty the cell, and the row is left out."
    )
