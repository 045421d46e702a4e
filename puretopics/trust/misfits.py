"""Which documents fit no topic."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.documents import Documents
from puretopics.ingest.openings import openings
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.storage.spool import Spool

#: The characters of a document that are quoted.
QUOTED = 70
#: How many standard errors below its topic's other documents a misfit must lie.
_UNUSUAL = 3.5
#: A word's chance in a topic is mixed with this much of its frequency, so that no one word can condemn a document.
_BACKGROUND = 0.3


@dataclass(frozen=True)
class Misfit:
    id: str
    #: Its place among the input's documents, or passages, from 0.
    position: int
    nearest_topic: int
    #: The log-likelihood a word that its nearest topic gains over the corpus's word frequencies; below 0.
    gain: float
    #: How it begins.
    text: str = ""


class _Suspects(NamedTuple):
    """The documents of a block that their best topic explains worse than no topic does."""

    #: Each one's row in the block, the row of its topic, its gain a word, and its words.
    rows: np.ndarray
    topics: np.ndarray
    gains: np.ndarray
    lengths: np.ndarray


def find_misfits(documents: Documents) -> tuple[Misfit, ...]:
    """The documents that their best topic explains worse than no topic does, and far worse than its others."""
    model = documents.model
    if len(model) == 1:
        return ()
    suspects, mean, variance = _find_suspects(documents)
    found = []
    for block, (rows, topics, gains, lengths) in zip(documents.originals(), suspects, strict=True):
        unusual = gains < mean[topics] - _UNUSUAL * np.sqrt(variance[topics] / lengths)
        if unusual.any():
            misfits = block.take(rows[unusual])
            batch = misfits.batch()
            numbers = [model.numbers[topic] for topic in topics[unusual]]
            texts = openings(batch, QUOTED)
            found += list(map(Misfit, batch.ids, misfits.positions.tolist(), numbers, gains[unusual].tolist(), texts))
    return tuple(sorted(found, key=lambda misfit: misfit.gain))


def _find_suspects(documents: Documents) -> tuple[Spool[_Suspects], np.ndarray, np.ndarray]:
    """Those of each block; and the (topics,) mean and variance of a word's gain in all documents."""
    model = documents.model
    gauge = _Gauge(model)
    suspects: Spool[_Suspects] = Spool()
    moments = np.zeros((3, len(model)))
    for block in documents.originals():
        rows = np.flatnonzero(block.answers.rows != NO_TOPIC)
        counts = block.counts[rows]
        topics = block.answers.rows[rows]
        parents = np.repeat(np.arange(len(rows)), np.diff(counts.indptr))
        word_gains = gauge.measure_gains(counts, parents, topics)
        sums = [np.bincount(parents, counts.data * word_gains**power, len(rows)) for power in range(3)]
        moments += [np.bincount(topics, own, len(model)) for own in sums]
        lengths, gains, _ = sums
        low = gains < 0
        suspects.append(_Suspects(rows[low], topics[low], gains[low] / lengths[low], lengths[low]))
    mean, square = moments[1:] / np.maximum(moments[0], 1e-9)
    return suspects, mean, np.maximum(square - mean**2, 1e-12)


class _Gauge:
    """Compares a word's chance in a topic with its frequency in the whole corpus."""

    def __init__(self, model: Fitted) -> None:
        self._counts = model.sums.counts
        self._totals = self._counts.sum(0, dtype=float)
        self._sizes = self._counts.sum(1, dtype=float)

    def measure_gains(self, counts: csr_matrix, parents: np.ndarray, topics: np.ndarray) -> np.ndarray:
        """The log of that ratio for each non-zero count, given its document and each document's topic."""
        values = counts.data.astype(float)
        seen = self._counts[topics[parents], counts.indices].astype(float)
        # No document may vouch for itself. The most that one can have added to its topic is the share of it that
        # the topic's counts hold, which for a new document is seldom above 0.
        shares = np.ones(len(topics))
        np.minimum.at(shares, parents, seen / values)
        lengths = np.bincount(parents, values, len(topics))
        others = np.maximum(self._totals[counts.indices] - values * (shares[parents] > 0), 0)
        frequency = (others + 0.5) / self._totals.sum()
        sizes = np.maximum(self._sizes[topics] - shares * lengths, 1)
        in_topic = np.maximum(seen - shares[parents] * values, 0) / sizes[parents]
        return np.log((1 - _BACKGROUND) * in_topic / frequency + _BACKGROUND)
