"""The repeated matter of a model of sentences: long footers, quoted replies and handles, found in whole documents.

They are overwritten with spaces, so that every other word keeps its offset. Copies and short repeated sentences stay:
what many people say in nearly the same words is a theme.
"""

import re
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from difflib import SequenceMatcher
from os.path import commonprefix

import numpy as np

from puretopics.ingest.flat_text import FlatText
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.cutting import cut
from puretopics.ingest.repeats.finding import Finding, find_repeats
from puretopics.ingest.repeats.kept_text import KeptText
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.repeated_text import LONG
from puretopics.ingest.text.unicode_blocks import UNSPACED_LETTERS
from puretopics.storage.spool import BUDGET

#: Short texts under a long footer pass for near-copies of it. What this share of all documents hold is a footer.
_WIDESPREAD = 0.1
_WORD = re.compile(rf"[{UNSPACED_LETTERS}]|[^\W{UNSPACED_LETTERS}]+")
_NO_LINE_BREAK = re.compile(r"[^\n]")


def find_footers(batches: Iterable[Batch], known: Repeats) -> tuple[Finding, Discounted]:
    """Add those of these documents, which are gone through twice, to the `known` ones; and count who has them."""
    with closing(KeptText(BUDGET)) as kept_text:
        for batch in batches:
            if known.enabled and batch.texts is not None:
                kept_text.add(FlatText.of(batch))
        found = find_repeats(kept_text.draw(kept_text.sketch), kept_text.sketch, known)
    passages = found.repeats.passages.copy()
    is_widespread = passages["documents"] >= _WIDESPREAD * kept_text.sketch.buckets.sum()
    is_footer = (passages["words"] >= LONG) & ((passages["whole"] == 0) | is_widespread)
    is_footer[_find_known(found.repeats, known)] = True
    passages["whole"] = 0
    hashes = found.repeats.hashes[is_footer[found.repeats.hashes["passage"]]]
    footers = replace(found.repeats, copies=False, hashes=hashes, passages=passages)
    discounted = Discounted()
    for batch in batches if footers else ():
        discounted += cut(batch.texts or [], footers).discounted
    # Adding none drops the passages that have no hash left. The openings and the counts keep the old numbers.
    return replace(found, repeats=footers.with_passages(hashes[:0], passages[:0]), posts=[]), discounted


def _find_known(repeats: Repeats, known: Repeats) -> np.ndarray:
    """The passages that were known before. A footer stays one, however an update's documents use it."""
    return repeats.hashes["passage"][np.isin(repeats.hashes["key"], known.hashes["key"])]


def blank_footers(batch: Batch, footers: Repeats) -> Batch:
    if not footers or batch.texts is None:
        return batch
    pairs = zip(batch.texts, cut(batch.texts, footers).texts, strict=True)
    return replace(batch, texts=[text if own == text else _blank(text, own) for text, own in pairs])


def _blank(text: str, own: str) -> str:
    """The text with spaces for the words that its `own` part lacks, and for the signs that follow them."""
    found = list(_WORD.finditer(text))
    starts = [*(match.start() for match in found), len(text)]
    pieces = []
    done = 0
    for first, last in _find_missing([match[0] for match in found], _WORD.findall(own)):
        pieces += [text[done : starts[first]], _NO_LINE_BREAK.sub(" ", text[starts[first] : starts[last]])]
        done = starts[last]
    return "".join([*pieces, text[done:]])


def _find_missing(words: list[str], own: list[str]) -> list[tuple[int, int]]:
    """The runs of the words that `own` lacks. Most are at the end, so the common opening is set aside first."""
    same = len(commonprefix([words, own]))
    changes = SequenceMatcher(None, words[same:], own[same:]).get_opcodes()
    return [(same + first, same + last) for kind, first, last, _, _ in changes if kind == "delete"]
