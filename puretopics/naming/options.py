"""What a topic might be called."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

#: A name is to be true of this share of a topic's documents.
_MOST = 0.7
_UNTRUE = 0.6


class Form(Enum):
    #: From the list of general headings.
    HEADING = auto()
    #: The topic's own words: for a thing, or for what is said of one.
    NOUN = auto()
    CLAUSE = auto()


@dataclass(frozen=True, eq=False)
class Option:
    text: str
    form: Form
    #: (documents,): from 0 to 1, whether it is true of each document of the sample.
    holds: np.ndarray
    #: The share of the topic's documents that it is true of.
    share: float
    #: How well it fits the topic, and the factor on that for how well it reads.
    fit: float
    style: float

    @property
    def score(self) -> float:
        return score(self.share, self.fit, self.style)


def score(share: float, fit: float, style: float) -> float:
    """A name that is not true of most of the documents loses twice."""
    return fit * style * min(share / _MOST, 1) ** _UNTRUE
