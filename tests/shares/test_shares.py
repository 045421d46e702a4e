import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfVectorizer

from puretopics import PureTopicModel, PureTopicsError
from puretopics.documents.documents import Documents
from puretopics.ingest.grouping import ColumnValues, group_columns
from puretopics.ingest.read import read_objects
from puretopics.ingest.records import Batch
from puretopics.ingest.text import TextOptions
from puretopics.ingest.units import Unit
from puretopics.model.file import load_model
from puretopics.options import FitOptions
from puretopics.pipeline.job import Job
from puretopics.planted import simulate
from puretopics.shares import NoTopicsError, clusters, estimate_overall_shares, estimate_shares
from puretopics.shares.evidence import Evidence, are_of_the_fit
from puretopics.shares.figure import write_figure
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
    monkeypatch.setattr(clusters, "_BUCKET", 1000)
    monkeypatch.setattr(spool, "BUDGET", 0)
    batches = [batch for part in range(3) for batch in read_objects(copied[part::3].reset_index(drop=True))]
    clustered = estimate_shares(Documents.of(model, batches), "half", cluster_column="author").table
    assert clustered.high - clustered.low == pytest.approx(once.high - once.low, rel=0.02)
    assert plain.high - plain.low == pytest.approx((once.high - once.low) / 3, rel=0.05)


def test_passages_of_one_document_are_a_cluster(model, tickets):
    frame = tickets.assign(all="all", text=[f"{text * 20}\n\n" * 4 for text in tickets.text])
    whole, cut = (shares_of(replace(model, unit=unit), frame, "all").table for unit in (Unit.DOCUMENT, Unit.PASSAGE))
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


def test_the_command_leads_with_findings_and_prints_long_tables_on_request(run, tickets):
    tickets.assign(stars=tickets.team.map({"billing": 1, "login": 4, "shipping": 5})).to_csv("t.csv", index=False)
    rated = run("shares", "tickets.model", "t.csv", "--by", "stars")
    assert rated.stdout.startswith("By stars, 3 of the 3") and "% where stars is 4 but 0.0% where it is" in rated.stdout
    assert "puretopics drivers tickets.model t.csv --score stars" in rated.stderr
    dated = run("shares", "tickets.model", "t.csv", "--by", "date", "--trends", "trends.csv")
    assert "95% interval" not in dated.stdout and len(pandas.read_csv("trends.csv")) == 3
    assert "95% interval" in run("shares", "tickets.model", "t.csv", "--by", "date", "--tables").stdout
    refused = run("shares", "tickets.model", "t.csv", "--by", "team", "--adjust-for", "stars", code=1)
    assert "Give --adjust-for fewer or coarser columns" in refused.stderr


def test_the_command_writes_tables_and_figures_with_every_column(run, tickets):
    pytest.importorskip("matplotlib")
    tickets.assign(desk=["$x^$", "south"] * 120).to_csv("t.csv", index=False)
    by = ("--by", "team", "--by", "date", "--by", "desk")
    run("shares", "tickets.model", "t.csv", *by, "-o", "s.svg", "-o", "s.json", "--differences", "d.csv")
    assert list(json.loads(Path("s.json").read_text())[0])[:4] == ["team", "date", "desk", "topic"]
    assert all(text in Path("s.svg").read_text("utf-8") for text in ("billing, $x^$", "date (by month)"))
    assert set(pandas.read_csv("d.csv").by) == {"team", "date", "desk"}


def month_starts():
    return pandas.date_range("2023-01-01 00:00:01", periods=12, freq="MS", tz="UTC")


@pytest.mark.parametrize(
    "write",
    [
        lambda time: f"{time.timestamp():.0f}",
        lambda time: f"{time.timestamp():.6f}",
        lambda time: f"{time.timestamp() * 1e3:.1f}",
        lambda time: f"{time.timestamp() * 1e6:.0f}",
        lambda time: str(time.value),
        lambda time: str(float(time.value)),
        lambda time: time.strftime("%a %b %d %H:%M:%S +0000 %Y"),
        lambda time: time.strftime("%a %b %d %H:%M:%S %Y +0100"),
        lambda time: time.ctime(),
    ],
)
def test_timestamps_are_cut_by_period(write, monkeypatch):
    times = [write(time + pandas.Timedelta(minutes=minutes)) for time in month_starts() for minutes in range(5)]
    months = [f"2023-{month:02}" for month in range(1, 13)]
    assert labels(times, "month") == months
    monkeypatch.setattr("puretopics.ingest.grouping.MOST_VALUES", 12)
    assert labels(times, "month") == months


def test_numbers_are_dates_only_if_a_period_needs_them(model, tickets):
    frame = tickets.assign(phone=["2125550100", "1700000000"] * 120, price="19.99")
    for by, period in ((["phone"], None), (["phone", "date"], "month")):
        grouping = shares_of(model, frame, by, period).table.groupings[0]
        assert [level.label for level in grouping.levels] == ["1700000000", "2125550100"]
    result = shares_of(model, frame, ["phone", "price"], "year")
    assert [grouping.unit for grouping in result.table.groupings] == ["year", None]
    assert result.notes == ["Numbers are read as Unix times in UTC, so '2125550100' is 2037-05-10."]
    for numbers in (["17", "123456789"], ["202301011430"], ["5551234567"], ["1700000000", "7", "8"]):
        with pytest.raises(PureTopicsError, match="^period needs a column of dates"):
            labels(numbers, "month")


def test_stray_dates_and_rare_groups_are_pooled():
    days = [f"2024-03-{day:02}" for day in range(1, 21)]
    assert labels([*days * 5, "1900-01-01", "2090-01-01", "soon"]) == ["earlier", *days, "later", "no date"]
    assert labels(list("aaabbcde"), most=2) == ["a", "b", "3 other groups"]


def test_a_figure_holds_nothing_that_xml_forbids(model, tickets):
    pytest.importorskip("matplotlib")
    forbidden = "\ufffe\uffff\ud800\0\x0b\x1f"
    named = model.with_topics({0: replace(model.topics[0], name=f"na{forbidden}me")})
    columns = {f"de{forbidden}sk": [f"no{forbidden}rth", "south"] * 120, f"ti{forbidden}er": [forbidden + "x"] * 240}
    batch = Batch(tickets.id.tolist(), tickets.text.tolist(), metadata=columns)
    write_figure(estimate_shares(Documents.of(named, [batch]), list(columns)), "s.svg")
    assert "south" in "".join(ElementTree.parse("s.svg").getroot().itertext())


def test_blocks_with_nothing_to_score_and_rows_with_no_cluster(model, tickets):
    frame = tickets.assign(author=["", "ann", "bob"] * 80)
    expected = shares_of(model, frame, "team", cluster_column="author")
    assert expected.table.clusters.sum() == 80 + 2 * 3
    assert expected.notes == ["'author' is empty in 80 documents. Each is taken to be independent."]
    batches = [*read_objects(frame[:99]), *read_objects(frame[1:3].assign(text="zzz")), *read_objects(frame[99:])]
    found = estimate_shares(Documents.of(model, batches), "team", cluster_column="author")
    assert found.table.low == pytest.approx(expected.table.low, abs=1e-5)
    with pytest.raises(NoTopicsError):
        shares_of(model, frame.assign(text="zzz"), "team")


def test_a_difference_is_the_group_less_the_other(model, tickets):
    frame = tickets.assign(desk=tickets.team.where(tickets.team != "shipping", ""))
    result = shares_of(model, frame, "desk")
    assert {(found.group, found.versus) for found in result.differences} == {("login", "billing")}
    first = result.differences[0]
    assert (first.difference, first.share, first.versus_share) == pytest.approx((-1, 0, 1), abs=0.01)
    assert "of billing but 0.0% of login" in first.sentence()


def test_many_groups_are_each_compared_with_the_first(model, tickets):
    result = shares_of(model, tickets.assign(desk=np.arange(240) % 48), "desk")
    assert {found.versus for found in result.differences} == {"0"} and len(result.differences) == 47 * 3


def test_the_ids_can_be_the_clusters(model, tickets):
    twice = [*read_objects(tickets), *read_objects(tickets)]
    table = estimate_shares(Documents.of(model, twice), "team", cluster_column="id").table
    assert (table.documents.sum(), table.clusters.sum()) == (480, 240)


def test_the_clearest_differences_come_first(model, tickets):
    clearest = shares_of(model, tickets, "team").clearest("team")
    gaps = [min(abs(found.low), abs(found.high)) for found in clearest]
    assert len(gaps) == 3 and gaps == sorted(gaps, reverse=True)


def test_a_second_question_scores_nothing_again(model, tickets, monkeypatch):
    documents = Documents.of(model, read_objects(tickets[:100]))
    estimate_shares(documents, "team")
    monkeypatch.delattr(Evidence, "score")
    assert len(estimate_shares(documents, "date").table.cells) == 12
    assert estimate_overall_shares(documents).sum() == pytest.approx(1)


@pytest.fixture(scope="module")
def news(gensim_data):
    return (gensim_data / "lee_background.cor").read_text("utf-8").splitlines()


@pytest.mark.parametrize("kind", ["copies", "edits", "passages", "vectors"])
def test_one_group_of_the_fits_own_documents_has_the_topics_shares(news, kind):
    options = {}
    if kind == "vectors":
        weights = TfidfVectorizer(stop_words="english").fit_transform(news)
        options["embeddings"] = TruncatedSVD(30, random_state=0).fit_transform(weights)
    if kind == "copies":  # Of the article that fits worst, whose topic is in doubt.
        news = news + [news[PureTopicModel(6).fit(news).check(news).misfits[0].position]] * 100
    estimator = PureTopicModel(6, passages=kind == "passages").fit(news, **options)
    assert are_of_the_fit(Documents.of(estimator._model, read_objects(news)))
    if kind == "edits":
        estimator.split(0, news).merge(1, 2).drop(3)
    found = estimator.shares(pandas.DataFrame({"text": news, "all": "all"}), "all", **options)
    assert found.share.tolist() == pytest.approx(estimator.topics().weight.tolist(), abs=0.025)
