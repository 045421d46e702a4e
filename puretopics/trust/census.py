"""What the check counts in a corpus of any size, and the sample that its tests see."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.blocks import Block
from puretopics.documents.documents import Documents
from puretopics.ingest.openings import openings
from puretopics.model.inference import NO_TOPIC
from puretopics.trust.misfits import QUOTED

#: How many findings of a kind are spelled out.
SHOWN = 10
#: The tests see about this many documents at most, and this many non-zero counts.
MOST_DOCUMENTS = 60_000
MOST_ENTRIES = 9_000_000
#: Its multiples, modulo 1, fall evenly and follow no period that the order of a corpus might have.
_GOLDEN_RATIO = (5**0.5 - 1) / 2


@dataclass
class Census:
    #: The documents that are no copies; of those, the ones of no dropped topic; of those, the ones with two words.
    originals: int = 0
    kept: int = 0
    tested: int = 0
    #: The non-zero counts of those that were kept, and whether all are whole numbers.
    entries: int = 0
    counted: bool = True
    #: The ids of those with no known word, and how the first of them begin.
    empty: list[str] = field(default_factory=list)
    empty_texts: list[str] = field(default_factory=list)


def take_census(documents: Documents) -> Census:
    census = Census()
    for originals in documents.originals():
        block = _without_dropped(originals)
        lengths = block.lengths
        census.originals += len(originals)
        census.kept += len(block)
        census.tested += int(np.count_nonzero(lengths >= 2))
        census.entries += block.counts.nnz
        census.counted &= bool(np.all(block.counts.data == np.rint(block.counts.data)))
        if (lengths == 0).any():
            wordless = block.take(lengths == 0).batch()
            census.empty += wordless.ids
            census.empty_texts += list(openings(wordless, QUOTED))[: SHOWN - len(census.empty_texts)]
    return census


def sample_counts(documents: Documents, census: Census) -> tuple[csr_matrix, np.ndarray | None]:
    """The counts and the strata of all that were kept, or in a large corpus of some that have two words.

    They are drawn by their places and not, as other samples are, by their fingerprints. Short documents often have
    the same words, and to take or leave all of those together would look like mixing.
    """
    blocks: Iterable[Block] = map(_without_dropped, documents.originals())
    if census.kept > MOST_DOCUMENTS or census.entries > MOST_ENTRIES:
        share = min(MOST_DOCUMENTS / census.tested, MOST_ENTRIES / census.entries)
        blocks = (block.take((block.lengths >= 2) & spread_evenly(block.positions, share)) for block in blocks)
    parts = [(block.counts, block.strata) for block in blocks]
    strata = [own for _, own in parts if own is not None]
    return documents.stack([counts for counts, _ in parts]), np.concatenate(strata) if strata else None


def spread_evenly(places: np.ndarray, share: float) -> np.ndarray:
    """Whether each of these places is in a sample of this share of all places."""
    return places * _GOLDEN_RATIO % 1 < share


def _without_dropped(block: Block) -> Block:
    """One with no known word stays, to be listed, even if its vector gives it a dropped topic."""
    has_words = np.diff(block.counts.indptr) > 0
    return block.take((block.answers.rows != NO_TOPIC) | ~has_words)
