"""A remainder is listed last for people, and keeps its place in what programs index."""

import io
import re
from dataclasses import replace
from pathlib import Path

import pandas
import pytest

from puretopics import PureTopicModel
from puretopics.model.file import load_model, save_model

GIVEN = "tickets.model", "tickets.csv"
LISTED = [1, 2, 0]


@pytest.fixture(autouse=True)
def largest_is_the_remainder(folder):
    model = load_model("tickets.model")
    save_model(model.with_topics({0: replace(model.topics[0], name="Other", is_remainder=True)}), "tickets.model")


def numbers(pattern, text):
    return list(map(int, re.findall(pattern, text, re.MULTILINE)))


def test_in_tables(run):
    assert numbers(r"^ +(\d) ", run("topics", "tickets.model").stdout) == LISTED
    run("assign", *GIVEN, "-o", "a.xlsx")
    assert pandas.read_excel("a.xlsx", "topics").topic.tolist() == LISTED
    listed = pandas.read_csv(io.StringIO(run("documents", *GIVEN, "--format", "csv").stdout))
    assert listed.topic.unique().tolist() == LISTED


def test_in_shares(run, tickets):
    assert numbers(r"^Topic (\d)", run("shares", *GIVEN, "--by", "team").stdout) == LISTED
    run("shares", *GIVEN, "--by", "team", "-o", "s.csv", "-o", "s.svg")
    assert numbers(r">(\d)  \w", Path("s.svg").read_text("utf-8")) == LISTED
    written = pandas.read_csv("s.csv")
    frame = PureTopicModel.load("tickets.model").shares(tickets, "team")
    assert written.topic[:3].tolist() == LISTED and frame.topic[:3].tolist() == [0, 1, 2]
    assert written.share[:3].tolist() == pytest.approx(frame.share[LISTED].tolist(), abs=1e-6)


def test_in_pages_but_not_in_frames(run):
    page = run("report", *GIVEN, "-o", "-").stdout
    assert numbers(r'href="#topic-(\d)', page.partition('<ol class="ranking">')[2].partition("</ol>")[0]) == LISTED
    assert numbers(r'The largest with a subject is <a[^>]*"#topic-(\d)', page) == [1]
    model = PureTopicModel.load("tickets.model")
    assert numbers(r"<tr><td>(\d)", model._repr_html_()) == LISTED
    assert model.topics().topic.tolist() == model.topic_ids_.tolist() == [0, 1, 2]


def test_name_shows_that_a_topic_has_become_the_remainder(run, monkeypatch):
    run("name", *GIVEN)
    old = load_model("tickets.model").names[1]
    assert "Other" not in load_model("tickets.model").names
    monkeypatch.setattr("puretopics.naming.proposing.is_remainder", lambda evidence, meanings, row, options: row == 1)
    assert re.search(rf"^1 +{re.escape(old)} +Other$", run("name", *GIVEN).stdout, re.MULTILINE)
