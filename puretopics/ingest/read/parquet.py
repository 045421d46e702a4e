"""Parquet files."""

import io
from collections.abc import Iterator
from typing import IO

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.batching import BATCH_CHARACTERS
from puretopics.ingest.read.table import Record, flatten

_PANDAS_INDEX = "__index_level_0__"


def read_parquet(name: str, file: IO[bytes]) -> Iterator[Record]:
    import pyarrow
    import pyarrow.parquet

    size = file.seek(0, io.SEEK_END)
    try:
        table = pyarrow.parquet.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
        groups = [table.metadata.row_group(at) for at in range(table.num_row_groups)]
        unpacked = sum(group.total_byte_size for group in groups)
        limits.check_expansion(name, size, max(unpacked, table.metadata.num_rows))
        step = min(256, 1 + BATCH_CHARACTERS * table.metadata.num_rows // max(unpacked, 1))
        nested = any(pyarrow.types.is_nested(field.type) for field in table.schema_arrow)
        number = 0
        for batch in table.iter_batches(batch_size=step, use_threads=False):
            if _PANDAS_INDEX in batch.schema.names and "id" not in batch.schema.names:
                batch = batch.rename_columns({_PANDAS_INDEX: "id"})
            for record in batch.to_pylist():
                number += 1
                yield number, flatten(record, f"{name}, row {number}") if nested else record
    except PureTopicsError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise PureTopicsError(
            f"{name} is damaged or not a Parquet file ({' '.join(str(error).split())}). Write it again."
        ) from error
