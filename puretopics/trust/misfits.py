"""Which documents fit no topic."""

from dataclasses import dataclass

import numpy as np

from puretopics.documents.blocks import Block
from puretopics.ingest.openings import openings
from puretopics.model.fitted import Fitted
from puretopics.storage.spool import Spool

#: The characters of a document that are quoted.
QUOTED = 70
#: How many standard errors below its topic's other documents a misfit must lie.
_UNUSUAL = 3.5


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


class MisfitFinder:
    """Finds the documents that their best topic explains worse than no topic does, and far worse than it should."""

    def __init__(self, model: Fitted) -> None:
        self._model = model
        self._totals = model.sums.counts.sum(0, dtype=float)
        self._sizes = model.sums.counts.sum(1, dtype=float)
        #: (3, topics): the tokens of each topic's documents, and the sums of their gains and squared gains.
        self._sums = np.zeros((3, len(model)))
        self._suspects: Spool[tuple] = Spool()

    def add(self, block: Block, topics: np.ndarray) -> None:
        """`topics` has the row of each document's likeliest topic."""
        counts, topics = block.counts, np.maximum(topics, 0)
        rows = np.repeat(np.arange(len(topics)), np.diff(counts.indptr))
        homes, values = topics[rows], counts.data.astype(float)
        seen = self._model.sums.counts[homes, counts.indices].astype(float)
        # No document may vouch for itself. The most that one can have added to its topic is the share of it that
        # the topic's counts hold, which for a new document is seldom above 0.
        shares = np.ones(len(topics))
        np.minimum.at(shares, rows, seen / values)
        lengths = np.bincount(rows, values, len(topics))
        others = np.maximum(self._totals[counts.indices] - values * (shares[rows] > 0), 0)
        frequency = (others + 0.5) / self._totals.sum()
        sizes = np.maximum(self._sizes[topics] - shares * lengths, 1)
        in_topic = np.maximum(seen - shares[rows] * values, 0) / sizes[rows]
        gains = np.log(0.7 * in_topic / frequency + 0.3)
        self._sums += [np.bincount(homes, values * gains**power, len(self._model)) for power in range(3)]
        gain = np.bincount(rows, values * gains, len(topics)) / np.maximum(lengths, 1e-9)
        low = (gain < 0) & (len(self._model) > 1)
        suspects = block.take(low)
        batch = suspects.batch()
        begun = list(openings(batch, QUOTED))
        self._suspects.append((batch.ids, begun, suspects.positions, topics[low], gain[low], lengths[low]))

    def worst_first(self) -> tuple[Misfit, ...]:
        mean, square = self._sums[1:] / np.maximum(self._sums[0], 1e-9)
        variance, numbers = np.maximum(square - mean**2, 1e-12), self._model.numbers
        found = [
            Misfit(ids[at], int(positions[at]), numbers[topics[at]], float(gain[at]), openings[at])
            for ids, openings, positions, topics, gain, lengths in self._suspects
            for at in np.flatnonzero(gain < mean[topics] - _UNUSUAL * np.sqrt(variance[topics] / lengths))
        ]
        return tuple(sorted(found, key=lambda misfit: misfit.gain))
