"""One wave, from the export to the workbook and the page."""

import json
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import puretopics
from puretopics import PureTopicsError, PureTopicsWarning
from puretopics.surveys.coding import Coder

LIKED = "What did you like most?"
CHANGE = "What should we change?"
BOXES = [f"{CHANGE} #1", f"{CHANGE} #2"]


@pytest.fixture
def guests(folder, make_guests):
    frame = make_guests()
    frame.to_csv("guests.csv", index=False)
    return frame


def cells(sheet):
    return [list(row) for row in sheet.iter_rows(values_only=True)]


def test_listing_shows_the_questions_and_their_bases_and_writes_nothing(guests, run):
    found = json.loads(run("survey", "guests.csv", "--list", "--json", "-o", "results").stdout)
    said = [(~guests[LIKED].isin(["", "n/a"])).sum(), (~guests[BOXES[0]].isin(["", "Nothing"])).sum(), 3]
    assert [one["question"] for one in found] == [LIKED, CHANGE, "Anything else?"]
    assert [one["columns"] for one in found] == [[LIKED], BOXES, ["Anything else?"]]
    assert [one["answers"] for one in found] == said
    assert found[1]["non_answers"] == (guests[BOXES[0]] == "Nothing").sum()
    assert not Path("results").exists()
    assert CHANGE in run("survey", "guests.csv", "--list").stdout


@pytest.mark.parametrize(
    ("key", "word", "pattern"),
    [
        ("open1", "breakfast", "breakfast|coffee|buffet|bread"),
        ("open1", "staff", "staff|receptionist|host|porter"),
        ("open2", "wifi", "wifi|internet|connection|network"),
    ],
)
def test_each_question_has_its_own_themes_and_an_answer_has_all_of_its(key, word, pattern, first_wave):
    found = first_wave[1]
    codebook = found.codebook[found.codebook.key == key]
    (theme,) = codebook[codebook.words.str.contains(word)].itertuples()
    rows = found.respondents
    texts = rows[LIKED] if key == "open1" else rows[BOXES[0]] + " " + rows[BOXES[1]]
    flags = rows[f"{key}_has_topic_{theme.topic}"]
    assert (flags.fillna(0).astype(bool) == texts.str.contains(pattern)).mean() > 0.97
    assert flags.isna().tolist() == (rows[f"{key}_answered"] == 0).tolist()
    assert (theme.mentions, theme.share) == (flags.sum(), pytest.approx(flags.mean()))
    assert theme.low < theme.share < theme.high
    shares = found.shares.query("key == @key and topic == @theme.topic").set_index("group").share
    assert shares.to_dict() == pytest.approx(flags.groupby(rows.Trip).mean().to_dict())


def test_the_workbook_has_a_sheet_a_question_and_every_row(first_wave, make_guests):
    home, found = first_wave
    book = openpyxl.load_workbook(home / "results" / "codes.xlsx")
    _, liked, _, remarks, *rest = book.sheetnames
    assert rest == ["Groups", "Respondents", "Columns", "Summary"]
    title, base, *lines = cells(book[liked])
    assert title[0] == LIKED and f"{found.questions.answers[0]} answered" in base[0]
    assert [row[1] for row in lines[-3:]] == found.codebook.name[:3].tolist()
    assert cells(book[remarks])[-1][:2] == ["G-260", "See you in May!"]
    assert ["How was your stay?", None, "scales or fixed choices"] in cells(book["Columns"])
    written = pd.read_excel(home / "results" / "codes.xlsx", "Respondents", dtype=str, keep_default_na=False)
    given = make_guests()
    assert written[given.columns].to_numpy().tolist() == given.to_numpy().tolist()
    assert written.open2_topics.tolist() == found.respondents.open2_topics.tolist()


def test_the_page_has_the_bases_the_groups_and_the_few_answers(first_wave):
    home, found = first_wave
    page = (home / "results" / "report.html").read_text("utf-8")
    assert f"{found.questions.answers[1]} answered, {found.questions.non_answers[1]} gave a non-answer" in page
    assert re.search("is mentioned by \\d+% of “<bdi>Business", page)
    assert "I left a scarf in room 12." in page and "<mark>" in page
    assert set(re.findall('href="#([^"]+)"', page)) <= set(re.findall(' id="([^"]+)"', page))


def test_the_other_commands_find_a_models_question_in_the_export(first_wave, run):
    home, found = first_wave
    run("assign", home / "results" / found.questions.model[1], home / "guests.csv", "-o", "a.csv")
    assigned = pd.read_csv("a.csv", dtype=str, keep_default_na=False)
    assert assigned.topics.tolist() == found.respondents.open2_topics.tolist()
    assert assigned.id.tolist() == found.respondents["Response ID"].tolist()


@pytest.mark.parametrize(
    ("options", "columns"),
    [
        (["--question", "open2"], [BOXES]),
        (["--question", "2"], [BOXES]),
        (["--question", BOXES[1], "--question", "LIKE MOST"], [[LIKED], BOXES]),
        (["--question", "your stay"], [["How was your stay?"]]),
        (["--text-column", LIKED, "--text-column", "Anything else?"], [[LIKED, "Anything else?"]]),
    ],
)
def test_choosing_questions(options, columns, guests, run):
    found = json.loads(run("survey", "guests.csv", "--list", "--json", *options).stdout)
    assert [one["columns"] for one in found] == columns


@pytest.mark.parametrize(
    ("options", "told"),
    [
        (["--question", "what"], "is in several questions"),
        (["--question", "pool"], "no question or column 'pool'"),
        (["--by", "age"], "no column 'age'"),
        (["--models", "nowhere"], "no folder with models"),
        (["--models", ".", "--refit"], "Give only one"),
        (["--embeddings", "a.npy"], "--encoder"),
        (["-o", "guests.csv"], "is a file"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_written(options, told, guests, run):
    assert told in run("survey", "guests.csv", "-o", "results", *options, code=1).stderr
    assert not Path("results").exists()


def test_a_survey_without_open_text(guests, run):
    guests.iloc[:, :3].to_csv("closed.csv", index=False)
    assert "has no open text" in run("survey", "closed.csv", "-o", "results", code=1).stderr
    assert json.loads(run("survey", "closed.csv", "--list", "--json").stdout) == []
    assert "Give -o a folder" in run("survey", "guests.csv", code=2).stderr


def test_an_export_is_never_overwritten(guests, run):
    guests.to_excel("codes.xlsx", index=False)
    assert "would be lost" in run("survey", "codes.xlsx", "-o", ".", code=1).stderr


def test_one_questions_failure_does_not_lose_the_others(guests, monkeypatch):
    fit = Coder.fit
    monkeypatch.setattr(Coder, "fit", lambda self, coded: 1 / 0 if coded.key == "open1" else fit(self, coded))
    with pytest.warns(PureTopicsWarning, match="open1 is not coded"):
        found = puretopics.survey(guests, "results", n_topics=3)
    assert found.questions.topics.tolist() == [0, 3, 0]
    assert guests[LIKED][0] in Path("results/report.html").read_text("utf-8")


def test_an_option_that_cannot_be_met_is_a_failure(guests, run):
    assert "Lower -k" in run("survey", "guests.csv", "-o", "results", "-k", 900, code=1).stderr


def test_answers_that_share_nothing_are_listed():
    words = [a + b + c for a in "bdfg" for b in ("al", "or", "um") for c in ("ka", "lo", "mi", "tu")]
    found = puretopics.survey(pd.DataFrame({"Why?": [f"{word} {word}s{word}" for word in words]}))
    assert found.codebook.empty and "No topics stand out" in found.questions.note[0]


def test_a_frame_keeps_its_index_and_types_and_nothing_is_written(guests):
    frame = guests.assign(age=range(300), open1_topics="mine").set_index("Response ID")
    before = set(Path().iterdir())
    rows = puretopics.survey(frame, questions="like most", n_topics=3, language="en").respondents
    pd.testing.assert_frame_equal(rows[frame.columns], frame)
    assert rows.new_open1_topics.str.contains(";").any() and set(Path().iterdir()) == before
    with pytest.raises(PureTopicsError, match="DataFrame"):
        puretopics.survey(["a text"])


def test_qualtrics_questions_have_their_codes_and_wording(guests):
    ids = ['{"ImportId":"QID1"}'] * 3
    rows = [[LIKED, "Two changes - 1", "Two changes - 2"], ids, *guests[[LIKED, *BOXES]].to_numpy().tolist()]
    frame = pd.DataFrame(rows, columns=["Q1", "Q2_1", "Q2_2"])
    frame.to_csv("a.csv", index=False)
    found = puretopics.survey("a.csv", list_only=True).questions
    assert found[["key", "question"]].to_numpy().tolist() == [["Q1", LIKED], ["Q2", "Two changes"]]
    with pytest.raises(PureTopicsError, match="2 rows of the export's header"):
        puretopics.survey(frame)


def test_a_programs_mark_for_missing_is_a_blank(guests):
    frame = guests.assign(age=["NA", "30"] * 150).replace("", "NA")
    found = puretopics.survey(frame, list_only=True).questions
    assert found.blank[0] == (guests[LIKED] == "").sum() and found.non_answers[0] == (guests[LIKED] == "n/a").sum()


def test_text_stays_text_and_numbers_are_numbers(run):
    title = "=1+1 <script>[a]/b: what's \x1b[31mwrong?'"
    answers = ["=HYPERLINK(1) is all I say", "<img src=x> is what I see", "it broke in two"]
    pd.DataFrame({"age": [30, 41, 52], "zip": ["01234", "2", "3"], title: answers}).to_csv("a.csv", index=False)
    assert "\x1b" not in run("survey", "a.csv", "-o", "results").output
    page = Path("results/report.html").read_text("utf-8")
    assert "<img" not in page and "<script" not in page and "&lt;img src=x&gt;" in page
    book = openpyxl.load_workbook("results/codes.xlsx")
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert cells(book["Respondents"])[1][1:] == [30, "01234", answers[0]]
