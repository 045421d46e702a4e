"""UCI and Matrix Market: a header of sizes, then one "document word count" a line, numbered from 1."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np
import scipy.sparse

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.bags import check_counts, check_numbers, rows_of_entries
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.word_lists import check_size
from puretopics.notices import quoted

_BLOCK_LINES = 100_000
_BANNER = re.compile(r"%%MatrixMarket\s+matrix\s+coordinate\s+(real|integer|pattern)\s+general\s*", re.I)


def read_uci(text: Text, words: list[str] | None) -> Iterator[scipy.sparse.csr_matrix]:
    return _read(text.name, text.lines(), words, done=0, fields=3)


def read_matrix_market(text: Text, words: list[str] | None) -> Iterator[scipy.sparse.csr_matrix]:
    lines = text.lines()
    first = next(lines, "")
    if not (banner := _BANNER.fullmatch(first)):
        raise PureTopicsError(
            f"{text.name}, line 1: expected '%%MatrixMarket matrix coordinate real general', not "
            f"{quoted(first)}. Write a sparse documents × words matrix, with symmetry='general'."
        )
    return _read(text.name, lines, words, done=1, fields=2 if banner[1].lower() == "pattern" else 3)


def _read(
    name: str, lines: Iterator[str], words: list[str] | None, *, done: int, fields: int
) -> Iterator[scipy.sparse.csr_matrix]:
    """`done` lines came before these. An entry has three `fields`, or two if every count is 1."""
    sizes: list[str] = []
    for line in lines:
        done += 1
        if not line.startswith("%"):
            sizes += line.split()
        if len(sizes) >= 3:
            break
    if len(sizes) != 3 or not all(re.fullmatch("[0-9]{1,15}", size) for size in sizes):
        raise PureTopicsError(
            f"{name}, line {done}: expected the numbers of documents, words and entries, "
            f"not {quoted(' '.join(sizes))}. Mend the header, or check ",
            Setting("input_format"),
            ".",
        )
    documents, width, entries = map(int, sizes)
    if width > limits.BAG_WORDS or documents > entries + limits.BAG_EMPTY_DOCUMENTS:
        raise PureTopicsError(
            f"{name} declares {documents:,} documents and {width:,} words, past the limit of "
            f"{limits.BAG_WORDS:,} words or {limits.BAG_EMPTY_DOCUMENTS:,} empty documents. Mend its header."
        )
    check_size(name, words, width)

    def blocks(done: int) -> Iterator[np.ndarray]:
        found = 0
        while block := list(islice(lines, _BLOCK_LINES)):
            parsed = _parse(name, block, done, fields, (documents, width))
            done += len(block)
            found += len(parsed)
            yield parsed
        if found != entries:
            raise PureTopicsError(
                f"{name} declares {entries:,} entries but has {found:,}. It is cut short or was edited: write it again."
            )

    return rows_of_entries(blocks(done), lambda: (documents, width))


def _parse(name: str, lines: list[str], done: int, fields: int, shape: tuple[int, int]) -> np.ndarray:
    filled = list(filter(str.strip, lines))

    def where(at: int) -> str:
        numbers = [number for number, line in enumerate(lines, done + 1) if line.strip()]
        return f"{name}, line {numbers[at]}"

    if not filled:
        return np.empty((0, 3))
    values = _numbers(filled, fields)
    if values is None:
        at = next(at for at, line in enumerate(filled) if _numbers([line], fields) is None)
        raise PureTopicsError(f"{where(at)}: expected 'document word count', not {quoted(filled[at])}. Mend that line.")
    counts = values[:, 2] if fields == 3 else np.ones(len(values))
    check_numbers(values[:, 0], 1, shape[0], "document", where)
    check_numbers(values[:, 1], 1, shape[1], "word", where)
    check_counts(counts, where)
    return np.column_stack([values[:, :2] - 1, counts])


def _numbers(lines: list[str], fields: int) -> np.ndarray | None:
    try:
        values = np.loadtxt(lines, comments=None, ndmin=2)
    except ValueError:
        return None
    return values if values.shape[1] == fields else None
