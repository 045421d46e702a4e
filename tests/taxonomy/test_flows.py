import numpy as np
import pytest

from puretopics import PureTopicModel
from puretopics.model.mentions import Mentions
from puretopics.taxonomy.corrections.flows import Moves


def test_corrected_on_its_own_input_a_model_has_the_sums_of_its_new_topics(tickets):
    model = PureTopicModel(3).fit(tickets)
    model.correct(tickets, ["Odd" if row % 8 == 0 else None for row in range(len(tickets))])
    fitted = model._model
    sizes = np.bincount(model.predict(tickets))
    assert sizes[3] >= 30
    np.testing.assert_allclose(fitted.sums.documents, sizes, atol=0.5)
    np.testing.assert_allclose(fitted.weights, sizes / len(tickets), atol=0.005)
    np.testing.assert_allclose(fitted.sums.counts.sum(1), 9 * sizes, rtol=0.02)


def test_a_corrected_document_stands_for_itself_and_the_others_for_the_unseen():
    origins = np.repeat([0, 1], 10)
    moves = Moves(origins, origins, np.arange(20) % 10 < 2)
    sizes = np.array([102.0, 50])
    weights = moves.weigh(sizes, replaced=np.array([1]))
    # The 100 uncorrected ones are shared among the 8 seen, and 5 that stayed for the part that was not seen.
    assert weights[:10] == pytest.approx([1, 1, *[100 / (8 + 5 * 92 / 102)] * 8])
    assert weights[10:] == pytest.approx([5] * 10)


def test_mentions_follow_a_sample_that_stands_for_more():
    first, second, both = frozenset([0]), frozenset([1]), frozenset([0, 1])
    mentions = Mentions({first: 60, second: 40}, 7)
    followed = mentions.follow(Mentions({first: 5}, 0), Mentions({first: 3, both: 2}, 0), factor=4)
    assert followed.counts == pytest.approx({first: 52, second: 40, both: 8})
    assert followed.silent == 7
