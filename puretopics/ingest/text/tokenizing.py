"""Documents as sequences of numbered terms.

Each function returns the distinct terms, every token's place among them, and each document's offsets.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from puretopics.ingest.text import scanning
from puretopics.ingest.text.ambiguous import CUES, NAMES, split_at_names
from puretopics.ingest.text.markup import without_html
from puretopics.ingest.text.nonanswers import is_non_answer
from puretopics.ingest.text.notation import without_latex, without_wiki_markup
from puretopics.ingest.text.options import TextOptions
from puretopics.ingest.text.scanning import Split
from puretopics.ingest.text.spelling import mark_capital_i
from puretopics.ingest.text.strings import Strings, gather, offsets_of
from puretopics.ingest.text.words import terms_of

_LONGEST_REMEMBERED_CHUNK = 40


def split_texts(texts: Sequence[str], options: TextOptions) -> Split:
    """Texts are cut at spaces, and each distinct chunk is cut into terms once: the plain ones all together."""
    breaks = options.phrases
    codes = options.rules > 1
    documents = Strings.of((prose(text, options) for text in texts), b" ")
    chunks, tokens, offsets = scanning.number_chunks(documents)
    special = np.ones(len(chunks), bool) if breaks else scanning.may_hold_address(chunks)
    if codes:
        special |= scanning.may_hold_code(chunks)
    easy = np.flatnonzero(~special)
    hard = np.flatnonzero(special)
    cut = [_terms(chunk, breaks, codes) for chunk in chunks.take(hard).to_bytes()]
    rows = np.empty(len(chunks), np.int32)
    rows[np.concatenate([easy, hard])] = np.arange(len(chunks))
    rows = rows.take(tokens)
    if codes:
        for position, terms_there in _with_names(chunks, tokens, offsets, breaks=breaks):
            rows[position] = len(easy) + len(cut)
            cut.append(terms_there)
    terms, pieces, piece_offsets = _pieces(chunks.take(easy), cut)
    tokens, bounds = gather(pieces, piece_offsets, rows)
    return terms, tokens, bounds[offsets]


def _pieces(plain: Strings, cut: list[bytes]) -> Split:
    """The terms of plain chunks, whose runs may be no words, and then of chunks that are already cut into terms."""
    spaced = Strings.join([scanning.plain_runs(plain), Strings.of_bytes(cut, b" ")])
    runs, pieces, offsets = scanning.number_chunks(spaced)
    wanted = scanning.is_word(runs).take(pieces)
    wanted[offsets[len(plain)] :] = True
    at = np.flatnonzero(wanted)
    used = np.bincount(pieces[at], minlength=len(runs)) > 0
    numbers = np.cumsum(used, dtype=np.int32) - 1
    return _without_spaces(runs.take(np.flatnonzero(used))), numbers[pieces[at]], offsets_of(wanted)[offsets]


def prose(text: str, options: TextOptions) -> str:
    """A text without its markup; nothing of a non-answer."""
    text = without_html(text)
    if options.rules == 1:
        return text
    if is_non_answer(text):
        return ""
    return mark_capital_i(without_wiki_markup(without_latex(text)), turkish=options.language == "tr")


def split_tokenized(texts: Sequence[str]) -> Split:
    documents = Strings.of((text if text.isascii() else " ".join(text.split()) for text in texts), b" ")
    chunks, tokens, offsets = scanning.number_chunks(documents)
    return _without_spaces(chunks), tokens, offsets


def number_tokens(documents: Sequence[Sequence[str]]) -> Split:
    """Tokens are kept as they are, apart from empty ones."""
    places: dict[str, int] = {}
    tokens = [places.setdefault(token, len(places)) for row in documents for token in row if token != ""]
    lengths = np.array([len(row) - row.count("") for row in documents], np.int64)
    terms, merged = Strings.of(places).distinct()
    return terms, merged[np.array(tokens, np.int32)], offsets_of(lengths)


def _without_spaces(chunks: Strings) -> Strings:
    return Strings(chunks.data[chunks.data != 32], chunks.offsets - np.arange(len(chunks) + 1))


def _with_names(
    chunks: Strings, tokens: np.ndarray, offsets: np.ndarray, *, breaks: bool
) -> Iterator[tuple[int, bytes]]:
    """The position and the terms of each chunk whose neighbours show it to hold a name."""
    numbers = scanning.starts_with_number(chunks)
    at = np.flatnonzero((numbers | scanning.holding_word(chunks, NAMES)).take(tokens))
    at = at[~numbers[tokens[at]] | scanning.may_end_in(chunks, tokens[at - 1], CUES)]
    documents = np.searchsorted(offsets, at, "right")
    before = np.where(at > offsets[documents - 1], tokens[at - 1], len(chunks))
    after = np.where(at + 1 < offsets[documents], tokens.take(at + 1, mode="clip"), len(chunks))
    padded = Strings.join([chunks, Strings.of([" "])])
    contexts = padded.take(np.concatenate([before, tokens[at], after])).data.tobytes().decode().split(" ")
    for number, position in enumerate(at.tolist()):
        parts = split_at_names(*contexts[number : -1 : len(at)])
        if len(parts) > 1:
            terms = [part.encode() for part in parts]
            terms[::2] = [_terms(other + b" ", breaks, True) for other in terms[::2]]
            yield position, b" ".join(terms)


def _terms(chunk: bytes, breaks: bool, codes: bool) -> bytes:
    return (_remembered_terms if len(chunk) <= _LONGEST_REMEMBERED_CHUNK else _spaced_terms)(chunk, breaks, codes)


def _spaced_terms(chunk: bytes, breaks: bool, codes: bool) -> bytes:
    return " ".join(terms_of(chunk[:-1].decode(), breaks=breaks, codes=codes)).encode()


_remembered_terms = lru_cache(maxsize=1 << 18)(_spaced_terms)
