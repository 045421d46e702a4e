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


def split_texts(texts: Sequence[str], breaks: bool) -> Split:
    """Compiled code finds the plain words; the full rule runs once on each distinct chunk that is left."""
    documents = Strings.of(map(without_html, texts))
    scan = scanning.find_chunks if breaks else scanning.find_words
    starts, ends, offsets = scan(documents.data, documents.offsets)
    spans, tokens = distinct_spans(documents.data, starts, ends)
    plain = np.zeros(len(spans), bool) if breaks else scanning.is_plain(spans.data, spans.offsets)
    if plain.all():
        return spans, tokens, offsets
    finished, unfinished = np.flatnonzero(plain), np.flatnonzero(~plain)
    cut = [
        (_remembered_terms if len(chunk) <= _LONGEST_REMEMBERED_CHUNK else _spaced_terms)(chunk, breaks)
        for chunk in spans.take(unfinished).to_bytes()
    ]
    terms, pieces, piece_offsets = _split_at_spaces(Strings.join([spans.take(finished), Strings.of_bytes(cut)]))
    rows = np.empty(len(spans), np.int32)
    rows[np.concatenate([finished, unfinished])] = np.arange(len(spans))
    tokens, bounds = gather(pieces, piece_offsets, rows[tokens])
    return terms, tokens, bounds[offsets]


def split_tokenized(texts: Sequence[str]) -> Split:
    return _split_at_spaces(Strings.of(text if text.isascii() else " ".join(text.split()) for text in texts))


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
    starts, ends, offsets = scanning.find_chunks(documents.data, documents.offsets)
    return *distinct_spans(documents.data, starts, ends), offsets


def _spaced_terms(chunk: bytes, breaks: bool) -> bytes:
    return " ".join(terms_of(chunk.decode(), breaks)).encode()


_remembered_terms = lru_cache(maxsize=1 << 18)(_spaced_terms)
