"""Surveys, tickets and counts: tables whose header or text is not in the usual place."""

import csv
import io
import json
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from distributed import Client

from puretopics import PureTopicModel
from puretopics.errors import PureTopicsError
from puretopics.ingest.text import TextOptions
from puretopics.options import FitOptions
from puretopics.pipeline.job import Job
from puretopics.workspace.learning import learn

SAID = [f"the parcel number x{n} came late" for n in range(24)]
MORE = [f"please send y{n} sooner next time" for n in range(24)]
BOTH = [f"{said}\n{more}" for said, more in zip(SAID, MORE, strict=True)]
CHOICES = ["Neither agree nor disagree with any part of what is said here", "Strongly agree", "Strongly agree"] * 8
DAYS = [f"2025-03-{n + 1:02} 10:00:00" for n in range(24)]
NUMBERS = [str(1000 + n) for n in range(24)]


@pytest.fixture(params=["a.csv", "a.xlsx"])
def table(request, tmp_path):
    def table(header, *columns):
        path, rows = tmp_path / request.param, [*header, *zip(*columns, strict=True)]
        if path.suffix == ".csv":
            with open(path, "w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows(rows)
        else:
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(row)
            book.save(path)
        return path

    return table


CODES, QUESTIONS = ["StartDate", "Q1", "Q2"], ["Start Date", "The staff listened.", "Tell us what went wrong."]
IMPORT_IDS = ['{"ImportId":"startDate"}', '{"ImportId":"QID1"}', '{"ImportId":"QID2_TEXT"}']


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ([CODES, QUESTIONS, IMPORT_IDS], CODES),
        ([["My survey", "", ""], [], CODES, QUESTIONS, IMPORT_IDS], CODES),
        ([CODES, QUESTIONS], CODES),
        ([CODES, QUESTIONS, [*IMPORT_IDS[:2], "checked"]], CODES),
        ([CODES, IMPORT_IDS], CODES),
        ([["V1", "Q1", "Q2"], QUESTIONS], ["V1", "Q1"]),
        ([QUESTIONS, ["", "Response", "Open-Ended Response"]], QUESTIONS),
        ([["Timestamp", *QUESTIONS[1:]]], ["Timestamp", QUESTIONS[1]]),
    ],
)
def test_survey_headers(header, names, read, table):
    found = read(table(header, DAYS, CHOICES, SAID))
    assert (found.texts, found.metadata) == (SAID, {names[0]: DAYS, names[1]: CHOICES})


@pytest.mark.parametrize(("row", "name"), [(1, "Q2"), (2, QUESTIONS[2]), (None, "3")])
def test_options_choose_among_the_rows_of_a_header(row, name, read, table):
    path = table([CODES, QUESTIONS, IMPORT_IDS], DAYS, CHOICES, SAID)
    assert read(path, header_row=row, text_columns=(name,)).texts == SAID


def test_surveymonkey_names_the_parts_of_a_question(read, table):
    header = [["Respondent ID", "Which do you use?", "", "Why?"], ["", "Shop", "Repairs", "Open-Ended Response"]]
    found = read(table(header, NUMBERS, ["Shop", ""] * 12, ["Repairs"] * 24, SAID))
    assert found.texts == SAID
    assert list(found.metadata) == ["Respondent ID", "Which do you use? - Shop", "Which do you use? - Repairs"]


def test_open_questions_are_joined_and_fixed_choices_are_not(read, table):
    header = [["Timestamp", "Your name", "Do you agree?", "What went wrong?", "Any other comments"]]
    assert read(table(header, DAYS, [f"Ann L{n}" for n in NUMBERS], CHOICES, SAID, MORE)).texts == BOTH


@pytest.mark.parametrize("first", ["Why did the parcel come so late?", SAID[0]])
def test_a_first_answer_is_not_taken_for_a_question(first, read, table):
    assert read(table([], [first, *SAID[1:]], NUMBERS, ["a", "b"] * 12)).texts == [first, *SAID[1:]]


def test_a_late_note_in_a_column_without_a_name(read, saved):
    path = saved("a.csv", f"{SAID[0]},1,,,\n" * 150 + f"{SAID[1]},1,,,checked\n")
    for found in (read(path), read(path, text_columns=("1",))):
        assert (len(found.texts), found.metadata["5"][-1]) == (151, "checked")


def test_empty_rows_are_counted(read, table):
    found = read(
        table([["Report", ""], ["", ""], ["id", "text"]], ["1", "", "", "2", "", "3"], ["a", "", "", "b", "", "c"])
    )
    assert found.texts == list("abc") and "3 empty rows skipped, the first at" in found.notices
    assert " 5." in found.notices


@pytest.mark.parametrize(
    "names",
    [
        ("Summary", "Description", "Comment"),
        ("Summary", "Description", "Project description"),
        ("Subject", "Description", "Latest comment"),
        ("short_description", "description", "work_notes"),
        ("title", "body", "comments"),
        ("Title", "Abstract", "References"),
        ("Zusammenfassung", "Beschreibung", "Kommentar"),
    ],
)
def test_a_title_and_a_body_are_joined(names, read, table):
    found = read(table([names], SAID, ["", *MORE[1:]], [said * 9 for said in SAID]))
    assert (found.texts, found.metadata[names[0]]) == ([SAID[0], *BOTH[1:]], SAID)


@pytest.mark.parametrize(
    "wrap",
    [
        lambda title, body: {"title": title, "body": body, "milestone": {"title": "a b", "description": "c d"}},
        lambda title, body: {"key": "HD-1", "fields": {"summary": title, "description": body}},
    ],
)
def test_tickets_from_an_api(wrap, read, read_object, saved):
    records = list(map(wrap, SAID, MORE))
    assert read(saved("a.json", json.dumps({"issues": records}))).texts == read_object(records).texts == BOTH


def test_a_list_of_papers_without_abstracts_gives_its_titles(read, table):
    assert read(table([["Title", "Authors", "Citation"]], SAID, MORE, MORE)).texts == SAID


@pytest.mark.parametrize(
    ("title", "body", "notes"),
    [
        ("inc_short_description", "inc_description", "inc_close_notes"),
        ("sc_req_item_short_description", "sc_req_item_description", "sc_req_item_work_notes"),
        ("incident.short_description", "incident.description", "incident.close_notes"),
        ("Incident: Summary", "Incident: Description", "Incident: Resolution"),
        ("HelpSubject", "HelpBody", "HelpResolution"),
    ],
)
def test_a_prefix_on_the_columns_hides_no_usual_name(title, body, notes, read, table):
    closed = [f"we closed it on day d{n}" for n in range(24)]
    assert read(table([["sla_stage", title, notes]], CHOICES, SAID, closed)).texts == SAID
    assert read(table([[notes, body]], closed, MORE)).texts == MORE
    assert read(table([[notes, body, title]], [note * 9 for note in closed], MORE, SAID)).texts == BOTH


def test_a_custom_field_is_the_text_beside_plain_notes(read, table):
    assert read(table([["close_notes", "u_short_description"]], MORE, SAID)).texts == SAID


def test_a_prefix_that_tells_columns_apart_is_not_ignored(read_object):
    product = {"product_title": MORE, "product_description": MORE}
    assert read_object(pd.DataFrame({**product, "comments": SAID})).texts == SAID
    assert read_object(pd.DataFrame({**product, "text": ["too late"] * 24})).texts == ["too late"] * 24
    with pytest.raises(PureTopicsError, match="could each be the text"):
        read_object(pd.DataFrame({**product, "complaint": SAID}))


def test_a_model_that_records_no_columns_joins_no_prefixed_ones(read_object):
    frame = pd.DataFrame({"inc_short_description": MORE, "inc_description": [said * 9 for said in SAID]})
    assert read_object(frame, detected_columns=None).texts == frame.inc_description.tolist()


def test_what_is_no_title_or_no_body_is_not_joined(read_object):
    assert read_object(pd.DataFrame({"subject": ["sport", "food"] * 12, "body": SAID})).texts == SAID
    assert read_object(pd.DataFrame({"title": MORE, "text": SAID})).texts == SAID
    talks = [said * 9 for said in SAID]
    assert read_object(pd.DataFrame({"title": MORE, "description": SAID, "transcript": talks})).texts == talks


@pytest.fixture
def export(folder, tickets):
    """The titles tell the topic in one file. In the next, they would not be taken for titles."""
    titles = [" ".join(text.split()[:6]) for text in tickets.text]
    pd.DataFrame({"Subject": titles, "Description": tickets.text}).to_csv("march.csv", index=False)
    later = pd.DataFrame({"Subject": ["invoice"] * 3, "Description": ["nothing more to say", "", ""]})
    later.to_csv("april.csv", index=False)
    return later


def topics_of(result):
    return [row["topic"] for row in csv.DictReader(io.StringIO(result.stdout))]


def test_a_model_reads_the_next_export_as_it_read_its_own(run, export):
    run("fit", "march.csv", "-k", 3, "-o", "a.model")
    topics = topics_of(run("assign", "a.model", "april.csv"))
    assert topics == [str(topic) for topic in PureTopicModel.load("a.model").predict(export)] == [topics[0]] * 3
    assert all(topics_of(run("assign", "a.model", "tickets.csv")))


def test_a_model_that_records_no_columns_joins_none(run, export, request):
    path = request.path.parents[2] / "model" / "fixtures" / "v1-robust.model"
    assert "detected_columns" not in json.loads(zipfile.ZipFile(path).read("model.json"))
    pd.DataFrame({"Subject": SAID, "Description": MORE}).to_csv("a.csv", index=False)
    assert "text from column 'Description'." in run("assign", path, "a.csv").stderr
    assert "text from columns 'Subject', 'Description'" in run("assign", "tickets.model", "a.csv").stderr


WORDS = ["rain", "text", "id", "sun", "label", "wind"]
COUNTS = [[2, 0, 0, 1, 0, 0], [0, 0, 0, 0, 0, 0], [0, 1, 3, 0, 1.5, 1]]
FRAME = pd.DataFrame(COUNTS, columns=WORDS, index=["a", "b", "c"])


@pytest.mark.parametrize(
    ("name", "write", "ids"),
    [
        ("a.csv", lambda path: FRAME.to_csv(path, index=False), "123"),
        ("a.csv", lambda path: FRAME.to_csv(path), "abc"),
        ("a.txt", lambda path: FRAME.to_csv(path, sep="\t"), "abc"),
        ("a.csv", lambda path: FRAME.reset_index(drop=True).to_csv(path), "012"),
        ("a.csv", lambda path: FRAME.mask(FRAME == 0).to_csv(path, sep=";", decimal=",", index_label="doc_id"), "abc"),
        ("a.csv", lambda path: FRAME.T.to_csv(path, index_label="term"), "abc"),
        ("a.csv", lambda path: FRAME.stack().rename("n").rename_axis(["book", "word"]).to_csv(path), "abc"),
        ("a.xlsx", lambda path: FRAME.to_excel(path, index_label="document"), "abc"),
        ("a.parquet", lambda path: FRAME.to_parquet(path, index=False), "123"),
    ],
)
def test_a_table_of_counts(name, write, ids, read, tmp_path):
    write(tmp_path / name)
    found = read(tmp_path / name)
    assert (found.counts, found.words, found.ids) == (COUNTS, WORDS, list(ids))


def test_counts_keep_their_other_columns(read_object):
    found = read_object(FRAME.assign(team=["x", "y", "x"], year=2020))
    assert (found.counts, found.ids) == (COUNTS, list("abc"))
    assert found.metadata == {"team": ["x", "y", "x"], "year": ["2020"] * 3}


def test_text_beside_many_numbers_is_text(read_object):
    assert read_object(FRAME.drop(columns="text").assign(said=SAID[:3])).texts == SAID[:3]


def test_doubtful_counts_are_refused_and_the_advice_works(read, saved):
    path = saved("a.csv", "rain,sun\n1,2\n3,4\n")
    with pytest.raises(PureTopicsError, match='input_format="counts"'):
        read(path)
    assert read(path, format="counts").counts == [[1, 2], [3, 4]]


@pytest.mark.parametrize("cell", ["x", "-1", "nan"])
def test_a_bad_count_is_reported_with_its_place(cell, read, saved):
    with pytest.raises(PureTopicsError, match="line 2, column 'b'"):
        read(saved("a.csv", "a,b,c,d,e\n" + f"0,{cell},0,0,1\n" + "0,1,0,2,0\n" * 20))


def test_the_workers_of_a_cluster_leave_the_same_record_of_columns(export):
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        model = learn(Job([Path("march.csv")], cluster=client), TextOptions(), FitOptions(3))
    assert model.detected_columns == ("Subject", "Description")
