"""Quote a piece within its document, so that a reader sees which words carry the theme."""

import re
from typing import Self

from puretopics.documents.blocks import Block
from puretopics.ingest.openings import MORE, opening_of
from puretopics.ingest.repeats.markers import visible
from puretopics.output.safe import without_codes

#: The characters that are quoted of a piece, and on each side of it.
_PIECE = 220
_AROUND = 70
#: A line break after no stop, as between the boxes of a survey's question. On one line it would not show.
_BOX_END = re.compile(r"(?<=\w)[^\S\n]*\n\s*(?=\S)")


class Marked(str):
    """As plain text, the words that carry the theme stand between double asterisks."""

    before: str
    words: str
    after: str

    @classmethod
    def of(cls, before: str, words: str, after: str) -> Self:
        marked = cls(f"{before}**{words}**{after}")
        marked.before = before
        marked.words = words
        marked.after = after
        return marked


def mark_pieces(block: Block) -> list[Marked]:
    """A quotation for each of the block's pieces."""
    assert block.units.spans is not None
    documents = block.source(block.units.parents)
    found = []
    for whole, (start, end) in zip(documents.texts or documents.tokens or [], block.units.spans.tolist(), strict=True):
        if isinstance(whole, str):
            found.append(_mark(whole[:start], whole[start:end], whole[end:]))
        else:
            found.append(
                _mark(" ".join([*whole[:start], ""]), " ".join(whole[start:end]), " ".join(["", *whole[end:]]))
            )
    return found


def _mark(before: str, words: str, after: str) -> Marked:
    """Without markup and addresses."""
    before, words, after = map(visible, (before, words, after))
    before = _BOX_END.sub(" / ", before + "x")[:-1]
    after = _BOX_END.sub(" / ", words[-1:] + after)[len(words[-1:]) :]
    # What comes before is shortened from its start, as the opening of its mirror image.
    lead = opening_of(without_codes(before)[::-1], _AROUND)[::-1]
    rest = opening_of(without_codes(after), _AROUND)
    words = opening_of(without_codes(words), _PIECE)
    if lead and before[-1].isspace():
        lead += " "
    if rest and after[0].isspace():
        rest = f" {rest}"
    return Marked.of(lead, words, "" if words.endswith(MORE) else rest)
