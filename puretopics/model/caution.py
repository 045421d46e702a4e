"""Short texts get odds that are far too sure of themselves. A model cuts them down, and keeps their order."""

import numpy as np

from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted

#: For short texts, from words alone and with vectors. A chance of 0.95 then takes log-odds of about 10 and 20.
_OF_WORDS = 0.7
_WITH_VECTORS = 1.05
#: In known words a text: up to the first they are short, and from the second they need no caution.
_SHORT = 40
_LONG = 120


def choose_caution(model: Fitted) -> float:
    """For a new fit. A passage's chances are its shares of a document, and stay as they are."""
    if model.likelihood.literal or model.unit is Unit.PASSAGE:
        return 0.0
    shortness = np.interp(np.log(max(model.sums.mean_length, 1)), np.log([_SHORT, _LONG]), [1, 0])
    return round(float(shortness * (_OF_WORDS if model.vectors is None else _WITH_VECTORS)), 2)


def temper_chances(chances: np.ndarray, caution: float) -> np.ndarray:
    """The best topic's log-odds x, if above 0, become log(1 + caution × x) / caution. The others share its loss."""
    if not caution:
        return chances
    is_best = np.arange(chances.shape[1]) == chances.argmax(1)[:, None]
    others = np.where(is_best, 0, np.maximum(chances, 1e-300))
    rest = np.maximum(others.sum(1, keepdims=True), 1e-300)
    odds = np.log(chances.max(1, keepdims=True)) - np.log(rest)
    tempered_odds = np.minimum(odds, np.log1p(caution * np.maximum(odds, 0)) / caution)
    tempered = np.where(is_best, np.exp(tempered_odds), others / rest)
    return tempered / tempered.sum(1, keepdims=True)
