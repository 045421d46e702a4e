"""Corpora that have hurt the users of topic models."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning


def assert_valid(model, documents):
    assert np.isfinite(model.topic_word_).all() and model.topic_word_.min() > 0
    np.testing.assert_allclose(model.topic_word_.sum(1), 1)
    assert model.weights_.sum() == pytest.approx(1) and np.all(np.diff(model.weights_) <= 0)
    np.testing.assert_allclose(model.transform(documents).sum(1), 1)
    assert np.isfinite(model.score(documents))


@settings(max_examples=300)
@given(
    arrays(
        float, st.tuples(st.integers(1, 14), st.integers(1, 8)), elements=st.sampled_from([0, 0, 0.3, 1, 1, 2, 7e4])
    ),
    st.sampled_from([1, 2, 3, 5, "auto"]),
    st.sampled_from(["auto", "exact", "robust"]),
    st.booleans(),
    st.booleans(),
)
def test_any_counts_give_a_valid_model_or_a_clear_error(counts, k, mode, refine, whole):
    counts = np.floor(counts) if whole else counts
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", PureTopicsWarning)
        try:
            model = PureTopicModel(k, mode, refine).fit(counts)
            assert k in ("auto", model.n_topics_)
            assert_valid(model, counts)
            assert np.isfinite(model.topic_words().high).all()
            assert 0 <= model.check(counts).p_value <= 1
            assert np.isfinite(model.partial_fit(counts).topic_word_).all()
        except PureTopicsError as error:
            assert any(
                remedy in str(error) for remedy in ("Lower n_topics", "Check the input", "longer", "Give documents")
            )


def test_empty_documents_keep_their_place(tickets):
    texts = ["", "the and", *tickets.text[:100], None, "zebra", *tickets.text[100:]]
    model = PureTopicModel(3).fit(texts)
    topics = model.predict(texts)
    assert np.flatnonzero(topics == -1).tolist() == [0, 1, 102, 103]
    np.testing.assert_array_equal(topics[topics >= 0], model.predict(tickets))
    assert model.assign(texts).topic.isna().tolist() == (topics == -1).tolist()


@pytest.mark.parametrize("mode", ["auto", "exact"])
@pytest.mark.parametrize("huge", ["invoice " * 70_000, "invoice parcel login refund " * 200_000], ids=["word", "text"])
def test_a_huge_document_does_not_overflow_or_take_over(tickets, huge, mode):
    texts = [*tickets.text, huge]
    model = PureTopicModel(3, mode).fit(texts)
    assert_valid(model, texts)
    assert len(set(zip(tickets.team, model.predict(tickets), strict=True))) == 3


def test_twenty_documents(tickets):
    model = PureTopicModel(3).fit(tickets[:20])
    assert len(set(zip(tickets.team[:20], model.predict(tickets[:20]), strict=True))) == 3
    with pytest.warns(PureTopicsWarning, match="Lower n_topics"):
        assert_valid(PureTopicModel(8).fit(tickets[:20]), tickets)
    with pytest.raises(PureTopicsError, match="more topics than there are documents"):
        PureTopicModel(21).fit(tickets[:20])


def test_every_document_the_same():
    texts = ["The parcel arrived damaged and late"] * 50
    assert PureTopicModel().fit(texts).n_topics_ == 1
    with pytest.raises(PureTopicsError, match="all the same"):
        PureTopicModel(2).fit(texts)


def test_one_text_under_fifty_ids(tickets):
    frame = tickets.assign(text=[tickets.text[0]] * 50 + list(tickets.text[50:]))
    answers = PureTopicModel(3).fit(frame).assign(frame)
    assert answers.id.tolist() == frame.id.tolist()
    assert answers.topic[:50].nunique() == 1
    assert len(set(zip(frame.team[50:], answers.topic[50:], strict=True))) == answers.topic.nunique() == 3


def test_a_bare_string_is_refused(ticket_model):
    for method in (ticket_model.predict, ticket_model.transform, ticket_model.assign, PureTopicModel(2).fit):
        with pytest.raises(PureTopicsError, match="one string"):
            method("my parcel is late")


@pytest.mark.parametrize(("value", "message"), [(-1, "Negative"), (np.nan, "NaN"), (1e30, "limit"), (1e300, "finite")])
def test_impossible_counts_are_refused(value, message):
    counts = np.ones((5, 4))
    counts[2, 1] = value
    with pytest.raises(PureTopicsError, match=message):
        PureTopicModel(2).fit(counts)


def test_a_vocabulary_of_another_size_is_refused():
    with pytest.raises(PureTopicsError, match="3 words"):
        PureTopicModel(2).fit(np.eye(4) * 3, vocabulary=["a", "b", "c"])


def test_no_documents():
    with pytest.raises(PureTopicsError, match="no documents"):
        PureTopicModel(2).fit([])
