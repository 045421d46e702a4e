"""The user's own vectors: an array, a .npy file, or a column of lists; one row a document."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import match_column
from puretopics.ingest.records import Batch
from puretopics.ingest.vectors.checks import require_width, to_unit_vectors
from puretopics.notices import listed, quoted


def with_given_vectors(batches: Iterable[Batch], embeddings: Any, data: Any, width: int | None) -> Iterator[Batch]:
    """`data` is what the batches were read from."""
    if isinstance(embeddings, os.PathLike) or (isinstance(embeddings, str) and embeddings.lower().endswith(".npy")):
        return _by_row(batches, _open(os.fspath(embeddings)), os.fspath(embeddings), width)
    if not isinstance(embeddings, str):
        return _by_row(
            batches, embeddings.to_numpy() if hasattr(embeddings, "to_numpy") else embeddings, "embeddings", width
        )
    if hasattr(data, "iloc") and (name := match_column(embeddings, list(map(str, getattr(data, "columns", ()))))):
        return _by_row(batches, data[name].tolist(), f"The column {quoted(name)}", width)
    return _by_column(batches, embeddings, width)


def _open(path: str) -> np.ndarray:
    try:
        return np.lib.format.open_memmap(path, "r")
    except OSError as error:
        raise PureTopicsError(f"Cannot read {path}: {error.strerror}. Check ", Setting("embeddings"), ".") from error
    except Exception as error:  # numpy parses the header as Python, which fails in many ways.
        raise PureTopicsError(f"{path} is not a plain array of numbers ({error}). Write it with numpy.save.") from error


def _by_row(batches: Iterable[Batch], rows: Any, source: str, width: int | None) -> Iterator[Batch]:
    try:
        count = len(rows)
    except TypeError as error:
        raise PureTopicsError(f"{source} must be a dense array with a row a document.") from error
    first = 0
    batches = iter(batches)
    for batch in batches:
        if first + len(batch) > count:
            first += len(batch) + sum(map(len, batches))
            break
        some = rows[first : first + len(batch)]
        vectors = to_unit_vectors(
            list(some) if getattr(some, "dtype", None) == np.dtype(object) else some, source, first
        )
        width = require_width(vectors, width, source)
        yield replace(batch, vectors=vectors)
        first += len(batch)
    if first != count:
        raise PureTopicsError(
            f"{source} has {count:,} rows, but there are {first:,} documents. Give each its row, empty ones too."
        )


def _by_column(batches: Iterable[Batch], wanted: str, width: int | None) -> Iterator[Batch]:
    first = 0
    source = f"The column {quoted(wanted)}"
    for batch in batches:
        if (name := match_column(wanted, batch.metadata)) is None:
            raise PureTopicsError(
                Setting("embeddings"),
                " must be a .npy file or a column of lists of numbers, and there is no column "
                f"{quoted(wanted)}. Besides text and id, the input has: {listed(batch.metadata) or 'none'}.",
            )
        cells = [re.findall(r"[^\s,;\[\]()]+", cell) for cell in batch.metadata[name]]
        none = ["0"] * (width or max(map(len, cells)))
        vectors = to_unit_vectors([cell or none for cell in cells], source, first)
        width = require_width(vectors, width, source)
        first += len(batch)
        yield replace(batch, vectors=vectors)
