"""Find and discount the repeated matter of a corpus that is held in memory."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.cutting import ORIGINAL, discount, rows_of, texts_of
from puretopics.ingest.repeats.finding import find_repeats
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.spool import Spool


def without_repeats(batches: Sequence[Batch], *, tokenized: bool) -> tuple[list[Batch], np.ndarray, tuple[str, ...]]:
    """The documents that a fit would learn from, whether each of those given is among them, and the notes."""
    spool = Spool({})
    for batch in batches:
        spool.add(batch)
    known = Repeats(enabled=True, tokenized=tokenized or spool.sketch.tokens)
    found = find_repeats(spool.sample(spool.sketch), spool.sketch, known)
    if not found.repeats or any(batch.counts is not None for batch in batches):
        return list(batches), np.ones(sum(map(len, batches)), bool), ()
    wanted, total = Counter(texts_of(found.stand_ins)), Discounted()
    originals, kept = [], []
    for batch in batches:
        batch, result = discount(batch, found.repeats)
        chosen = result.copies == ORIGINAL
        for at, text in enumerate(texts_of(batch)):
            if not chosen[at] and wanted[text]:
                chosen[at], wanted[text] = True, wanted[text] - 1
        originals.append(rows_of(batch, chosen))
        kept.append(chosen)
        total += result.discounted
    notes = total.notes(found.openings, of_copies="and left out all but a few")
    return list(filter(None, originals)), np.concatenate(kept), notes
