"""pandas DataFrames."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from puretopics.ingest.read.header import unique_names
from puretopics.ingest.read.table import Record, Table, flatten
from puretopics.ingest.records import ReadOptions

_NAME = "The DataFrame"
_STEP = 1000


def is_matrix(frame: pd.DataFrame, options: ReadOptions) -> bool:
    """Whether a frame has only numbers, and so is counts as it stands."""
    return not options.text_columns and all(map(pd.api.types.is_numeric_dtype, frame.dtypes))


def frame_matrix(frame: pd.DataFrame) -> Any:
    if frame.shape[1] and all(isinstance(t, pd.SparseDtype) and t.fill_value == 0 for t in frame.dtypes):
        return frame.sparse.to_coo()
    if any(map(pd.api.types.is_extension_array_dtype, frame.dtypes)):
        return frame.to_numpy(dtype=float, na_value=float("nan"))
    return frame.to_numpy()


def frame_table(frame: pd.DataFrame, options: ReadOptions) -> Table:
    if (named := options.id_column or options.preferred_id_column) and named in frame.index.names:
        frame = frame.reset_index(allow_duplicates=True)
    return Table(_NAME, _records(frame), options, "row")


def _records(frame: pd.DataFrame) -> Iterator[Record]:
    names = unique_names(map(str, frame.columns))
    for start in range(0, len(frame), _STEP):
        part = frame.iloc[start : start + _STEP]
        cells = part.astype(object).to_numpy(copy=True)
        cells[part.isna().to_numpy()] = None
        for number, row in enumerate(cells, start + 1):
            yield number, flatten(dict(zip(names, row, strict=True)), f"{_NAME}, row {number}")
