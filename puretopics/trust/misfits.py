"""Which documents fit no topic."""

from dataclasses import dataclass

import numpy as np

from puretopics.model import inference
from puretopics.model.documents import Documents
from puretopics.model.fitted import Fitted

#: How many standard errors below its topic's other documents a misfit must lie.
_UNUSUAL = 3.5


@dataclass(frozen=True)
class Misfit:
    id: str
    #: Its place in the input, from 0.
    position: int
    nearest_topic: int
    #: The log-likelihood a word that its nearest topic gains over the corpus's word frequencies; below 0.
    gain: float
    #: How it begins.
    text: str = ""


def find_misfits(model: Fitted, documents: Documents) -> tuple[Misfit, ...]:
    """Documents that their best topic explains worse than no topic does, and far worse than it should."""
    counts = documents.counts
    topics = np.maximum(inference.best_rows(model, counts), 0)
    rows = np.repeat(np.arange(len(topics)), np.diff(counts.indptr))
    homes, values = topics[rows], counts.data.astype(float)
    totals = model.sums.counts.sum(0, dtype=float)
    seen = model.sums.counts[homes, counts.indices].astype(float)
    # No document may vouch for itself. The most that one can have added to its topic is the share of it that
    # the topic's counts hold, which for a new document is seldom above 0.
    shares = np.ones(len(topics))
    np.minimum.at(shares, rows, seen / values)
    lengths = np.bincount(rows, values, len(topics))
    frequency = (np.maximum(totals[counts.indices] - values * (shares[rows] > 0), 0) + 0.5) / totals.sum()
    sizes = np.maximum(model.sums.counts.sum(1, dtype=float)[topics] - shares * lengths, 1)
    in_topic = np.maximum(seen - shares[rows] * values, 0) / sizes[rows]
    gains = np.log(0.7 * in_topic / frequency + 0.3)

    def by_topic(terms: np.ndarray) -> np.ndarray:
        tokens = np.maximum(np.bincount(homes, values, len(model)), 1e-9)
        return (np.bincount(homes, values * terms, len(model)) / tokens)[topics]

    mean, gain = by_topic(gains), np.bincount(rows, values * gains, len(topics)) / np.maximum(lengths, 1e-9)
    error = np.sqrt(np.maximum(by_topic(gains**2) - mean**2, 1e-12) / np.maximum(lengths, 1e-9))
    worst = np.flatnonzero((gain < 0) & (gain < mean - _UNUSUAL * error) & (len(model) > 1))
    worst = worst[np.argsort(gain[worst], kind="stable")]
    return tuple(
        Misfit(
            documents.ids[at],
            int(documents.positions[at]),
            model.numbers[topics[at]],
            float(gain[at]),
            documents.openings[at],
        )
        for at in worst
    )
