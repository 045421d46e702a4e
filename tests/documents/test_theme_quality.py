"""The themes of labelled texts, by the benchmark's measure. The bounds leave room for another processor's rounding."""

import gzip
import json
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from puretopics import PureTopicModel


@pytest.fixture
def judge(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    return import_module("benchmarks.themes").judge


@pytest.fixture
def measure(corpora, judge):
    def measure(name, encoder=None):
        with gzip.open(corpora / "themes" / f"{name}.jsonl.gz", "rt", encoding="utf-8") as lines:
            rows = list(map(json.loads, lines))
        texts = [row["text"] for row in rows]
        names = sorted({label for row in rows for label in row["labels"]})
        labels = np.array([[label in row["labels"] for label in names] for row in rows])
        model = PureTopicModel(2 * len(names), sentences=True, encoder=encoder).fit(texts)
        return judge(model.assign(texts, wide=True).filter(like="has_topic_").to_numpy(bool), labels)

    return measure


def test_the_measure_joins_a_theme_s_topics_and_counts_a_missed_theme_as_nothing(judge):
    labels = np.array([[1, 1, 0, 0], [1, 0, 1, 0]], bool).T
    both_of_the_first = np.array([[1, 0, 0, 0], [0, 1, 0, 0]], bool).T
    assert judge(both_of_the_first, labels) == pytest.approx((0.5, 0.25))


def test_words_find_the_labelled_themes(measure):
    correlations = [measure(name)[0] for name in ("restaurant_sentences", "laptop_reviews", "mixsnips")]
    assert np.mean(correlations) >= 0.5


@pytest.mark.usefixtures("minilm")
def test_minilm_finds_the_labelled_themes_and_their_shares(measure):
    correlation, error = measure("restaurant_sentences", "minilm")
    assert correlation >= 0.63
    assert error <= 0.06
