import numpy as np
import pytest

from puretopics import PureTopicModel, simulate
from puretopics.model.top_words import share_intervals, word_intervals


def coverage(concentration, length, documents):
    """Over many planted corpora, how often the intervals of weights and of common words hold the truth."""
    weights, words = [], []
    for seed in range(30):
        planted = simulate(3, 60, documents, length, concentration=concentration, random_state=seed)
        estimator = PureTopicModel(3, "exact", n_jobs=1).fit(planted.counts)
        order = np.array(planted.score(estimator).matching)
        model = estimator._model
        low, high = share_intervals(model)
        weights += list((low[order] <= planted.weights) & (planted.weights <= high[order]))
        truth = np.empty((3, len(model.words)))
        truth[order] = planted.topic_word[:, list(map(int, model.words))]
        columns = np.argsort(-truth)[:, :10]
        for row, (low, high) in enumerate(zip(*word_intervals(model, columns), strict=True)):
            words += list((low <= truth[row, columns[row]]) & (truth[row, columns[row]] <= high))
    return np.mean(weights), np.mean(words)


def test_intervals_hold_the_truth_about_95_times_in_100():
    weights, words = coverage(0.2, 20, 400)
    assert weights > 0.88
    assert words == pytest.approx(0.95, abs=0.025)


def test_intervals_widen_where_documents_do_not_tell_topics_apart():
    model = PureTopicModel(3, "exact").fit(simulate(3, 60, 4000, 5, concentration=1.5).counts)._model
    low, high = share_intervals(model)
    assert np.all(high - low > 1.15 * 3.92 * np.sqrt(model.weights * (1 - model.weights) / 4000))
    columns = np.argsort(-model.topic_word)[:, :5]
    for row, (low, high) in enumerate(zip(*word_intervals(model, columns), strict=True)):
        p = model.topic_word[row, columns[row]]
        assert np.all(high - low > 1.05 * 3.92 * np.sqrt(p * (1 - p) / model.sums.counts[row].sum()))
