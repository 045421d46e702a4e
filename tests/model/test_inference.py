import pytest


def test_the_deciding_words_are_those_of_the_topic_that_won(ticket_model):
    row = ticket_model.assign(["invoice refund receipt parcel"], explain=True).iloc[0]
    assert set(row.deciding_words.split(", ")) == {"invoice", "refund", "receipt"}


def test_proportions_have_a_prior_worth_one_word(ticket_model):
    row = ticket_model.assign(["parcel courier driver"], proportions=True).iloc[0]
    expected = (3 + ticket_model.weights_[row.topic]) / 4
    assert row[f"topic_{row.topic}"] == pytest.approx(expected, abs=0.005)
