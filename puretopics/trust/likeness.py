"""Which topics are the same."""

from dataclasses import dataclass

import numpy as np

from puretopics.mixture.similarity import similarities
from puretopics.model.fitted import Fitted

_ALIKE = 0.9
#: In exact mode, topics this many times further apart than two samples of one topic are different.
_NOISES = 10


@dataclass(frozen=True)
class Duplicate:
    topics: tuple[int, int]
    similarity: float


def find_duplicates(model: Fitted) -> tuple[Duplicate, ...]:
    """The most alike first. Not topics that corrections made, which are meant to be apart, or emptied."""
    cosines, distances = similarities(model.sums.counts, model.frequency)
    same = np.triu(cosines > _ALIKE, 1)
    if lessons := model.deciding.lessons:
        made = [number for lesson in lessons for number in lesson.born]
        is_ours = ~np.isin(model.numbers, made) & (model.sums.documents >= 0.5)
        same &= is_ours & is_ours[:, None]
    if model.likelihood.literal:
        same &= distances < _NOISES
    found = [Duplicate((model.numbers[a], model.numbers[b]), float(cosines[a, b])) for a, b in np.argwhere(same)]
    return tuple(sorted(found, key=lambda pair: -pair.similarity))
