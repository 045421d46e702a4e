"""What the check takes from a corpus of any size: what it finds in each document, and a sample for the tests."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.documents import Documents
from puretopics.ingest.openings import openings
from puretopics.model import inference
from puretopics.model.fitted import Fitted
from puretopics.storage.spool import Spool
from puretopics.trust.misfits import QUOTED, Misfit, MisfitFinder

#: How many findings of a kind are spelled out.
SHOWN = 10
#: The tests see about this many documents at most, and this many non-zero counts.
MOST_DOCUMENTS = 60_000
MOST_ENTRIES = 9_000_000
#: Its multiples, modulo 1, fall evenly and follow no period that the order of a corpus might have.
_GOLDEN_RATIO = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Survey:
    #: The documents that are no copies; of those, the ones of no dropped topic; of those, the ones with two words.
    originals: int
    kept: int
    tested: int
    #: Whether every count is a whole number.
    whole: bool
    misfits: tuple[Misfit, ...]
    empty: tuple[str, ...]
    empty_texts: tuple[str, ...]
    #: The counts of all that were kept, or in a large corpus of some that have two words.
    sample: csr_matrix


def survey_documents(model: Fitted, documents: Documents) -> Survey:
    originals = kept = tested = entries = 0
    whole, empty, empty_texts = True, list[str](), list[str]()
    finder = MisfitFinder(model)
    masks: Spool[tuple[np.ndarray, np.ndarray]] = Spool()
    for block in documents.originals():
        topics, lengths = block.answers.rows, block.lengths
        keep = (topics != inference.NO_TOPIC) | (lengths == 0)
        masks.append((keep, keep & (lengths >= 2)))
        originals += len(keep)
        block, topics, lengths = block.take(keep), topics[keep], lengths[keep]
        finder.add(block, topics)
        kept, entries = kept + len(lengths), entries + block.counts.nnz
        tested += int(np.count_nonzero(lengths >= 2))
        whole &= bool(np.all(block.counts.data == np.rint(block.counts.data)))
        if (lengths == 0).any():
            wordless = block.take(lengths == 0).batch()
            empty += wordless.ids
            empty_texts += list(openings(wordless, QUOTED))[: SHOWN - len(empty_texts)]
    share = min(MOST_DOCUMENTS / max(tested, 1), MOST_ENTRIES / max(entries, 1))
    small = kept <= MOST_DOCUMENTS and share >= 1
    parts = [
        block.counts[keep if small else testable & (block.positions * _GOLDEN_RATIO % 1 < share)]
        for block, (keep, testable) in zip(documents.originals(), masks, strict=True)
    ]
    sample = documents.stack(parts)
    return Survey(originals, kept, tested, whole, finder.worst_first(), tuple(empty), tuple(empty_texts), sample)
