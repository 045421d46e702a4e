"""From the front doors."""

import copy
import io
import logging

import numpy as np
import openpyxl
import pandas
import pytest

from puretopics import PureTopicsError, PureTopicsWarning
from puretopics.documents.documents import Documents
from puretopics.drivers import estimate_drivers
from puretopics.drivers.findings import describe_method
from puretopics.ingest.records import Batch

GIVEN = ("tickets.model", "rated.csv")


@pytest.fixture(autouse=True)
def rated_file(folder, rated):
    rated.to_csv("rated.csv", index=False)


def test_the_terminal_leads_with_what_lowers_a_rating(run, ticket_model, rated):
    result = run("drivers", *GIVEN, "--score", "Rating")
    worst = ticket_model.drivers(rated, "rating").iloc[0]
    first, second, *_ = result.stdout.splitlines()
    assert first.startswith(
        f"The mean 'rating' is {rated['rating'].mean():.2f} over 240 documents. Of 3 topics, 1 clearly lowers"
    )
    assert second.startswith(f"- {worst['name']} (topic {worst.topic}) lowers it by {-worst.impact:.3f} (")
    assert "association, not cause" in result.stdout
    assert "puretopics report tickets.model rated.csv -o report.html --score Rating" in result.stderr


def test_a_duration_leads_with_what_lengthens_it(run, rated):
    rated.assign(took=pandas.to_timedelta(rated["hours"], "h")).to_csv("rated.csv", index=False)
    lines = run("drivers", *GIVEN, "--score", "took").stdout.splitlines()
    assert f"is {rated['hours'].mean():.2f} hours" in lines[0] and "raises it by" in lines[1]


def test_files_hold_what_python_gives(run, ticket_model, rated):
    options = ["--score", "rating", "--weights", "weight", "--cluster-column", "agent"]
    expected = ticket_model.drivers(rated, "rating", weights="weight", cluster_column="agent")
    printed = run("drivers", *GIVEN, *options, "-o", "-", "-o", "d.xlsx", "-o", "d.parquet", "-o", "d.svg").stdout
    for table in (pandas.read_csv(io.StringIO(printed)), pandas.read_excel("d.xlsx"), pandas.read_parquet("d.parquet")):
        pandas.testing.assert_frame_equal(table, expected, check_dtype=False)
    assert "not cause" in str(list(openpyxl.load_workbook("d.xlsx")["notes"].values))
    with open("d.svg", encoding="utf-8") as figure:
        assert "Mean rating" in figure.read()


@pytest.mark.parametrize(
    ("options", "told"),
    [
        (["--score", "stars"], "no column 'stars'"),
        (["--score", "date"], "does not hold scores"),
        (["--score", "rating", "--weights", "team"], "not a number"),
        (["--score", "rating", "--cluster-column", "who"], "no column 'who'"),
        (["--score", "rating", "-o", "d.docx"], "cannot be a .docx"),
        (["--score", "rating", "-o", "rated.csv"], "rated.csv"),
        (["--score", "rating", "--topic", "1"], "is for a figure"),
    ],
)
def test_bad_requests_are_refused(run, options, told):
    assert told in run("drivers", *GIVEN, *options, code=1).stderr


def test_a_sequence_is_read_like_a_column(ticket_model, rated):
    expected = ticket_model.drivers(rated, "rating")
    ratings = rated["rating"]
    ordered = pandas.Categorical.from_codes(ratings - 1, list("vwxyz")[::-1], ordered=True)
    spelt = pandas.Categorical(ratings.astype(str), list("012345"), ordered=True)
    for score in (spelt, ratings.tolist(), ratings.to_numpy(np.float32), rated[["rating"]], iter(ratings), ordered):
        pandas.testing.assert_frame_equal(ticket_model.drivers(rated["text"], score), expected)
    took = pandas.to_timedelta(ratings, "min")
    for table in (ticket_model.drivers(rated, took.to_numpy()), ticket_model.drivers(rated.assign(took=took), "took")):
        assert table["mean"].tolist() == pytest.approx((60 * expected["mean"]).tolist())


@pytest.mark.parametrize(
    ("score", "told"),
    [([1, 2], "has 2 values, but the input has 240"), (3, "must be a column"), ([4, 4.0] * 120, "Every")],
)
def test_a_wrong_sequence_is_refused(ticket_model, rated, score, told):
    with pytest.raises(PureTopicsError, match=told):
        ticket_model.drivers(rated, score)


def test_what_is_left_out_is_counted(ticket_model, rated, caplog):
    messy = rated.astype({"rating": object})
    messy.loc[:5, "rating"] = [None, "N/A", 99, 99, "great!", np.inf]
    messy.loc[6, "text"] = ""
    messy.loc[7, "weight"] = 0
    with caplog.at_level(logging.INFO), pytest.warns(PureTopicsWarning) as warned:
        table = ticket_model.drivers(messy, "rating", weights="weight")
    told = " ".join([*caplog.messages, *(str(warning.message) for warning in warned)])
    for part in (
        "2 of 240 documents with no score",
        "2 documents with 99",
        "2 documents whose",
        "1 scored document with",
    ):
        assert part in told
    pandas.testing.assert_frame_equal(table, ticket_model.drivers(rated[8:], "rating", weights="weight"))


def test_topics_with_one_score_or_none_keep_their_rows(run, ticket_model, rated):
    few = rated.assign(rating=rated["rating"].where((rated["team"] == "billing") | (rated.index == 0)))
    assert few["team"][0] != "billing"
    few.to_csv("rated.csv", index=False)
    table = pandas.read_csv(io.StringIO(run("drivers", *GIVEN, "--score", "rating", "-o", "-").stdout))
    table = table.sort_values("documents")
    assert table["documents"].tolist()[:2] == [0, 1] and table["mean"].isna().tolist() == [True, False, False]
    assert table["low"].isna().tolist() == [True, True, False] and not table["clear"][table["documents"] < 2].any()
    assert "nan" not in run("drivers", *GIVEN, "--score", "rating", "-o", "d.png").output
    assert "nan" not in run("drivers", *GIVEN, "--score", "rating").output


def test_edits_and_corrections_hold(run, ticket_model, rated):
    model = copy.copy(ticket_model)
    model.merge([0, 1])
    merged = model.drivers(rated, "rating").set_index("topic")
    assert merged["mean"].to_dict() == pytest.approx(rated["rating"].groupby(model.predict(rated)).mean().to_dict())

    run("edit", "tickets.model", "drop", 0)
    result = run("drivers", *GIVEN, "--score", "rating")
    n_dropped = (ticket_model.predict(rated) == 0).sum()
    assert (
        f"{n_dropped} scored documents of dropped topics" in result.stderr
        and f"over {240 - n_dropped}" in result.stdout
    )


def test_batches_make_no_difference(ticket_model, rated):
    def estimate(size):
        parts = (rated[start : start + size].astype(str) for start in range(0, 240, size))
        batches = [Batch(list(part["id"]), list(part["text"]), metadata=part.to_dict("list")) for part in parts]
        return estimate_drivers(Documents.of(ticket_model._model, batches), rated["hours"], "weight", "agent")

    pandas.testing.assert_frame_equal(estimate(50).frame(), estimate(240).frame())
    assert "weighted by 'weight'" in describe_method(estimate(240)) and "by 'agent'" in describe_method(estimate(240))


def test_one_huge_value_is_pointed_out(ticket_model, rated):
    with pytest.warns(PureTopicsWarning, match="extreme values"):
        ticket_model.drivers(rated, rated["hours"].where(rated.index != 5, 1e6))


@pytest.mark.parametrize("options", [["--weights", "weight"], ["--score", "rating", "--adjust-for", "agent"]])
def test_a_report_refuses_options_that_it_has_no_use_for(run, options):
    assert "Give --by" in run("report", *GIVEN, *options, code=1).stderr


def test_the_report_ranks_and_draws_them(browser, folder, ticket_model, rated):
    name = "<b>stars</b>"
    ticket_model.report(rated.assign(**{name: rated["rating"]}), "page.html", score=name, weights="weight", by="team")
    table = ticket_model.drivers(rated, "rating", weights="weight")
    page = browser.new_page()
    page.goto((folder / "page.html").as_uri())
    assert f"{table['name'][0]} lowers it by {-table['impact'][0]:.3f}" in page.inner_text("#summary")
    page.click("#contents a[href='#drivers']")
    page.wait_for_selector("#drivers.current")
    assert page.inner_text("#drivers h2") == f"What drives {name}" and "not cause" in page.inner_text("#drivers")
    assert page.locator(".impacts .impact").all_inner_texts() == [f"{impact:+.3f}" for impact in table["impact"]]
    assert page.locator(".scatter .label").count() == 3
    page.click(".scatter .dot.down path:last-child")
    assert f"is {table['mean'][0]:.2f}" in page.inner_text(f"#topic-{table['topic'][0]}.current")
    page.close()
