"""Documents as one string each, whether they came as text or as tokens, and the checksums that samples go by."""

from typing import NamedTuple, Self

import numpy as np
from isal.isal_zlib import crc32

from puretopics.ingest.records import Batch

#: Stands between the tokens of a list while they are treated as a text.
SEPARATOR = "\x1f"


class FlatText(NamedTuple):
    """A batch's documents. Counts have no text, and give none."""

    texts: list[str]
    #: Whether they are lists of tokens.
    tokens: bool
    #: (documents,): the CRC-32 of each one's UTF-8, and the number of those bytes.
    checksums: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of(cls, batch: Batch) -> Self:
        texts = texts_of(batch)
        encoded = [text.encode("utf-8", "surrogatepass") for text in texts]
        checksums = np.fromiter(map(crc32, encoded), np.uint32, len(encoded))
        sizes = np.fromiter(map(len, encoded), np.uint64, len(encoded))
        return cls(texts, batch.tokens is not None, checksums, sizes)


def texts_of(batch: Batch) -> list[str]:
    if batch.tokens is None:
        return batch.texts or []
    try:
        return list(map(SEPARATOR.join, batch.tokens))
    except TypeError:  # Counting the tokens will refuse them, and say why.
        return [""] * len(batch)


def batch_of(texts: list[str], *, tokens: bool, vectors: np.ndarray | None = None) -> Batch:
    """Undo `texts_of`."""
    ids = [""] * len(texts)
    if tokens:
        return Batch(ids, tokens=list(map(split_tokens, texts)), vectors=vectors)
    return Batch(ids, texts=texts, vectors=vectors)


def split_tokens(text: str) -> list[str]:
    """Without the spaces and the empty tokens that a cut leaves."""
    return [token.strip() for token in text.split(SEPARATOR) if token.strip()]
