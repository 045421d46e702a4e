"""A share has one meaning, and where it differs from a count of rows, the output says why."""

import logging
import re
from copy import copy

import numpy as np
import pytest

from puretopics import PureTopicModel, simulate


@pytest.fixture(scope="module")
def news(gensim_data):
    return (gensim_data / "lee_background.cor").read_text("utf-8").splitlines()


def largest_gap(model, documents, level):
    rows = model.assign(documents, level=level).topic.astype(str).value_counts(normalize=True)
    return (rows - model.topic_tree().set_index("id").weight[rows.index]).abs().max()


def test_copies_count_in_the_parts_of_a_split_and_in_the_tree(news):
    documents = news + [news[7]] * 100
    model = PureTopicModel(3, tree=True).fit(documents)
    swollen = model.predict(documents[-1:])[0]
    assert model._model.topics[swollen].subtopics
    assert largest_gap(model, documents, 0) < 0.02
    assert largest_gap(model, documents, 1) < 0.02
    assert largest_gap(copy(model).grow(documents), documents, 1) < 0.02
    assert largest_gap(model.split(swollen, documents), documents, 0) < 0.02
    assert model.predict(documents[-1:])[0] == swollen, "the largest part keeps the number"


def shares_in_report(model, documents, path):
    model.report(documents, path)
    found = re.findall(r'id="topic-(\d+)".*?share of ([\d.]+)%', path.read_text("utf-8"), re.DOTALL)
    return [float(share) / 100 for _, share in sorted(found)]


def test_after_a_drop_shares_are_of_the_documents_that_have_a_topic(run, tickets, folder):
    said = run("edit", "tickets.model", "drop", 1).stdout
    model = PureTopicModel.load("tickets.model")
    dropped = np.mean(model.predict(tickets) == -1)
    assert f"Dropped topics held {dropped:.0%} of all" in said
    assert shares_in_report(model, tickets, folder / "page.html") == pytest.approx(model.weights_, abs=6e-4)
    others = tickets.groupby("team").head(20)
    assert shares_in_report(model, others, folder / "page.html") == pytest.approx([0.5, 0.5], abs=0.01)


def test_a_gap_between_shares_and_rows_is_explained(run, caplog, tmp_path):
    counts = simulate(3, 100, 3000, 3, concentration=4).counts
    model = PureTopicModel(3, "robust").fit(counts)
    with caplog.at_level(logging.INFO, "puretopics"):
        rows = model.assign(counts).topic.value_counts(normalize=True).sort_index()
    topic = (rows - model.weights_).abs().idxmax()
    gap = f"Topic {topic} has {rows[topic]:.0%} of the documents that have a topic, and a share of "
    assert f"{gap}{model.weights_[topic]:.0%}. A document is assigned to its likeliest topic" in caplog.text
    model.report(counts, tmp_path / "page.html")
    assert gap in (tmp_path / "page.html").read_text("utf-8")
    model.save("doubtful.model")
    assert "could belong to several topics" in run("topics", "doubtful.model").stdout


def test_nothing_is_explained_where_they_agree(run):
    assert "several topics" not in run("topics", "tickets.model").stdout
    assert "share of" not in run("assign", "tickets.model", "tickets.csv").stderr


def test_a_drop_moves_no_document_whose_passages_are_mostly_of_other_topics(news):
    model = PureTopicModel(8, passages=True).fit(news)
    before = model.predict(news)
    for topic in range(8):
        np.testing.assert_array_equal(copy(model).drop(topic).predict(news), np.where(before == topic, -1, before))
    after = model.merge(0, 1).predict(news)
    assert np.all((after == before) | (after == 0))
