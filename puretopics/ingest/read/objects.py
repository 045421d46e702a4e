"""Tell what a Python object holds, and stream its documents."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count, islice, repeat
from numbers import Number
from typing import Any

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.batching import Document, batch_counts, batch_documents
from puretopics.ingest.read.conversations.logs import with_conversations
from puretopics.ingest.read.count_table import count_batches, holds_counts
from puretopics.ingest.read.decoding import without_surrogates
from puretopics.ingest.read.files import read_files
from puretopics.ingest.read.json_shapes import unwrap
from puretopics.ingest.read.json_values import as_record
from puretopics.ingest.read.table import Table, without_zero_fraction
from puretopics.ingest.read.word_lists import as_words, check_size, read_vocabulary
from puretopics.ingest.records import Batch, ReadOptions
from puretopics.notices import Notify, listed, log_notice, quoted

_DEFAULTS = ReadOptions()
_ACCEPTED = "Pass a list of texts or of token lists, a DataFrame, a count matrix or a pathlib.Path."


def read_objects(
    data: Any, options: ReadOptions = _DEFAULTS, vocabulary: Any = None, notify: Notify = log_notice
) -> Iterator[Batch]:
    """Stream the documents of a Python object. `vocabulary` names the columns of counts."""
    _refuse_non_corpus(data)
    if isinstance(vocabulary, os.PathLike):
        vocabulary = read_vocabulary(os.fspath(vocabulary), options.encoding, notify)
    words = None if vocabulary is None else as_words(vocabulary)
    batches = _read([data] if isinstance(data, os.PathLike) else data, options, words, notify)
    return batches if words is None else _name_columns(batches, words, notify)


def _refuse_non_corpus(data: Any) -> None:
    if isinstance(data, str | bytes):
        raise PureTopicsError(
            "Expected several documents, but got one string. Wrap a text in a list, [text], "
            "or pass pathlib.Path(name) to read a file."
        )
    if isinstance(data, set | frozenset):
        raise PureTopicsError("A set has no order, so results could not be matched to it. Pass a list.")
    if isinstance(data, Mapping) and data.keys() and all(hasattr(split, "column_names") for split in data.values()):
        raise PureTopicsError(
            f"The {type(data).__name__} holds the splits {listed(data)}. Pass one, such as data[{next(iter(data))!r}]."
        )
    if not any(hasattr(data, name) for name in ("__iter__", "__array__", "__fspath__", "to_pandas")):
        raise PureTopicsError(f"Cannot read documents from {type(data).__name__}. {_ACCEPTED}")


def _name_columns(batches: Iterator[Batch], words: list[str], notify: Notify) -> Iterator[Batch]:
    for number, batch in enumerate(batches):
        if batch.counts is not None:
            check_size("The input", words, batch.counts.shape[1])
            batch = replace(batch, words=words)
        elif number == 0:
            notify("The vocabulary is not used: it names the columns of counts, and the input is text.")
        yield batch


def _read(data: Any, options: ReadOptions, words: list[str] | None, notify: Notify) -> Iterator[Batch]:
    import numpy as np
    import scipy.sparse

    from puretopics.ingest.read.matrices import matrix_rows

    if hasattr(data, "to_pandas"):
        data = _as_pandas(data)
    if (pandas := sys.modules.get("pandas")) and isinstance(data, pandas.DataFrame | pandas.Series):
        return _read_pandas(data, options, words, notify)
    ids = map(str, count(1))
    if scipy.sparse.issparse(data):
        return _count_batches(matrix_rows(data), ids, words)
    if hasattr(data, "__array__"):
        data = np.asarray(data)
        if not _holds_text(data):
            return _count_batches(matrix_rows(data), ids, words)
        if data.shape[1:] == (1,):
            data = data[:, 0]
    elif isinstance(data, Mapping):
        data = unwrap("The dict", dict(data), options, notify)
    return _read_items(data, ids, options, words, notify)


def _read_pandas(data: Any, options: ReadOptions, words: list[str] | None, notify: Notify) -> Iterator[Batch]:
    from puretopics.ingest.read import frames
    from puretopics.ingest.read.matrices import matrix_rows

    ids = map(without_zero_fraction, data.index)
    if data.ndim == 1:
        return _read_items(data, ids, options, words, notify)
    if not frames.is_matrix(data, options):
        return _table_batches(frames.frame_table(data, options), ids, notify)
    has_own_words = words is None and all(isinstance(name, str) for name in data.columns)
    own_words = as_words(data.columns, "The DataFrame") if has_own_words else None
    return _count_batches(matrix_rows(frames.frame_matrix(data)), ids, own_words)


def _holds_text(array: Any) -> bool:
    """Whether an array holds texts or tokens, and not counts."""
    if array.dtype.kind not in "OUST" or array.ndim not in (1, 2):
        return False
    first = next((cell for cell in array.flat if not _is_missing(cell)), "")
    return array.ndim == 1 or isinstance(first, str | bytes)


def _as_pandas(data: Any) -> Any:
    """Arrow's tables, and those built on them, go by a way that keeps their values as they are."""
    table = data
    if hasattr(data, "with_format"):  # Hugging Face.
        table = data.with_format("arrow")[:] if hasattr(data, "__len__") else data
    elif hasattr(data, "to_arrow"):  # Polars.
        table = data.to_arrow()
    if (pyarrow := sys.modules.get("pyarrow")) and isinstance(table, pyarrow.Table | pyarrow.RecordBatch):
        from puretopics.ingest.read.arrow import as_frame

        return as_frame(table)
    return data.to_pandas()


def _read_items(
    data: Iterable[Any], ids: Iterator[str], options: ReadOptions, words: list[str] | None, notify: Notify
) -> Iterator[Batch]:
    """Read a sequence by the kind of its first item that is not empty."""
    import numpy as np

    from puretopics.ingest.read.matrices import matrix_rows, number_list_rows

    first, items = _peek(data)
    inner = next(iter(first), None) if _is_list(first) else None
    if isinstance(first, os.PathLike):
        paths = list(items)
        if not all(isinstance(path, os.PathLike) for path in paths):
            raise PureTopicsError("The list mixes paths with other things. Pass only paths, or only texts.")
        return read_files(paths, options, notify)
    if isinstance(first, Mapping) or isinstance(inner, Mapping):
        records = (
            (n, as_record(list(item) if _is_list(item) else item, f"Document {n}")) for n, item in enumerate(items, 1)
        )
        return _table_batches(Table("The list", records, options, "item"), ids, notify)
    if isinstance(first, Number):
        values = list(items)
        if not any(isinstance(value, str) for value in values):
            return _count_batches(matrix_rows(np.fromiter(values, object)), ids, words)
        items = iter(values)
    elif isinstance(inner, Number | np.bool_):
        return _count_batches(number_list_rows(items), ids, words)
    elif _is_list(inner) or (_is_list(first) and inner is None and words is not None):
        return _read_gensim(data, items, ids, words)
    return batch_documents(map(_as_document, items, ids))


def _read_gensim(corpus: Any, bags: Iterator[Any], ids: Iterator[str], words: list[str] | None) -> Iterator[Batch]:
    """Lists of (word number, count) pairs, whose corpus may know its words or their number."""
    from puretopics.ingest.read.bags import rows_of_bags
    from puretopics.ingest.read.matrices import pair_bags

    dictionary = getattr(corpus, "dictionary", None) or getattr(corpus, "id2word", None)
    if words is None and isinstance(dictionary, Mapping):
        words = as_words(dictionary)
    width = len(words) if words is not None else getattr(corpus, "num_terms", None)
    return _count_batches(rows_of_bags(pair_bags(bags), width), ids, words)


def _peek(data: Iterable[Any]) -> tuple[Any, Iterator[Any]]:
    """The first item that is not empty (or the last, if all are), and all the items."""
    items = iter(data)
    item = None
    empties = 0
    for item in items:
        is_empty = (isinstance(item, str) or _is_list(item)) and len(item) == 0
        if not (is_empty or _is_missing(item)):
            return item, chain(repeat(None, empties), [item], items)
        empties += 1
    item = None if _is_missing(item) else item
    return item, repeat(item, empties)


def _table_batches(table: Table, labels: Iterator[str], notify: Notify) -> Iterator[Batch]:
    """`labels` stand in for the ids that the table does not give."""
    table = with_conversations(table, notify)
    batches = batch_counts(count_batches(table, notify)) if holds_counts(table) else None
    for batch in batches or batch_documents(table.documents(notify)):
        ids = [own or label for own, label in zip(batch.ids, chain(labels, repeat("")), strict=False)]
        yield replace(batch, ids=ids, detected_columns=table.detected_columns)


def _count_batches(pieces: Iterable[Any], ids: Iterator[str], words: list[str] | None) -> Iterator[Batch]:
    return batch_counts(Batch(list(islice(ids, rows.shape[0])), counts=rows, words=words) for rows in pieces)


def _is_list(value: Any) -> bool:
    if isinstance(value, Sequence):
        return not isinstance(value, str | bytes)
    return hasattr(value, "__array__") and getattr(value, "ndim", 0) == 1


def _is_missing(value: Any) -> bool:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, Number) and value != value


def _as_document(item: Any, identifier: str) -> Document:
    if isinstance(item, str):
        return identifier, without_surrogates(str(item)), {}
    if _is_missing(item):
        return identifier, "", {}
    if isinstance(item, Number):  # What pandas makes of a text such as "42".
        return identifier, without_zero_fraction(item), {}
    if _is_list(item) or isinstance(item, Iterator):
        tokens = list(item)
        if set(map(type, tokens)) <= {str} and "".join(tokens).isascii():  # The quick way, for most lists.
            return identifier, tokens, {}
        tokens = [token for token in tokens if not _is_missing(token)]
        if all(isinstance(token, str) for token in tokens):
            return identifier, [without_surrogates(str(token)) for token in tokens], {}
    remedy = "Decode it first." if isinstance(item, bytes) else _ACCEPTED
    raise PureTopicsError(f"Document {identifier} is neither a string nor a list of strings: {quoted(item)}. {remedy}")
