"""Put the views of a document together into one score."""

import numpy as np

from puretopics.mixture.score import Scorer, View, WordView
from puretopics.mixture.vectors import VectorView
from puretopics.records import VectorSpace


def build_scorer(
    words: WordView,
    weights: np.ndarray,
    space: VectorSpace | None = None,
    vector_sums: np.ndarray | None = None,
    anchors: np.ndarray | None = None,
) -> Scorer:
    """Score by the words, by the (words, topics) `anchors` of known topics, and by vectors if the topics have any."""
    views: list[View] = [words]
    if anchors is not None:
        views.append(WordView(words.likelihood, anchors, precision=words.precision))
    if space is not None and vector_sums is not None:
        views.append(VectorView(space, vector_sums, words.precision))
    return Scorer(tuple(views), np.log(weights))
