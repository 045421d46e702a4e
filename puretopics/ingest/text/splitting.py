"""Documents as sequences of numbered terms.

Each function returns the distinct terms, every token's place among them, and each document's offsets.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.text import scanning
from puretopics.ingest.text.markup import without_html
from puretopics.ingest.text.strings import Strings, distinct_spans, gather, offsets_of
from puretopics.ingest.text.words import terms_of

Split = tuple[Strings, np.ndarray, np.ndarray]

_LONGEST_REMEMBERED_CHUNK = 40


def split_texts(texts: Sequence[str], *, breaks: bool) -> Split:
    """Texts are cut at spaces, and each distinct chunk is cut into terms once."""
    documents = Strings.of(map(without_html, texts), b" ")
    starts, ends, offsets = scanning.find_chunks(documents)
    chunks, tokens = distinct_spans(documents.data, starts, ends, margin=1)
    plain = np.zeros(len(chunks), bool) if breaks else scanning.is_plain(chunks)
    easy, hard = np.flatnonzero(plain), np.flatnonzero(~plain)
    cut = [
        (_remembered_terms if len(chunk) <= _LONGEST_REMEMBERED_CHUNK else _spaced_terms)(chunk, breaks)
        for chunk in chunks.take(hard).to_bytes()
    ]
    spaced = Strings.join([scanning.plain_words(chunks.take(easy)), Strings.of_bytes(cut, b" ")])
    terms, pieces, piece_offsets = _split_at_spaces(spaced)
    rows = np.empty(len(chunks), np.int32)
    rows[np.concatenate([easy, hard])] = np.arange(len(chunks))
    tokens, bounds = gather(pieces, piece_offsets, rows.take(tokens))
    return terms, tokens, bounds[offsets]


def split_tokenized(texts: Sequence[str]) -> Split:
    return _split_at_spaces(Strings.of((text if text.isascii() else " ".join(text.split()) for text in texts), b" "))


def number_tokens(documents: Sequence[Sequence[str]]) -> Split:
    """Tokens are kept as they are, apart from empty ones."""
    places: dict[str, int] = {}
    tokens = [places.setdefault(token, len(places)) for row in documents for token in row if token != ""]
    for token in places:
        if not isinstance(token, str):
            raise PureTopicsError(f"A list of tokens must hold only strings, but one holds {token!r}.")
    lengths = np.array([len(row) - row.count("") for row in documents], np.int64)
    terms, merged = Strings.of(places).distinct()
    return terms, merged[np.array(tokens, np.int32)], offsets_of(lengths)


def _split_at_spaces(documents: Strings) -> Split:
    starts, ends, offsets = scanning.find_chunks(documents)
    return *distinct_spans(documents.data, starts, ends), offsets


def _spaced_terms(chunk: bytes, breaks: bool) -> bytes:
    return " ".join(terms_of(chunk[:-1].decode(), breaks=breaks)).encode()


_remembered_terms = lru_cache(maxsize=1 << 18)(_spaced_terms)
