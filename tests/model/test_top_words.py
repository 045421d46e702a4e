import random
from dataclasses import replace

import numpy as np
import pytest

from puretopics import PureTopicModel
from puretopics.model.file import load_model
from puretopics.model.top_words import top_columns, top_words, word_intervals

SUBJECTS = (["card", "cards", "fee", "refund", "news", "new"], ["printer", "toner", "jam", "tray"])


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    draw, path = random.Random(0), tmp_path_factory.mktemp("words") / "model"
    PureTopicModel(2).fit([draw.sample(words, 3) for words in SUBJECTS for _ in range(60)]).save(path)
    return load_model(path)


def shown(model, *, named):
    return sorted(map(set, top_words(replace(model, folds_plurals=named), 10)), key=len)


def test_a_topic_shows_only_words_that_its_documents_hold(model):
    assert shown(model, named=False) == [set(words) for words in SUBJECTS[::-1]]


def test_small_shares_of_many_documents_do_not_make_a_word_a_topics_own(model):
    counts = model.sums.counts
    leaked = replace(
        model.sums,
        counts=counts + 0.1 * counts[::-1],
        word_information=model.sums.word_information + 0.01 * counts[::-1],
    )
    assert leaked.counts.min() > 1
    assert shown(replace(model, mixture=model.mixture.with_stats(leaked)), named=False) == shown(model, named=False)


def test_singular_and_plural_take_one_place(model):
    assert set(SUBJECTS[0]) - shown(model, named=True)[1] in ({"card"}, {"cards"})


def test_intervals_for_lists_of_unequal_length(model):
    columns = top_columns(model, 10)
    for topic, (row, low, high) in enumerate(zip(columns, *word_intervals(model, columns), strict=True)):
        assert np.all((low < model.topic_word[topic, row]) & (model.topic_word[topic, row] < high))
