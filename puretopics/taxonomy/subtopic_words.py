"""The words that set subtopics apart from each other."""

from collections.abc import Iterator, Sequence

import numpy as np

from puretopics.model.fitted import Fitted
from puretopics.model.top_words import rank_words
from puretopics.records import Subtopic
from puretopics.word_forms import distinct_words


def find_telling_words(model: Fitted, siblings: Sequence[Subtopic], most: int) -> Iterator[list[str]]:
    """For each of the subtopics of one parent, the most telling first."""
    counts = np.stack([part.dense(len(model.words)) for part in siblings])
    shares = counts / np.maximum(counts.sum(1, keepdims=True), 1e-300)
    frequency = counts.sum(0) / max(counts.sum(), 1e-300)
    for own, ranked in zip(counts, rank_words(shares, frequency, 3 * most), strict=True):
        words = [model.words[column] for column in ranked if own[column] > 0]
        yield [words[at] for at in distinct_words(words, model.language, most)]
