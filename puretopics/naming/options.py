"""What a topic might be called."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

#: A name is to be true of this share of a topic's documents.
_MOST = 0.7


class Form(Enum):
    #: From the list of general headings.
    HEADING = auto()
    #: The topic's own words: for a thing, or for what is said of one.
    NOUN = auto()
    CLAUSE = auto()
    #: Two of the others together.
    COMPOUND = auto()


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
        """A name that is not true of most of the documents loses twice."""
        return self.fit * self.style * min(self.share / _MOST, 1) ** 0.6
