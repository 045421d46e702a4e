"""The columns of Arrow tables, which Parquet files are read as too, become plain values."""

import json
import uuid
from typing import Any

import numpy as np
import pyarrow
from pyarrow import types

from puretopics.ingest.read.table import as_typed, is_binary

_UNREPRESENTABLE = (OverflowError, ValueError, pyarrow.ArrowException)
_LONGEST_KEY = 64


def plain_values(column: Any, field: Any) -> list[Any]:
    """The values as they were stored, whether or not pandas has registered its own types."""
    marks = field.metadata or {}
    extension = marks.get(b"ARROW:extension:name", b"").decode()
    detail = marks.get(b"ARROW:extension:metadata")
    if isinstance(field.type, pyarrow.BaseExtensionType):
        extension = field.type.extension_name
        detail = field.type.__arrow_ext_serialize__() if extension == "pandas.period" else None
        column = column.cast(field.type.storage_type)
    try:
        values = column.to_pylist()
    except _UNREPRESENTABLE:
        values = list(map(_plain_value, column))
    if extension == "pandas.period":
        from pandas import Period

        frequency = json.loads(detail or "{}").get("freq")
        return [None if value is None else str(Period(ordinal=value, freq=frequency)) for value in values]
    if extension == "arrow.uuid":
        return [value and str(uuid.UUID(bytes=value)) for value in values]
    first = next((value for value in values if value is not None), None)
    return _bytes_as_text(values) if isinstance(first, bytes) else values


def _bytes_as_text(values: list[Any]) -> list[str]:
    """Keys are all hexadecimal, even those that happen to be text."""
    filled = list(filter(None, values))
    are_keys = any(map(is_binary, filled)) and max(map(len, filled)) <= _LONGEST_KEY
    return [value.hex() if value and are_keys else as_typed(value) for value in values]


def _plain_value(scalar: Any) -> Any:
    """Python's dates end with the year 9999, and Arrow's do not."""
    try:
        return scalar.as_py()
    except _UNREPRESENTABLE:
        kind = scalar.type
    if types.is_struct(kind):
        return {name: _plain_value(value) for name, value in scalar.items()}
    if types.is_nested(kind):
        return list(map(_plain_value, scalar.values))
    if types.is_dictionary(kind):
        return _plain_value(scalar.value)
    if types.is_timestamp(kind) or types.is_date(kind):
        unit: Any = kind.unit if types.is_timestamp(kind) else "D" if types.is_date32(kind) else "ms"
        return np.datetime_as_string(np.datetime64(scalar.value, unit), "auto").replace("T", " ")
    return as_typed(scalar.value if types.is_temporal(kind) else scalar.as_buffer().to_pybytes())


def expanded_bytes(column: Any) -> int:
    """The size of an array once each reference to a dictionary has become a value of its own."""
    kind = column.type
    if isinstance(kind, pyarrow.BaseExtensionType):
        return expanded_bytes(column.storage)
    if types.is_struct(kind):
        return sum(map(expanded_bytes, column.flatten()))
    if types.is_nested(kind):
        return expanded_bytes(column.values)
    if types.is_dictionary(kind) and not types.is_primitive(kind.value_type):
        from pyarrow import compute

        return compute.sum(compute.binary_length(column.dictionary).take(column.indices)).as_py() or 0
    return column.nbytes


def as_frame(table: Any) -> Any:
    """A table as a DataFrame, without `to_pandas` turning whole numbers into floats or failing on a far date."""
    import pandas

    stored = (table.schema.pandas_metadata or {}).get("index_columns", [])
    index = [name for name in stored if name in table.schema.names]
    fields = {at: field for at, field in enumerate(table.schema) if field.name not in index}
    if all(types.is_primitive(field.type) and not types.is_temporal(field.type) for field in fields.values()):
        return table.to_pandas()
    labels = table.select(index).to_pandas().index
    frame = pandas.DataFrame({at: pandas.Series(plain_values(table[at], f), dtype=object) for at, f in fields.items()})
    frame.columns = [field.name for field in fields.values()]
    return frame.set_axis(labels) if len(labels) == len(frame) else frame
