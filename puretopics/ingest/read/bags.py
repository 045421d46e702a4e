"""Gather (document, word, count) entries, in any order and any number, into rows of counts."""

import tempfile
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import scipy.sparse

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.batching import BATCH_DOCUMENTS, BATCH_NONZEROS

_IN_MEMORY_BYTES = 32_000_000

#: A document's place in its source, and its (word number, count) pairs.
Bag = tuple[str, np.ndarray]


def check_counts(counts: np.ndarray, where: Callable[[int], str]) -> None:
    """Refuse the first entry that cannot be a count. `where` names the place of an entry."""
    if counts.size == 0 or (counts.min() >= 0 and np.isfinite(counts.max())):
        return
    at = int(np.flatnonzero(~np.isfinite(counts) | (counts < 0))[0])
    if np.isfinite(counts[at]):
        problem = f"Negative values in data: {counts[at]:g}"
    else:
        problem = "Input contains NaN" if np.isnan(counts[at]) else "Input contains infinity"
    raise PureTopicsError(f"{problem} at {where(at)}. Word counts must be finite and at least 0.")


def check_numbers(numbers: np.ndarray, first: int, size: int, noun: str, where: Callable[[int], str]) -> None:
    """Refuse a document or word number that is not one of `size` whole numbers from `first`."""
    valid = (numbers >= first) & (numbers < first + size) & (numbers == np.floor(numbers))
    if not valid.all():
        at = int(np.argmin(valid))
        raise PureTopicsError(
            f"{where(at)}: {noun} number {numbers[at]:.15g} is not a whole number from {first} to "
            f"{first + size - 1:,}. Check that the counts, their header and the vocabulary belong together."
        )


def rows_of_entries(
    blocks: Iterable[np.ndarray], shape: Callable[[], tuple[int, int]]
) -> Iterator[scipy.sparse.csr_matrix]:
    """Consecutive rows, from (n, 3) blocks of 0-based entries. `shape` is asked once all are read.

    The entries wait in a temporary file, since the last one may belong to the first document.
    """
    with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as spool:
        spans = []
        total = 0
        for block in blocks:
            if len(block):
                spans.append((spool.tell(), block.nbytes, block[:, 0].min(), block[:, 0].max()))
                spool.write(block.tobytes())
                total += len(block)
        documents, width = shape()
        step = min(BATCH_DOCUMENTS, 1 + 4 * BATCH_NONZEROS * documents // max(total, 1))
        for start in range(0, documents, step):
            stop = min(start + step, documents)
            parts = [np.empty((0, 3))]
            for offset, size, first, last in spans:
                if first < stop and last >= start:
                    spool.seek(offset)
                    block = np.frombuffer(spool.read(size)).reshape(-1, 3)
                    parts.append(block[(block[:, 0] >= start) & (block[:, 0] < stop)])
            rows, columns, counts = np.concatenate(parts).T
            places = (rows.astype(np.int64) - start, columns.astype(np.int64))
            matrix = scipy.sparse.csr_matrix((counts, places), shape=(stop - start, width))
            matrix.eliminate_zeros()
            yield matrix


def rows_of_bags(bags: Iterable[Bag], width: int | None) -> Iterator[scipy.sparse.csr_matrix]:
    """Rows from one bag a document. Without `width`, the highest word number sets it."""
    documents = 0
    seen_width = 1

    def as_block(group: list[Bag]) -> np.ndarray:
        nonlocal documents, seen_width
        rows = np.repeat(np.arange(len(group)), [len(pairs) for _, pairs in group])
        numbers, counts = np.concatenate([np.empty((0, 2))] + [pairs for _, pairs in group]).T
        size = limits.BAG_WORDS if width is None else width
        check_numbers(numbers, 0, size, "word", lambda at: group[rows[at]][0])
        check_counts(counts, lambda at: f"{group[rows[at]][0]}, word {numbers[at]:.0f}")
        block = np.column_stack([rows + documents, numbers, counts])
        documents += len(group)
        seen_width = max(seen_width, int(numbers.max(initial=0)) + 1)
        return block

    def blocks() -> Iterator[np.ndarray]:
        group: list[Bag] = []
        size = 0
        for bag in bags:
            group.append(bag)
            size += len(bag[1])
            if size >= BATCH_NONZEROS or len(group) == BATCH_DOCUMENTS:
                yield as_block(group)
                group = []
                size = 0
        yield as_block(group)

    return rows_of_entries(blocks(), lambda: (documents, width or seen_width))
