"""A table of counts: a column for each word, a row for each word, or a row for each document and word."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import count_words, find_id_column, fold, names_id, names_text
from puretopics.ingest.read.questions import is_survey
from puretopics.ingest.read.table import Record, Table, as_typed
from puretopics.ingest.read.word_lists import as_words
from puretopics.ingest.records import Batch
from puretopics.notices import Notify, counted, listed, quoted

if TYPE_CHECKING:
    import numpy as np

_NUMBER = re.compile(r"\s*(?:(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?\s*)?")
#: "1" is a first column with no name, as pandas and R write their index.
_DOCUMENT = re.compile(r"1|unnamed:0|(?:doc|document|file)s?(?:id|name)?|id")
_WORD = re.compile(r"(?:word|term|token|feature|lemma)s?")
_COUNT = re.compile(r"n|count|freq|frequency|tf")
_FEWEST_WORDS = 5
#: Beside so many columns of numbers, a column of short phrases is a label and not the text.
_MANY_WORDS = 20
_BLOCK_CELLS = 200_000


def holds_counts(table: Table) -> bool:
    """Whether the table is plainly counts: many columns of numbers, zeros among them, and no text."""
    if not table.sample:
        return False
    if table.options.format == "counts":
        return True
    if table.options.text_columns or not table.names:
        return False
    return bool(_long_form(table)) or _is_wide_form(table)


def _is_wide_form(table: Table) -> bool:
    """A column for each word, or for each document beside a first column of words."""
    fewest = 3 if _WORD.fullmatch(fold(table.names[0])) else _FEWEST_WORDS
    if len(table.names) < fewest or any(len(record) < len(table.names) for record in table.sample):
        return False
    words, others = _divide(table)
    if len(words) < max(fewest, 3 * len(others)) or any(_may_be_text(table, name, len(words)) for name in others):
        return False
    # Tick boxes are ones and blanks too. Beside a column of words, long names are those of documents.
    if is_survey(table.names, table.labels) and not _WORD.fullmatch(fold(table.names[0])):
        return False
    cells = [record[name] for record in table.sample[:20] for name in words]
    zeros = sum(_is_number(cell) and not _number(cell) for cell in cells)
    return 5 * zeros >= len(cells)


def _may_be_text(table: Table, name: str, n_words: int) -> bool:
    """Whether a column beside `n_words` columns of numbers is more than an id or a label."""
    options = table.options
    if names_id(name) or name in (options.id_column, options.preferred_id_column):
        return False
    lengths = [count_words(record[name]) for record in table.sample]
    is_key = name == table.names[0] and (_DOCUMENT.fullmatch(fold(name)) or _WORD.fullmatch(fold(name)))
    is_short = max(lengths) <= 1 or (n_words >= _MANY_WORDS and sum(lengths) < 3 * len(lengths))
    return not is_short or (names_text(name, options) and not is_key)


def count_batches(table: Table, notify: Notify) -> Iterator[Batch]:
    """Pieces of the matrix. A document's id is "" if the table gives it none."""
    source = table.source
    if columns := _long_form(table):
        notify(f"{source}: read as counts, with documents, words and counts in {listed(columns)}.")
        yield _gather_long_form(table, *columns)
        return
    words, others = _divide(table)
    if not words:
        raise PureTopicsError(f"{source} has no column of counts. Leave out ", Setting("input_format", "counts"), ".")
    first = table.names[0]
    by_word = first in others and _WORD.fullmatch(fold(first))
    key = first if by_word else find_id_column(source, others, table.options)
    if not key and first in others and _DOCUMENT.fullmatch(fold(first)):
        key = first
    others = [name for name in others if name != key]
    shape = f"{counted(len(words), 'document')} in columns" if by_word else counted(len(words), "word")
    besides = f", and not {listed(others, 5)}" if others else ""
    found = f"{source}: read as counts of {shape}{besides}."
    notify(Message(found, " If a column is the text, give ", Setting("text_column"), "."))
    pieces = _pieces(table, key, words, others)
    yield from [_transpose(list(pieces), words, source)] if by_word else pieces


def _pieces(table: Table, key: str | None, words: list[str], others: list[str]) -> Iterator[Batch]:
    """The rows, a block at a time, with their ids from the column `key`."""
    import scipy.sparse

    while block := list(islice(table.records, 1 + _BLOCK_CELLS // len(words))):
        yield Batch(
            [as_typed(record.get(key or "")).strip() for _, record in block],
            counts=scipy.sparse.csr_matrix(_numbers(table, block, words)),
            words=words,
            metadata={name: [as_typed(record.get(name)) for _, record in block] for name in others},
        )


def _transpose(pieces: list[Batch], documents: list[str], source: str) -> Batch:
    """From pieces whose rows are words and whose columns are documents."""
    import scipy.sparse

    counts = scipy.sparse.vstack([piece.counts for piece in pieces]).T.tocsr()
    return Batch(documents, counts=counts, words=as_words([word for piece in pieces for word in piece.ids], source))


def _is_number(value: Any) -> bool:
    return bool(_NUMBER.fullmatch(value if isinstance(value, str) else as_typed(value)))


def _number(value: Any) -> float:
    """An empty cell is 0. A comma is a decimal one, unless it sets thousands apart."""
    typed = as_typed(value).strip()
    return float(typed.replace(",", "" if re.fullmatch(r"[1-9]\d{0,2},\d{3}", typed) else ".") or 0)


def _divide(table: Table) -> tuple[list[str], list[str]]:
    """The columns of counts, and the others. "id", "text" and "year" are words like any other if they are counted."""

    def is_counted(name: str) -> bool:
        values = [record.get(name) for record in table.sample[:50]]
        # One mistyped count is an error to report, and does not make its column a label.
        numbers = [_number(value) for value in values if _is_number(value)]
        if len(numbers) < 0.9 * len(values) or name in (table.options.id_column, table.options.preferred_id_column):
            return False
        if fold(name) in ("year", "date"):
            return min(numbers) < 1000
        is_key = names_id(name) or (name == table.names[0] and _DOCUMENT.fullmatch(fold(name)))
        return not (is_key and len(set(numbers)) == len(numbers))

    counted_names = set(filter(is_counted, table.names))
    words = [name for name in table.names if name in counted_names]
    return words, [name for name in table.names if name not in counted_names]


def _numbers(table: Table, block: list[Record], names: list[str]) -> np.ndarray:
    import numpy as np

    from puretopics.ingest.read.bags import check_counts

    def where(at: int) -> str:
        return f"{table.source}, {table.unit} {block[at // len(names)][0]}, column {quoted(names[at % len(names)])}"

    known = set(table.names)
    for place, record in block:
        if extra := [name for name in record.keys() - known if as_typed(record[name])]:
            raise PureTopicsError(
                f"{table.source}, {table.unit} {place}: the first rows have no column {quoted(min(extra))}. "
                "Give every row of counts the same columns."
            )
    cells = [record.get(name) or 0 for _, record in block for name in names]
    try:
        numbers = np.array(cells, dtype=float)
    except (TypeError, ValueError, OverflowError):
        if (at := next((at for at, cell in enumerate(cells) if not _is_number(cell)), None)) is not None:
            raise PureTopicsError(f"{where(at)}: {quoted(cells[at])} is not a count. Mend that cell.") from None
        numbers = np.array(list(map(_number, cells)))
    check_counts(numbers, where)
    return numbers.reshape(len(block), len(names))


def _long_form(table: Table) -> list[str]:
    """The columns of the document, the word and the count, if the table has only those and perhaps an index."""
    names = table.names[1:] if len(table.names) == 4 and table.names[0] == "1" else table.names
    words = [name for name in names if _WORD.fullmatch(fold(name))]
    counts = [name for name in names if _COUNT.fullmatch(fold(name))]
    if (len(names), len(words), len(counts)) != (3, 1, 1):
        return []
    (document,) = set(names) - {*words, *counts}
    is_plain = all(_is_number(r.get(counts[0])) and not isinstance(r.get(words[0]), list) for r in table.sample)
    return [document, *words, *counts] if is_plain and fold(document) != "text" else []


def _gather_long_form(table: Table, document: str, word: str, count: str) -> Batch:
    import numpy as np
    import scipy.sparse

    rows: dict[str, int] = {}
    columns: dict[str, int] = {}
    counts = []
    places = []
    while block := list(islice(table.records, _BLOCK_CELLS // 10)):
        counts.append(_numbers(table, block, [count]).ravel())
        pairs = ((as_typed(record.get(document)), as_typed(record.get(word))) for _, record in block)
        places.append(
            np.array([(rows.setdefault(d, len(rows)), columns.setdefault(w, len(columns))) for d, w in pairs])
        )
    matrix = scipy.sparse.csr_matrix((np.concatenate(counts), tuple(np.concatenate(places).T)))
    matrix.eliminate_zeros()
    return Batch(list(rows), counts=matrix, words=list(columns))
