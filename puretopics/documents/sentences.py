"""The parts of documents that can be quoted: their own sentences, without markup, addresses or repeated matter."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from puretopics.ingest.clauses import ABBREVIATION, WRAPPED_LINE
from puretopics.ingest.flat_text import SEPARATOR
from puretopics.ingest.openings import opening_of
from puretopics.ingest.passages import find_sentence_ends, word_count
from puretopics.ingest.repeats.cutting import cut
from puretopics.ingest.repeats.markers import visible, without_handles, without_quotes
from puretopics.ingest.repeats.record import Repeats
from puretopics.output.safe import without_codes

#: A quotation has at most about so many characters.
LONGEST = 220
#: The sentences of a document that are looked at.
_MOST_SENTENCES = 12
#: With fewer words, a sentence says little without those around it.
_FEWEST_WORDS = 6
#: What is left of a sentence's merit for each fault.
_FAULT = 0.4
_CLOSED = re.compile(r"[.!?…؟۔։።。！？｡।॥។။།][\"'”’»«)\]」』）]*$")
#: Signs of code, formulas, tables, rules and the headers of mail.
_NOT_PROSE = re.compile(r"[<>|{}\\^~]|\$\S*\$|[-=*_#]{3}|\b(?:From|Subject|Organization|Lines|Sent|Re):")
_LEAST_LETTERS = 0.75


class Sentence(NamedTuple):
    text: str
    #: The place of its document among those given.
    document: int
    #: 1 for whole prose that can stand alone, and less for each fault.
    merit: float


def find_sentences(texts: Sequence[str], repeats: Repeats) -> list[Sentence]:
    """A short document stays in one piece. A sentence that is too long is cut short, which is a fault."""
    found = []
    for document, (text, own) in enumerate(zip(texts, cut(texts, repeats).texts, strict=True)):
        text = without_quotes(text) if repeats.quotes else text
        text = without_handles(text) if repeats.handles else text
        as_written = _split(visible(text))
        pieces = as_written if own == text else _split(visible(own))
        whole = " ".join(pieces)
        runs_on = all(_CLOSED.search(piece) for piece in pieces[:-1])
        if pieces == as_written and runs_on and len(whole) <= LONGEST:
            found.append(Sentence(whole, document, _FAULT ** (not _is_prose(whole))))
            continue
        for piece in pieces[:_MOST_SENTENCES]:
            is_intact = piece in as_written
            faults = _count_faults(piece) + (not is_intact)
            found.append(Sentence(opening_of(piece, LONGEST), document, _FAULT**faults))
    return [sentence for sentence in found if sentence.text]


def _split(text: str) -> list[str]:
    """Each sentence on one line. What has no letter is left out, such as the full stop of a passage that was cut."""
    sentences: list[str] = []
    for piece, starts_paragraph in _cut_at_ends(_part_lines(text.replace(SEPARATOR, " "))):
        if not any(map(str.isalpha, piece)):
            continue
        follows_abbreviation = bool(sentences and ABBREVIATION.search(sentences[-1]))
        if follows_abbreviation and not starts_paragraph:
            sentences[-1] += f" {piece}"
        else:
            sentences.append(piece)
    return sentences


def _cut_at_ends(text: str) -> Iterator[tuple[str, bool]]:
    start = 0
    starts_paragraph = True
    for end, _, ends_paragraph in find_sentence_ends(text):
        yield " ".join(without_codes(text[start:end]).split()), starts_paragraph
        start = end
        starts_paragraph = ends_paragraph


def _part_lines(text: str) -> str:
    """With a blank line after each line that was not merely wrapped, such as a title or a greeting."""
    lines = text.splitlines()
    is_wrapped = max(map(len, lines), default=0) <= WRAPPED_LINE[1]
    return "".join(line + ("\n" if is_wrapped and len(line) >= WRAPPED_LINE[0] else "\n\n") for line in lines)


def _count_faults(sentence: str) -> int:
    starts_midway = sentence[0].islower() or sentence[0] in ",.;:)]"
    is_open = not _CLOSED.search(sentence)
    has_half_a_quotation = sentence.count('"') % 2 == 1 or sentence.count("(") != sentence.count(")")
    has_wrong_length = word_count(sentence) < _FEWEST_WORDS or len(sentence) > LONGEST
    return sum([starts_midway, is_open, has_half_a_quotation, has_wrong_length, not _is_prose(sentence)])


def _is_prose(text: str) -> bool:
    signs = text.replace(" ", "")
    has_letters = sum(map(str.isalpha, signs)) >= _LEAST_LETTERS * len(signs)
    return has_letters and not text.isupper() and not _NOT_PROSE.search(text)
