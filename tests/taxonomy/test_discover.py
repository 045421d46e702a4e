import json
import warnings

import numpy as np
import pytest

from puretopics import PureTopicModel, PureTopicsWarning


@pytest.fixture
def months(articles):
    """A model of five subjects, more documents on them, and documents on a sixth."""
    pieces, labels = articles(6, 20)
    documents = np.array(pieces, object)
    earlier = (labels < 5) & (np.arange(len(labels)) % 2 == 0)
    model = PureTopicModel(5).fit(documents[earlier].tolist())
    return model, documents[(labels < 5) & ~earlier].tolist(), documents[labels == 5][::3].tolist()


def test_more_of_the_same_is_nothing_new(months):
    model, usual, _ = months
    assert model.discover(usual).shape == (0, 5)
    with warnings.catch_warnings(action="error"):
        assert model.partial_fit(usual, add_topics=True).n_topics_ == 5


def test_a_new_subject_is_named_and_adopted_after_the_old_topics(months):
    model, usual, new = months
    before, names = model.rename(1, "Mine").merge(0, 4).predict(usual), model.topic_names_
    (found,) = model.discover(usual + new).itertuples()
    assert 25 <= found.size <= 55 and all(
        any(" ".join(piece).startswith(quote[:40]) for piece in new) for quote in found.examples
    )
    model.partial_fit(usual + new, add_topics=True)
    assert (model.topic_ids_.tolist(), model.topic_names_) == ([0, 1, 2, 3, 5], [*names, found.name])
    assert np.mean(model.predict(new) == 5) > 0.75 and np.mean(model.predict(usual) == before) > 0.9


def test_a_plain_update_warns_of_what_it_buries(months):
    model, usual, new = months
    with pytest.warns(PureTopicsWarning, match="a subject that the model lacks.*--add-topics"):
        assert model.partial_fit(usual + new).n_topics_ == 5


def test_the_commands(run, tickets):
    tickets[tickets.team != "shipping"].to_csv("old.csv", index=False)
    run("fit", "old.csv", "-k", 2, "-o", "old.model")
    assert run("discover", "old.model", "old.csv").stdout.startswith("No new subjects")
    (subject,) = json.loads(run("discover", "old.model", "tickets.csv", "--json").stdout)
    assert subject["size"] == (tickets.team == "shipping").sum() and "courier" in subject["words"]
    run(*run("discover", "old.model", "tickets.csv").stderr.rpartition("puretopics ")[2].split())
    assert run("discover", "old.model", "tickets.csv").stdout.startswith("No new subjects")
