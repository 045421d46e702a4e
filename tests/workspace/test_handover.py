import io
import shutil
import subprocess
from datetime import datetime
from pathlib import Path

import openpyxl
import pandas
import pytest

from puretopics import PureTopicModel
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.date_columns import choose_date_column
from puretopics.ingest.records import Batch

GIVEN = "tickets.model", "tickets.csv"


def read_summary(path="t.xlsx"):
    """Its table, by name, and all its other lines as one text."""
    _, headline, header, *rows = openpyxl.load_workbook(path)["summary"].values
    table = pandas.DataFrame([row for row in rows if row[1] is not None], columns=header).set_index("name")
    return table, " ".join(row[0] or "" for row in (headline, *rows) if row[1] is None)


def rename_in_summary(topic, name, in_topics=None):
    book = openpyxl.load_workbook("t.xlsx")
    place = [cell.value for cell in book["summary"][3]].index("topic")
    next(row for row in book["summary"].rows if row[place].value == topic)[0].value = name
    if in_topics:
        book["topics"].cell(topic + 2, 6).value = in_topics
    book.save("t.xlsx")


@pytest.fixture
def scored(folder, tickets):
    """With a score, two rows that have no topic, and a last month that is unfinished and all about logins."""
    late = tickets[tickets.team == "login"].assign(date="2025-01-09", id=lambda rows: "9" + rows.id)
    frame = pandas.concat([tickets, late, tickets[:2].assign(text="zzz", id=["a", "b"])], ignore_index=True)
    frame.loc[120:239, "date"] = frame.date.str[:-2] + (frame.index % 27 + 2).map("{:02}".format)
    frame["score"] = frame.index % 5 + 1
    frame.to_csv("tickets.csv", index=False)
    return frame


def test_it_opens_on_a_summary_that_moves_no_other_sheet(run, scored, ticket_model):
    run("assign", *GIVEN, "--keep-all", "-o", "t.xlsx")
    book = openpyxl.load_workbook("t.xlsx")
    assert book.sheetnames == ["topics", "documents", "summary"] and book.active.title == "summary"
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["summary"]
    assert pandas.read_excel("t.xlsx").name.tolist() == list(ticket_model.topic_names_)
    first = dict(zip(*list(book["documents"].values)[:2], strict=True))
    assert (first["id"], first["score"], first["date"]) == ("000", 1, datetime(2024, 1, 15))
    (chart,) = book["summary"]._charts
    assert chart.series[0].val.numRef.f == "'summary'!$C$4:$C$6" and book["summary"]["C4"].number_format == "0.0%"


def test_the_counts_are_those_of_the_rows_and_the_examples_of_the_topic(run, scored, ticket_model):
    PureTopicModel.load("tickets.model").drop(2).save("tickets.model")
    run("assign", *GIVEN, "-o", "t.xlsx")
    table, notes = read_summary()
    rows = pandas.read_excel("t.xlsx", "documents")
    topics = table.dropna(subset="topic")
    assert list(zip(topics.topic, topics.documents, strict=True)) == list(rows.topic.value_counts().items())
    assert table.documents[["(no topic)", "All"]].tolist() == [rows.topic.isna().sum(), len(scored)]
    assert table.share.tolist() == pytest.approx((table.documents / len(scored)).tolist())
    for column in ("example 1", "example 2"):
        assert ticket_model.predict(topics[column]).tolist() == topics.topic.tolist()
    assert topics.description.notna().all() and "topic was dropped" in notes


def test_the_change_is_that_of_shares_though_the_dates_are_not_kept_and_come_by_pipe(run, scored, ticket_model):
    told = run(
        "assign", "tickets.model", "-", "--input-format", "csv", "-o", "t.xlsx", stdin=scored.to_csv(index=False)
    )
    table, notes = read_summary()
    table = table.dropna(subset="topic").set_index("topic").sort_index()
    shares = ticket_model.shares(scored, "date").pivot(index="topic", columns="date", values="share")
    assert table["share in 2025-01 so far"].tolist() == pytest.approx(shares["2025-01"].tolist())
    assert table["change, in points"].tolist() == pytest.approx(
        (100 * (shares["2025-01"] - shares["2024-12"])).tolist(), abs=0.051
    )
    login = ticket_model.predict(scored[scored.team == "login"][:1])[0]
    assert (
        table["beyond chance"][login] == "yes, up" and f"Beyond chance: {ticket_model.topic_names_[login]} (+" in notes
    )
    assert all("incomplete: its dates end on 2025-01-09" in text for text in (notes, told.stderr))


def test_python_writes_the_same_workbook(run, scored, ticket_model):
    run("assign", *GIVEN, "--keep-all", "--names", "--period", "quarter", "-o", "t.xlsx")
    ticket_model.workbook(scored, "p.xlsx", period="quarter")
    of_command, of_python = (
        [list(sheet.values) for sheet in openpyxl.load_workbook(name)] for name in ("t.xlsx", "p.xlsx")
    )
    assert of_command == of_python
    with pytest.raises(PureTopicsError, match="period must be one of"):
        ticket_model.workbook(scored, "p.xlsx", period="fortnight")


def test_names_stay_text_on_the_summary_and_in_its_chart(run):
    PureTopicModel.load("tickets.model").rename(0, "=1+1 <b>\uffff").save("tickets.model")
    run("assign", *GIVEN, "-o", "t.xlsx")
    sheet = openpyxl.load_workbook("t.xlsx")["summary"]
    assert (sheet["A4"].value, sheet["A4"].data_type) == ("=1+1 <b>", "s")
    assert sheet._charts[0].series[0].cat.strRef.strCache.pt[0].v == "=1+1 <b>"


def test_the_column_and_the_period_can_be_named(run, scored):
    scored.assign(closed="2026-" + scored.date.str[5:]).to_csv("tickets.csv", index=False)
    run("assign", *GIVEN, "-o", "t.xlsx", "--date-column", "Closed", "--period", "quarter")
    assert "from 2026 Q3 to 2026 Q4" in read_summary()[1]
    for options, message in [
        (["--date-column", "team"], "'team' cannot be read as dates"),
        (["--date-column", "team", "--period", "month"], "'team' cannot be read as dates"),
        (["--date-column", "when"], "no column 'when'"),
    ]:
        assert message in run("assign", *GIVEN, "-o", "u.xlsx", *options, code=1).stderr
    assert not Path("u.xlsx").exists()
    assert "workbook's summary" in run("assign", *GIVEN, "--period", "month", code=2).stderr


@pytest.mark.parametrize(
    ("dates", "reason"),
    [
        (["x", "y"], "no column of dates was found"),
        (["2024-05-01"] * 2, "no two periods"),
        (["03/04/2024", "05/06/2024"], "day or the month first"),
    ],
)
def test_it_says_why_there_is_no_change(run, tickets, dates, reason):
    tickets.assign(date=dates * 120).to_csv("tickets.csv", index=False)
    told = run("assign", *GIVEN, "-o", "t.xlsx").stderr
    table, notes = read_summary()
    assert reason in notes and reason in told and "change, in points" not in table


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        ({"updated_at": "2024-01-02", "day": "2024-01-02", "createdAt": "2024-01-01 10:00"}, "createdAt"),
        ({"price": "1999", "year": "1999"}, "year"),
        ({"year": "2024", "when": "Jan 5, 2024"}, "when"),
        ({"price": "1999", "Date of birth": "1980-01-02", "order no": "20240101", "phone": "1700000000"}, None),
    ],
)
def test_the_evident_column_of_dates(columns, chosen):
    empty = Batch(["1"], metadata={name: [""] for name in columns})
    assert (
        choose_date_column([empty, Batch(["2"], metadata={name: [cell] for name, cell in columns.items()})]) == chosen
    )


def test_groups_are_counted_in_the_same_periods(run, scored):
    run("assign", *GIVEN, "--level", "-1", "--keep", "date", "-o", "t.xlsx")
    table = read_summary()[0].dropna(subset="topic").set_index("topic")
    rows = pandas.read_excel("t.xlsx", "documents")
    assert table.documents.to_dict() == rows.topic.value_counts().to_dict()
    december = rows[rows.date.dt.month == 12].topic.value_counts(normalize=True)
    assert table["share in 2024-12"].to_dict() == pytest.approx(december.to_dict())


@pytest.mark.parametrize("unit", ["passage", "sentence"])
def test_documents_with_parts(run, tickets, unit):
    length = 25 if unit == "passage" else 1
    by_team = [" ".join(texts[:length]) for _, texts in tickets.groupby("team").text]
    texts = [f"{first} {second} {first}" for first in by_team for second in by_team]
    pandas.DataFrame({"text": [*tickets.text, *texts, "n/a"]}).to_csv("long.csv", index=False)
    run("fit", "long.csv", f"--{unit}s", "-k", 3, "--keep-repeats", "-o", "long.model")
    run("assign", "long.model", "long.csv", "--wide", "-o", "t.xlsx")
    run("assign", "long.model", "long.csv", f"--{unit}s", "-o", "parts.xlsx")
    whole, of_parts = (
        read_summary(path)[0].dropna(subset="topic").set_index("topic") for path in ("t.xlsx", "parts.xlsx")
    )
    rows, parts = (pandas.read_excel(path, "documents") for path in ("t.xlsx", "parts.xlsx"))
    assert len(parts) > len(rows) and of_parts[f"{unit}s"].to_dict() == parts.topic.value_counts().to_dict()
    if unit == "passage":
        assert whole.documents.to_dict() == rows.topic.value_counts().to_dict()
        assert whole["share of passages"].to_dict() == pytest.approx(parts.topic.value_counts(normalize=True).to_dict())
    else:
        means = {topic: rows[rows.answered == 1][f"has_topic_{topic}"].mean() for topic in range(3)}
        assert whole.share.to_dict() == pytest.approx(means) and whole.share.sum() > 1


def test_as_input_it_gives_its_documents(run, scored):
    run("assign", *GIVEN, "--keep-all", "--names", "-o", "t.xlsx")
    again, first = (
        run("assign", "tickets.model", name, "--keep", "date", "--keep", "score") for name in ("t.xlsx", GIVEN[1])
    )
    assert again.stdout == first.stdout and len(pandas.read_csv(io.StringIO(again.stdout))) == len(scored)


def test_a_name_changed_on_the_summary_is_taken_in(run):
    run("assign", *GIVEN, "--keep-all", "-o", "t.xlsx")
    apply = "edit", "tickets.model", "apply", "t.xlsx"
    assert "No name or topic was changed" in run(*apply).stdout
    rename_in_summary(1, "Access")
    assert "Renamed 1 topic." in run(*apply).stdout
    again = run(*apply)
    assert "No name or topic was changed" in again.stdout and "no longer" not in again.stderr
    assert PureTopicModel.load("tickets.model").topic_names_[1] == "Access"
    rename_in_summary(0, "Money", in_topics="Payments")
    assert "'Money' on the summary, but 'Payments' on the sheet 'topics'" in run(*apply, code=1).stderr


@pytest.mark.skipif(shutil.which("soffice") is None, reason="needs LibreOffice")
def test_changes_are_found_after_libreoffice_has_saved_it(run, scored, folder):
    run("assign", *GIVEN, "--keep-all", "--names", "-o", "t.xlsx")
    rename_in_summary(1, "Access")
    book = openpyxl.load_workbook("t.xlsx")
    book["documents"]["B2"] = (book["documents"]["B2"].value + 1) % 3
    book.save("t.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved", "t.xlsx"], check=True
    )
    assert "Renamed 1 topic. Moved 1 row." in run("edit", "tickets.model", "apply", "saved/t.xlsx").stdout
