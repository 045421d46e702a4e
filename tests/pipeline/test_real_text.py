"""Floors on real text that needs no download: the Wikipedia articles that come with gensim."""

import numpy as np
import pytest
from sklearn.metrics import normalized_mutual_info_score

from puretopics import PureTopicModel


@pytest.mark.parametrize(("k", "words", "floor"), [(8, 60, 0.97), (20, 20, 0.83), (40, 40, 0.9)])
def test_pieces_of_an_article_come_together(articles, k, words, floor):
    pieces, labels = articles(k, words)
    model = PureTopicModel(k).fit(pieces)
    topics = model.predict(pieces)
    assert model.mode_ == "robust"
    assert normalized_mutual_info_score(labels, topics) >= floor
    assert set(topics) == set(range(k))


def test_so_they_do_without_refinement(articles):
    pieces, labels = articles(20, 20)
    assert normalized_mutual_info_score(labels, PureTopicModel(20, refine=False).fit_predict(pieces)) > 0.84


def test_the_order_of_real_documents_changes_nothing(articles):
    pieces, _ = articles(8, 60)
    forward, backward = (PureTopicModel(8).fit(some) for some in (pieces, pieces[::-1]))
    np.testing.assert_allclose(forward.topic_word_, backward.topic_word_, atol=1e-6)
