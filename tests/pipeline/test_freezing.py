from pathlib import Path

import numpy as np
import pandas
import pytest

from puretopics import PureTopicModel, PureTopicsError

#: Model-written words for subjects that the tickets lack.
OUTAGE = "outage server crashed downtime timeout latency cluster restart offline incident"
PRIVACY = "privacy consent erasure regulation cookies disclosure retention lawful profiling breach"


def write_month(tickets, words, seed):
    """Sixty tickets on the new subject, and then sixty on the old ones."""
    random = np.random.default_rng(seed)
    new = ["The " + " and ".join([*random.choice(words.split(), 7), "urgent"]) + "." for _ in range(60)]
    return pandas.DataFrame({"text": [*new, *(tickets.text.sample(60, random_state=seed) + " Parcel")]})


@pytest.mark.parametrize("edit", ["none", "merge", "drop", "split", "correct"])
def test_old_topics_stay_as_they_are(tickets, edit, tmp_path):
    model = PureTopicModel(3).fit(tickets).rename("A", "Mine")
    arguments = {"merge": (1, 2), "drop": (2,), "split": (0, tickets), "correct": (tickets, ["New", *[None] * 239])}
    if edit != "none":
        getattr(model, edit)(*arguments[edit])
    topics = model.topics()
    distributions = model.topic_word_
    chances = model.transform(tickets)
    before = model.predict(tickets)
    months = [write_month(tickets, OUTAGE, 0), write_month(tickets, PRIVACY, 1)]
    for month in months:
        model.partial_fit(month, add_topics=True, freeze=True).save(tmp_path / "m")
        model = PureTopicModel.load(tmp_path / "m")
    k = len(topics)
    assert model.n_topics_ == k + 2
    assert model.topics()[["topic", "name", "words"]][:k].equals(topics[["topic", "name", "words"]])
    np.testing.assert_allclose(model.topic_word_[:k, : distributions.shape[1]], distributions, rtol=1e-5)
    np.testing.assert_allclose(model.weights_[:k] / model.weights_[:k].sum(), topics.weight)
    np.testing.assert_array_equal(model.predict(tickets), before)
    np.testing.assert_allclose(model.transform(tickets)[before >= 0, :k], chances[before >= 0], atol=0.01)
    assert model.topic_tree().set_index("id").name["A"] == "Mine"

    model.partial_fit(tickets[:50].assign(text=tickets.text + " again"))
    assert not model._model.deciding.newcomers
    assert np.mean(model.predict(tickets) == before) > 0.95
    for number, month in zip(model.topic_ids_[k:], months, strict=True):
        assert (model.predict(month) == number).tolist() == [True] * 60 + [False] * 60


def test_a_new_theme_is_found_in_sentences(answers, tickets):
    model = PureTopicModel(3, sentences=True).fit(answers)
    before = model.assign(answers).topics
    month = write_month(tickets, OUTAGE, 0)
    model.partial_fit(month, add_topics=True, freeze=True)
    assert model.assign(answers).topics.equals(before)
    assert (model.predict(month)[:60] == 3).all()
    assert model.topics().weight[3] == pytest.approx(60 / 360, abs=0.01)


def test_with_vectors(tickets):
    random = np.random.default_rng(0)
    old = np.c_[pandas.get_dummies(tickets.team), np.zeros(240)] + random.normal(0, 0.2, (240, 4))
    new = np.eye(4)[[3] * 60] + random.normal(0, 0.2, (60, 4))
    model = PureTopicModel(3).fit(tickets, embeddings=old)
    before = model.predict(tickets, embeddings=old)
    month = write_month(tickets, OUTAGE, 0)[:60]
    for freeze in (True, False):
        model.partial_fit(month, embeddings=new, add_topics=freeze, freeze=freeze)
        np.testing.assert_array_equal(model.predict(tickets, embeddings=old), before)
        assert (model.predict(month, embeddings=new) == 3).all()


def test_on_the_command_line(run, tickets):
    saved = Path("tickets.model").read_bytes()
    assert "needs --add-topics" in run("update", "tickets.model", "tickets.csv", "--freeze", code=1).stderr
    assert "no new subject" in run("update", "tickets.model", "tickets.csv", "--freeze", "--add-topics").stderr
    assert Path("tickets.model").read_bytes() == saved
    write_month(tickets, OUTAGE, 0).to_csv("month.csv", index=False)
    told = run("update", "tickets.model", "month.csv", "--freeze", "--add-topics").stderr
    assert "Added 60 documents on new subjects" in told
    assert "New topics: 3." in told
    run("edit", "tickets.model", "undo")
    assert Path("tickets.model").read_bytes() == saved


def test_freezing_alone_is_refused(tickets):
    with pytest.raises(PureTopicsError, match="needs add_topics=True"):
        PureTopicModel(3).fit(tickets).partial_fit(tickets, freeze=True)
