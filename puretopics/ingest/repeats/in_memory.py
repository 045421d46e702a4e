"""Find and discount the repeated matter of a corpus that is held in memory."""

import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import closing

import numpy as np

from puretopics.ingest.flat_text import FlatText, texts_of
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.cutting import ORIGINAL, discount
from puretopics.ingest.repeats.finding import find_repeats
from puretopics.ingest.repeats.kept_text import KeptText
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats


def without_repeats(batches: Sequence[Batch], *, tokenized: bool) -> tuple[list[Batch], np.ndarray, tuple[str, ...]]:
    """The documents that a fit would learn from, whether each of those given is among them, and the notes."""
    with closing(KeptText(sys.maxsize)) as kept_text:
        for batch in batches:
            kept_text.add(FlatText.of(batch))
        sketch = kept_text.sketch
        known = Repeats(enabled=True, tokenized=tokenized or sketch.tokens)
        found = find_repeats(kept_text.draw(sketch), sketch, known)
    if not found.repeats or any(batch.counts is not None for batch in batches):
        return list(batches), np.ones(sum(map(len, batches)), bool), ()
    wanted = Counter(texts_of(found.batch(found.stand_ins)))
    total = Discounted()
    originals = []
    kept = []
    for batch in batches:
        batch, result = discount(batch, found.repeats)
        chosen = result.copies == ORIGINAL
        for at, text in enumerate(texts_of(batch)):
            if not chosen[at] and wanted[text]:
                chosen[at] = True
                wanted[text] -= 1
        originals.append(batch.rows(chosen))
        kept.append(chosen)
        total += result.discounted
    notes = total.notes(found.openings, of_copies="and left out all but a few")
    return list(filter(None, originals)), np.concatenate(kept), notes
