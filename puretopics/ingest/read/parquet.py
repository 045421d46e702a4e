"""Parquet files."""

import io
import os
from collections.abc import Iterator
from itertools import takewhile
from pathlib import PurePath
from typing import IO, Any
from urllib.parse import unquote

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.batching import BATCH_CHARACTERS
from puretopics.ingest.read.column_names import names_id
from puretopics.ingest.read.decoding import without_surrogates
from puretopics.ingest.read.header import unique_names
from puretopics.ingest.read.table import Record, flatten

_PANDAS_INDEX = "__index_level_0__"
#: Stored in fewer bytes than this each, the strings of a column must be references to a dictionary.
_REFERENCE_BYTES = 16


def read_parquet(name: str, file: IO[bytes]) -> Iterator[Record]:
    import pyarrow

    from puretopics.ingest.read.arrow import expanded_bytes, plain_values

    size = file.seek(0, io.SEEK_END)
    number = unpacked = 0
    try:
        for batch in _batches(name, file, size):
            unpacked += sum(map(expanded_bytes, batch.columns))
            limits.check_expansion(name, size, unpacked)
            names = unique_names(batch.schema.names)
            if not any(map(names_id, names)):
                names = ["id" if column == _PANDAS_INDEX else column for column in names]
            shared = {key: value for key, value in _partitions(name).items() if key not in names}
            nested = any(getattr(field.type, "storage_type", field.type).num_fields for field in batch.schema)
            for values in zip(*map(plain_values, batch.columns, batch.schema), strict=True):
                number += 1
                record = dict(zip(names, values, strict=True), **shared)
                yield number, flatten(record, f"{name}, row {number}") if nested else record
    except PureTopicsError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise PureTopicsError(
            f"{name} is damaged or not a Parquet file ({' '.join(str(error).split())}). Write it again."
        ) from error


def _batches(name: str, file: IO[bytes], size: int) -> Iterator[Any]:
    """Few enough rows at a time that a batch is within the limit on expansion even before it is measured."""
    import pyarrow.parquet

    metadata = pyarrow.parquet.read_metadata(file)
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    chunks = [(at, group.column(at)) for group in groups for at in range(group.num_columns)]
    stored = sum(group.total_byte_size for group in groups)
    limits.check_expansion(name, size, max([stored, metadata.num_rows, *(chunk.num_values for _, chunk in chunks)]))
    # A value is no longer than its row group, however often it is repeated. But a list may repeat it without end.
    longest = max((group.total_byte_size for group in groups), default=0)
    step = min(256, BATCH_CHARACTERS * metadata.num_rows // max(stored, 1), limits.allowed(size) // max(longest, 1))
    # Those that may are read as dictionaries, whose size can be measured before they are expanded.
    lists = {
        chunk.path_in_schema
        for at, chunk in chunks
        if chunk.physical_type == "BYTE_ARRAY"
        and metadata.schema.column(at).max_repetition_level
        and chunk.total_uncompressed_size < max(limits.EXPANSION_ALLOWANCE, _REFERENCE_BYTES * chunk.num_values)
    }
    table = pyarrow.parquet.ParquetFile(
        file,
        read_dictionary=sorted(lists),
        buffer_size=1 << 20,
        pre_buffer=False,
        coerce_int96_timestamp_unit="us",  # In nanoseconds, Spark's dates wrap round after the year 2262.
    )
    for at in range(len(groups)):
        yield from table.iter_batches(batch_size=max(step, 1), row_groups=[at], use_threads=False)


def _partitions(path: str) -> dict[str, str]:
    """The columns that a partitioned data set keeps in the names of its folders, such as year=2024."""
    folders = takewhile(lambda folder: "=" in folder[1:], reversed(PurePath(os.path.abspath(path)).parent.parts))
    pairs = [without_surrogates(folder).split("=", 1) for folder in folders][::-1]
    return {unquote(key): "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value) for key, value in pairs}
