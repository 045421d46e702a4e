import warnings
from copy import copy
from pathlib import Path

import numpy as np
import pytest

from puretopics import PureTopicModel, PureTopicsWarning, simulate


def test_a_warning_that_more_documents_outdate_is_dropped(tickets):
    with pytest.warns(PureTopicsWarning, match="too few|supports"):
        model = PureTopicModel(3).fit(tickets[:8])
    with warnings.catch_warnings(action="error"):
        assert not any("n_topics" in note for note in model.partial_fit(tickets[8:]).notes_)


def test_without_refinement_new_documents_are_added_once_to_the_assembled_topics(run):
    planted = simulate(4, 100, 6000, 8, concentration=1)
    model = PureTopicModel(4, refine=False).fit(planted.counts[:5990])
    assembled = model.topic_word_
    model.partial_fit(planted.counts[5990:]).save("rough.model")
    assert not PureTopicModel.load("rough.model").refine
    assert 0 < np.abs(model.topic_word_ - assembled).sum(1).max() < 0.02
    refined = PureTopicModel.load("rough.model").set_params(refine=True).partial_fit(planted.counts[5990:])
    refined.save("fine.model")
    assert PureTopicModel.load("fine.model").refine
    assert np.abs(refined.topic_word_ - assembled).sum() > 2 * np.abs(model.topic_word_ - assembled).sum()


@pytest.fixture(scope="module")
def short_texts(articles):
    """Real text, cut so short that a small change in the topics would move many."""
    pieces = articles(8, 8)[0]
    return [pieces[at] for at in np.random.default_rng(0).permutation(len(pieces))]


EDITS = {
    "none": lambda model, documents: model,
    "merge": lambda model, documents: model.merge(0, 1, 2, 3, 4, 5),
    "all": lambda model, documents: model.merge(0, 1, 2).split(0, documents).drop(7).merge(12, 9),
}


@pytest.mark.parametrize("edits", EDITS)
@pytest.mark.parametrize("kind", ["plain", "exact", "unrefined", "copies", "known", "vectors"])
@pytest.mark.filterwarnings("ignore::puretopics.PureTopicsWarning")
def test_three_more_documents_move_hardly_any(short_texts, tmp_path, edits, kind):
    documents = short_texts[:1200]
    if kind == "copies":
        documents = documents + [documents[0] + documents[1] + documents[2]] * 400
    options = {
        "exact": {"mode": "exact"},
        "unrefined": {"refine": False},
        "known": {"known_topics": {"Mine": documents[0][:3]}},
        "vectors": {"encoder": Letters()},
    }
    model = EDITS[edits](PureTopicModel(12, **options.get(kind, {})).fit(documents), documents)
    model.save(tmp_path / "model")
    model = PureTopicModel.load(tmp_path / "model").set_params(encoder=model.encoder)
    before = model.predict(documents)
    weights = model.weights_
    model.partial_fit(short_texts[1200:1203])
    assert np.count_nonzero(model.predict(documents) != before) <= 5
    np.testing.assert_allclose(model.weights_, weights, atol=0.004)


class Letters:
    """An encoder: the counts of a text's letters."""

    def encode(self, texts):
        return [[text.count(letter) for letter in "abcdefghijklmnopqrstuvwxyz"] for text in texts]


@pytest.mark.filterwarnings("ignore::puretopics.PureTopicsWarning")
def test_merges_and_drops_may_come_before_an_update_or_after_it(short_texts):
    model = PureTopicModel(12).fit(short_texts[:1200])
    first = copy(model).merge(0, 1, 2).drop(8).partial_fit(short_texts[1200:])
    last = copy(model).partial_fit(short_texts[1200:]).merge(0, 1, 2).drop(8)
    assert np.mean(first.predict(short_texts) != last.predict(short_texts)) < 0.002
    assert np.mean(first.predict(short_texts) != model.merge(0, 1, 2).drop(8).predict(short_texts)) > 0.02
    np.testing.assert_allclose(first.weights_, last.weights_, atol=1e-4)
    np.testing.assert_allclose(first.topic_word_, last.topic_word_, atol=1e-3)


@pytest.mark.parametrize("part", [0, 3])
def test_the_parts_of_a_split_go_on_learning(tickets, part):
    model = PureTopicModel(3).fit(tickets).merge(0, 1).split(0, tickets)
    own = tickets.text[model.predict(tickets) == part]
    other = tickets.text[model.predict(tickets) == 3 - part]
    model.partial_fit([*(f"{text} passkey" for text in own), *other, *other])
    assert model.predict(["passkey"])[0] == part
    share = (2 * len(own)) / (len(tickets) + len(own) + 2 * len(other))
    assert model.weights_[model.topic_ids_ == part] == pytest.approx(share, abs=0.01)


def test_an_older_models_edits_are_estimated_afresh_with_a_warning(tickets):
    model = PureTopicModel.load(Path(__file__).parents[1] / "model" / "fixtures" / "v2-passages.model")
    with pytest.warns(PureTopicsWarning, match="earlier release"):
        model.partial_fit(tickets[:20])
    assert model.topic_ids_.tolist() == [0, 3, 4]
    assert not any("earlier release" in note for note in model.partial_fit(tickets[:20]).notes_)
