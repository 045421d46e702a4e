"""Each topic's most telling words, and intervals for what a model states."""

from collections.abc import Iterable

import numpy as np

from puretopics.model.fitted import Fitted
from puretopics.word_forms import distinct_words

_Z95 = 1.959964
#: A document is a topic's own if it gives it about this share of itself, or more.
_OWN_SHARE = 0.3
#: At most this many forms of a word are expected among the most telling.
_FORMS = 4


def tellingness(topic_word: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """(topics, words): p log(p / frequency), high for a word that is common in the topic and rare outside it."""
    seen = frequency > 0
    telling = topic_word * np.log(np.maximum(topic_word, 1e-300) / np.where(seen, frequency, 1))
    if len(topic_word) == 1:  # The topic is the corpus, so no word is rare outside it.
        telling = topic_word
    return np.where(seen, telling, -np.inf)


def rank_words(topic_word: np.ndarray, frequency: np.ndarray, count: int) -> np.ndarray:
    """(topics, count) columns, the most telling first."""
    count = min(count, int(np.count_nonzero(frequency > 0)))
    return np.array([_best(row, count) for row in tellingness(topic_word, frequency)])


def top_columns(model: Fitted, count: int) -> list[np.ndarray]:
    """Each topic's most telling columns: fewer than `count` if its documents hold fewer words.

    Of a singular, its plural and its possessive, only the most telling is listed, except in a model of format 1.
    """
    telling = tellingness(model.topic_word, model.frequency)
    # Frozen topics keep the words that they showed.
    for step in reversed(model.decision.newcomers if model.decision else ()):
        if (is_older := np.array(model.numbers) < min(step.numbers)).any():
            totals = model.sums.counts[is_older].sum(0, dtype=float)
            telling[is_older] = tellingness(model.topic_word[is_older], totals / totals.sum())
    telling = np.where(_held(model), telling, -np.inf)
    found = []
    for row in telling:
        ranked = _best(row, min(count * _FORMS, int(np.isfinite(row).sum())))
        if model.folds_plurals:
            ranked = ranked[distinct_words((model.words[at] for at in ranked), model.language, count)]
        found.append(ranked[:count])
    return found


def _best(scores: np.ndarray, count: int) -> np.ndarray:
    at = np.flatnonzero(scores >= np.partition(scores, -count)[-count])
    return at[np.argsort(-scores[at], kind="stable")[:count]]


def _held(model: Fitted) -> np.ndarray:
    """(topics, words): whether the word comes from the topic's own documents.

    Other documents give a topic small shares of themselves, which may add up to any count. But a word's information
    is about the sum of the squared shares, so its ratio to the count is the share that a typical source gave.
    That fails only for a word that most of the topic's documents hold alike, whose information is nil.
    """
    sums = model.sums
    unit = np.clip(sums.counts.sum(0, dtype=float) / np.maximum(model.document_frequency, 1), 1e-30, 1)
    counts = sums.counts / unit
    from_large_shares = sums.word_information / unit**2 >= _OWN_SHARE * counts
    in_most_documents = counts >= _OWN_SHARE * sums.originals[:, None]
    held = (from_large_shares | in_most_documents) & (counts >= 0.5)
    held[np.arange(len(held)), counts.argmax(1)] = counts.any(1)
    return held


def top_words(model: Fitted, count: int) -> list[list[str]]:
    return [[model.words[column] for column in row] for row in top_columns(model, count)]


def share_intervals(model: Fitted) -> tuple[np.ndarray, np.ndarray]:
    """95% intervals, (topics,) each. They widen where documents do not tell the topics apart."""
    if model.mentions is not None:
        return wilson_interval(model.shares, np.array(model.mentions.answers))
    spread = model.weights * (1 - model.weights)
    documents = model.sums.documents.sum()
    effective = np.minimum(model.sums.weight_information / np.maximum(spread, 1e-300), documents)
    return wilson_interval(model.weights, effective) if len(model) > 1 else (model.weights, model.weights)


def word_intervals(model: Fitted, columns: Iterable[np.ndarray]) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """95% intervals for the probabilities of each topic's columns: the lower ends, and the upper.

    If tokens were independent and topics known, the information would equal count × (1 - p). It is less when
    topics overlap, and more when a word comes in bursts; either way the effective sample is smaller.
    """
    lows = []
    highs = []
    for topic, row in enumerate(columns):
        p = model.topic_word[topic, row]
        counts = model.sums.counts[topic].astype(float)
        ratio = (model.sums.word_information[topic, row] + 1) / (counts[row] * (1 - p) + 1)
        low, high = wilson_interval(p, counts.sum() * np.minimum(ratio, 1 / ratio))
        lows.append(low)
        highs.append(high)
    return lows, highs


def wilson_interval(share: np.ndarray, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The 95% limits of a share that was seen among so many independent draws."""
    pull = _Z95**2 / np.maximum(size, 1e-9)
    centre = (share + pull / 2) / (1 + pull)
    reach = np.sqrt(np.maximum(pull * share * (1 - share), 0) + pull**2 / 4) / (1 + pull)
    return np.clip(centre - reach, 0, share), np.clip(centre + reach, share, 1)
