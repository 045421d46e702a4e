import numpy as np
import pandas
import pytest

from puretopics import PureTopicModel, PureTopicsError
from puretopics.documents import doubtful


@pytest.fixture(scope="module")
def mixed(tickets):
    """The tickets, and then ten that are half about billing and half about logins."""
    billing, login = (tickets.text[tickets.team == team][:10].to_numpy() for team in ("billing", "login"))
    halves = [" ".join([*one.split()[1:4], *other.split()[1:4]]) for one, other in zip(billing, login, strict=True)]
    return pandas.DataFrame({"text": [*tickets.text, *halves]})


@pytest.mark.parametrize("pool", [2500, 60])
def test_they_are_unsure_and_yet_show_every_topic(ticket_model, mixed, monkeypatch, pool):
    monkeypatch.setattr(doubtful, "_POOL", pool)
    found = ticket_model.documents(mixed, doubtful=True, limit=12)
    assert set(found.topic) == {0, 1, 2}
    assert (found.id.astype(int) > 240).sum() >= 4
    np.testing.assert_allclose(found.doubt, 1 - found.probability, atol=1e-9)
    everything = ticket_model.documents(mixed, doubtful=True, limit=1000)
    assert everything.id.nunique() == len(everything) == 250
    assert everything.doubt.is_monotonic_decreasing


def test_of_one_topic_and_by_default(ticket_model, mixed):
    assert len(ticket_model.documents(mixed, doubtful=True)) == 200
    assert set(ticket_model.documents(mixed, doubtful=True, topic=2).topic) == {2}
    assert ticket_model.documents(["zebra"], doubtful=True).empty
    with pytest.raises(PureTopicsError, match="not both"):
        ticket_model.documents(mixed, doubtful=True, like="invoice")


def test_of_answers_and_of_their_sentences(answers):
    model = PureTopicModel(3, sentences=True).fit(answers)
    assert model.documents(answers, doubtful=True, limit=20).id.nunique() == 20
    assert len(model.documents(answers, doubtful=True, limit=20, sentences=True).sentence) == 20
