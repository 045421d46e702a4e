"""Each topic's most telling words, and intervals for what a model states."""

import numpy as np

from puretopics.model.fitted import Fitted

_Z95 = 1.959964


def tellingness(topic_word: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """(topics, words): p log(p / frequency), high for a word that is common in the topic and rare outside it."""
    seen = frequency > 0
    telling = topic_word * np.log(np.maximum(topic_word, 1e-300) / np.where(seen, frequency, 1))
    if len(topic_word) == 1:  # The topic is the corpus, so no word is rare outside it.
        telling = topic_word
    return np.where(seen, telling, -np.inf)


def rank_words(topic_word: np.ndarray, frequency: np.ndarray, count: int) -> np.ndarray:
    """(topics, count) columns, the most telling first."""
    telling, seen = tellingness(topic_word, frequency), frequency > 0
    count = min(count, int(seen.sum()))
    floors = np.partition(telling, -count, axis=1)[:, -count]
    best = [np.flatnonzero(row >= floor) for row, floor in zip(telling, floors, strict=True)]
    return np.array([at[np.argsort(-row[at], kind="stable")[:count]] for row, at in zip(telling, best, strict=True)])


def top_columns(model: Fitted, count: int) -> np.ndarray:
    return rank_words(model.topic_word, model.frequency, count)


def top_words(model: Fitted, count: int) -> list[list[str]]:
    return [[model.words[column] for column in row] for row in top_columns(model, count)]


def weight_intervals(model: Fitted) -> tuple[np.ndarray, np.ndarray]:
    """95% intervals, (topics,) each. They widen where documents do not tell the topics apart."""
    spread = model.weights * (1 - model.weights)
    documents = model.sums.documents.sum()
    effective = np.minimum(model.sums.weight_information / np.maximum(spread, 1e-300), documents)
    return _wilson(model.weights, effective) if len(model) > 1 else (model.weights, model.weights)


def word_intervals(model: Fitted, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """95% intervals for the probabilities of (topics, count) columns.

    If tokens were independent and topics known, the information would equal count × (1 - p). It is less when
    topics overlap, and more when a word comes in bursts; either way the effective sample is smaller.
    """
    p = np.take_along_axis(model.topic_word, columns, 1)
    sizes = model.sums.counts.sum(1, dtype=float)[:, None]
    counts = np.take_along_axis(model.sums.counts, columns, 1).astype(float)
    information = np.take_along_axis(model.sums.word_information, columns, 1)
    ratio = (information + 1) / (counts * (1 - p) + 1)
    return _wilson(p, sizes * np.minimum(ratio, 1 / ratio))


def _wilson(share: np.ndarray, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    pull = _Z95**2 / np.maximum(size, 1e-9)
    centre = (share + pull / 2) / (1 + pull)
    reach = np.sqrt(np.maximum(pull * share * (1 - share), 0) + pull**2 / 4) / (1 + pull)
    return np.clip(centre - reach, 0, share), np.clip(centre + reach, share, 1)
