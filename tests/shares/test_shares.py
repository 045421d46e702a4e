import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics import PureTopicsError
from puretopics.documents.documents import Documents
from puretopics.ingest.read import read_objects
from puretopics.ingest.records import Batch
from puretopics.ingest.text import TextOptions
from puretopics.ingest.units import Unit
from puretopics.model.file import load_model
from puretopics.options import FitOptions
from puretopics.pipeline.job import Job
from puretopics.planted import simulate
from puretopics.shares import estimate_shares, intervals
from puretopics.shares.grouping import ColumnValues, group_columns
from puretopics.storage import spool
from puretopics.taxonomy import edits
from puretopics.workspace.learning import learn


@pytest.fixture
def model(folder):
    return load_model("tickets.model")


def shares_of(model, frame, *arguments, **keywords):
    return estimate_shares(Documents.of(model, read_objects(frame)), *arguments, **keywords)


def labels(values, period=None, most=30):
    column = ColumnValues("when", period)
    column.add(values)
    return [level.label for level in group_columns([column], most)[0][0].levels]


@pytest.mark.parametrize(
    ("values", "period", "expected"),
    [
        (["2024-01-01", "2024-02-01"], None, ["2024-01", "2024-02"]),
        (["2024-01-01T10:00:00Z", "2024-01-02 11:30"], None, ["2024-01-01", "2024-01-02"]),
        (["2001.0", "1999", "", "2000"], None, ["1999", "2000", "2001", "empty"]),
        (["1999", "2001", "2002"], "decade", ["1990s", "2000s"]),
        (["13/01/2024", "01/04/2024"], "quarter", ["2024 Q1", "2024 Q2"]),
        (["10", "9", "10"], None, ["9", "10"]),
    ],
)
def test_values_become_groups_or_periods(values, period, expected):
    assert labels(values, period) == expected


@given(st.lists(st.text("ab1 ", max_size=3) | st.dates().map(str), min_size=1, max_size=30))
def test_every_value_has_a_level_and_every_level_a_value(values):
    column = ColumnValues("any")
    codes = column.add(values)
    ((grouping, places),) = group_columns([column], 3)
    assert set(places[codes]) == set(range(len(grouping.levels)))


def test_weights_are_nearer_the_truth_than_counts_of_likeliest_topics():
    corpus = simulate(3, 200, 6000, 6, concentration=1.5)
    model = learn(Job(corpus.counts), TextOptions(), FitOptions(3))
    group = (np.random.default_rng(0).random(6000) < np.array([0.9, 0.1, 0.1])[corpus.labels]).astype(int)
    batch = Batch(list(map(str, range(6000))), counts=corpus.counts, metadata={"g": list(map(str, group))})
    table = estimate_shares(Documents.of(model, [batch]), "g").table
    truth = np.mean(corpus.labels[group == 1] == 0)
    scores = model.vocabulary.encode(batch) @ np.log(model.topic_word.T) + np.log(model.weights)
    counted = np.bincount(scores.argmax(1)[group == 1]).max() / group.sum()
    assert abs(table.share[1].max() - truth) < abs(counted - truth) / 2


def test_copied_rows_of_one_cluster_add_nothing(model, tickets, monkeypatch):
    tickets = tickets.assign(half=np.arange(240) % 2, author=np.arange(240))
    once = shares_of(model, tickets, "half").table
    copied = pandas.concat([tickets] * 9).drop(columns="id")
    plain = shares_of(model, copied, "half").table
    monkeypatch.setattr(intervals, "_BUCKET", 1000)
    monkeypatch.setattr(spool, "BUDGET", 0)
    batches = [batch for part in range(3) for batch in read_objects(copied[part::3].reset_index(drop=True))]
    clustered = estimate_shares(Documents.of(model, batches), "half", cluster_column="author").table
    assert clustered.high - clustered.low == pytest.approx(once.high - once.low, rel=0.02)
    assert plain.high - plain.low == pytest.approx((once.high - once.low) / 3, rel=0.05)


def test_passages_of_one_document_are_a_cluster(model, tickets):
    frame = tickets.assign(all="all", text=[f"{text * 20}\n\n" * 4 for text in tickets.text])
    whole, cut = (shares_of(replace(model, unit=unit), frame, "all").table for unit in Unit)
    assert cut.documents.tolist() == [240]
    assert cut.high - cut.low == pytest.approx(whole.high - whole.low, rel=0.1)


def test_edits_and_empty_documents(model, tickets):
    frame = tickets.assign(all="all")
    frame.loc[0, "text"] = "zzz"
    before = shares_of(model, frame, "all").table.share[0]
    merged = shares_of(edits.merge(model, ["0", "2"]), frame, "all")
    assert merged.table.share[0] == pytest.approx([before[0] + before[2], before[1]], abs=1e-3)
    dropped = shares_of(edits.drop(model, "0"), frame, "all")
    assert dropped.topics == (1, 2)
    assert dropped.table.share[0] == pytest.approx(before[1:] / before[1:].sum(), abs=1e-3)
    assert "1 document with no word" in dropped.notes[0]
    assert f"{round(239 * before[0])} documents of dropped topics" in dropped.notes[1]


def test_only_real_differences_are_clear(model, tickets):
    result = shares_of(model, tickets.rename(columns={"date": "name"}), ["team", "name"])
    assert list(result.frame()) == ["team", "input_name", "topic", "share", "low", "high", "name", "documents"]
    found = result.differences_frame()
    assert found[found.clear].by.tolist() == ["team"] * 6
    assert ((found.p_value < 0.05) == found.clear).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((["team", "tema"],), "no column 'tema' to group by"),
        (("team", None, "who"), "no column 'who' to cluster by"),
        (("team", "year"), "needs a column of dates"),
        ((["team", "team"],), "twice"),
    ],
)
def test_refusals(model, tickets, arguments, message):
    with pytest.raises(PureTopicsError, match=message):
        shares_of(model, tickets, *arguments)


def test_the_command_prints_and_suggests(run):
    result = run("shares", "tickets.model", "tickets.csv", "--by", "team", "--text-column", "text")
    assert "By team, 3 of the 3 topics clearly differ" in result.stdout
    assert result.stderr.endswith("shares tickets.model tickets.csv --by team -o shares.svg --text-column text\n")
    assert "cannot be a .docx" in run("shares", "tickets.model", "x", "--by", "team", "-o", "a.docx", code=1).stderr


def test_the_command_writes_tables_and_figures_with_every_column(run, tickets):
    pytest.importorskip("matplotlib")
    tickets.assign(desk=["$x^$", "south"] * 120).to_csv("t.csv", index=False)
    by = ("--by", "team", "--by", "date", "--by", "desk")
    run("shares", "tickets.model", "t.csv", *by, "-o", "s.svg", "-o", "s.json", "--differences", "d.csv")
    assert list(json.loads(Path("s.json").read_text())[0])[:4] == ["team", "date", "desk", "topic"]
    assert all(text in Path("s.svg").read_text("utf-8") for text in ("billing, $x^$", "date (by month)"))
    assert set(pandas.read_csv("d.csv").by) == {"team", "date", "desk"}
