"""Cut long documents into passages, at paragraphs and sentences. A document's cuts depend on it alone."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from puretopics.ingest.text.unicode_blocks import UNSPACED_LETTERS

#: In words. A passage ends with the first paragraph that brings it to `_LEAST`, or sentence that brings it to `_FULL`.
_LEAST = 50
_FULL = 120
#: With Tibetan, whose syllables are not spaced either.
_UNSPACED = UNSPACED_LETTERS + "\u0f00-\u0fff"
#: Two characters of a script without spaces count as a word.
_WORD = re.compile(rf"[{_UNSPACED}]{{1,2}}|[^\s{_UNSPACED}]+")
_HAS_UNSPACED = re.compile(f"[{_UNSPACED}]")
_CLOSERS = "\"'”’»«)\\]」』）"
#: A sentence's end, or a blank line. A line break within a sentence is only wrapping.
_END = re.compile(
    rf"[.!?…؟۔։።](?<!\b[A-Z]\.)(?<!\b[MD]r\.)(?<!\bMrs\.)[{_CLOSERS}]*+\s++"
    rf"|[。！？｡।॥។။།]++[{_CLOSERS}]*+\s*+|\n[^\S\n]*+\n\s*+|\u2029\s*+"
)
_BREAK = re.compile("[\n\r\u2029]")

Span = tuple[int, int]


def find_passages(content: Sequence[str]) -> list[Span]:
    """Where the passages of a text, or of a list of tokens, start and end. There is at least one."""
    return _text_spans(content) if isinstance(content, str) else _even_spans(len(content))


def _text_spans(text: str) -> list[Span]:
    """Passages that hold all of the text but the white space between them."""
    cuts = [0]
    size = 0
    for end, words, ends_paragraph in find_sentence_ends(text):
        size += words
        if size >= (_LEAST if ends_paragraph else _FULL):
            cuts.append(end)
            size = 0
    if len(cuts) > 1 and size < _LEAST // 2:  # Too little is left to stand alone.
        cuts.pop()
    return [strip_span(text, start, end) for start, end in pairwise([*cuts, len(text)])]


def word_count(text: str) -> int:
    return len(_WORD.findall(text) if not text.isascii() and _HAS_UNSPACED.search(text) else text.split())


def find_sentence_ends(text: str) -> Iterator[tuple[int, int, bool]]:
    """Each one's end, its words, and whether a paragraph ends with it. An endless one is cut between words."""
    start = 0
    ends = [(match.end(), bool(_BREAK.search(match[0]))) for match in _END.finditer(text)]
    for end, ends_paragraph in [*ends, (len(text), True)]:
        words = word_count(text[start:end])
        if words > 2 * _FULL:
            places = [*(match.start() for match in _WORD.finditer(text, start, end)), end]
            yield from ((places[last], last - first, True) for first, last in _even_spans(len(places) - 1))
        else:
            yield end, words, ends_paragraph
        start = end


def _even_spans(length: int) -> list[Span]:
    parts = max(round(length / _FULL), 1)
    return list(pairwise(length * part // parts for part in range(parts + 1)))


def strip_span(text: str, start: int, end: int) -> Span:
    """Without the white space at either end."""
    piece = text[start:end].lstrip()
    start = end - len(piece)
    return start, start + len(piece.rstrip())
