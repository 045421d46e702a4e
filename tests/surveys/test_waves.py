"""A later wave keeps the codes of the models that it is given."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from puretopics.ingest.read.questions import Question
from puretopics.surveys.folder import Entry
from puretopics.surveys.matching import match_models

LIKED = Path("results/open1-what-did-you-like-most.model")


@pytest.fixture
def later(folder, first_wave, make_guests):
    """Too few answers for a fit, with the questions in another order; and the first wave's results."""
    shutil.copytree(first_wave[0], folder, dirs_exist_ok=True)
    frame = make_guests(1).iloc[:20, [0, 4, 5, 3]]
    frame.to_csv("later.csv", index=False)
    return frame


def read_models(name):
    return {path.name: path.read_bytes() for path in Path(name).glob("*.model")}


def name_topics(result):
    found = json.loads(result.stdout)
    return {one["key"]: {row["topic"]: row["name"] for row in one["codebook"]} for one in found}


@pytest.mark.parametrize("options", [["-o", "results"], ["-o", "next", "--models", "results"]])
def test_codes_are_kept_through_edits_and_a_files_new_name(options, later, first_wave, run):
    run("edit", LIKED, "rename", 0, "Our people")
    run("edit", LIKED, "merge", 1, 2)
    LIKED.rename("results/liked.model")
    before = read_models("results")
    result = run("survey", "later.csv", "--json", *options)
    names = name_topics(result)
    earlier = first_wave[1].codebook.query("key == 'open2'")
    assert names["open2"] == dict(zip(earlier.topic, earlier.name, strict=True))
    assert sorted(names["open1"]) == [0, 1] and names["open1"][0] == "Our people"
    assert read_models("results") == before == read_models(options[1])
    assert "Kept the codes of 2 earlier models" in result.stderr
    rows = pd.read_excel(Path(options[1], "codes.xlsx"), "Respondents")
    has_staff = later.iloc[:, 3].str.contains("staff|receptionist|host|porter")
    assert (rows.open1_has_topic_0 == 1).tolist() == has_staff.tolist()


def test_only_a_refit_changes_a_model_and_the_old_one_is_moved_aside(later, run):
    before = LIKED.read_bytes()
    command = "survey", "guests.csv", "-o", "results", "--json", "--question", "open1", "-k", 2
    assert "only with --refit" in run(*command).stderr and LIKED.read_bytes() == before
    assert len(name_topics(run(*command, "--refit"))["open1"]) == 2
    assert list(read_models("results/replaced").values()) == [before]
    assert [one["key"] for one in json.loads(Path("results/models.json").read_text())] == ["open1", "open2"]


def test_a_damaged_model_stops_only_its_own_question(later, run):
    LIKED.write_text("damaged")
    result = run("survey", "later.csv", "-o", "results", "--json", code=1)
    assert {key: len(names) for key, names in name_topics(result).items()} == {"open1": 0, "open2": 3}
    assert "Could not code open1" in result.stderr and LIKED.read_text() == "damaged"


def test_a_question_with_a_model_is_coded_however_its_answers_look(later, run):
    later.assign(**{later.columns[3]: "The staff was friendly and kind."}).to_csv("later.csv", index=False)
    found = json.loads(run("survey", "later.csv", "-o", "results", "--json").stdout)
    assert found[1]["key"] == "open1" and found[1]["codebook"][0]["mentions"] == 20


def test_a_model_of_ones_own_is_used_and_one_without_a_question_is_named(later, run):
    Path("mine").mkdir()
    run("fit", "guests.csv", "--sentences", "--text-column", later.columns[3], "-k", 2, "-o", "mine/a.model")
    shutil.copy("tickets.model", "mine")
    result = run("survey", "later.csv", "-o", "mine", "--json")
    assert [one["topics"] for one in json.loads(result.stdout)] == [0, 2]
    assert "tickets.model is not used" in result.stderr


def test_a_foreign_index_is_not_overwritten(later, run):
    Path("results/models.json").write_text('{"mine": 1}')
    assert "not a survey's list of models" in run("survey", "later.csv", "-o", "results", code=1).stderr


@pytest.mark.parametrize(
    ("title", "column", "is_same"),
    [
        ("4. what do you like most about us", "Q9", True),
        ("What do you like the most about our shop?", "Q2", True),
        ("Q2", "Q2", True),
        ("How did you travel here?", "Q2", False),
        ("What do you like least about us?", "Q3", False),
    ],
)
def test_a_model_follows_its_question(title, column, is_same):
    entry = Entry(Path("a.model"), ("Q2",), "Q2", "3. What do you like most about us?")
    assert bool(match_models([Question(title, (column,))], [entry])) == is_same


def test_a_model_of_joined_columns_is_not_for_one_of_them():
    entry = Entry(Path("a.model"), ("good", "bad"), "open1", "good + bad")
    assert not match_models([Question("good", ("good",))], [entry])


def test_the_wording_decides_over_the_code():
    entries = [
        Entry(Path("a.model"), ("Q1",), "Q1", "Like most?"),
        Entry(Path("b.model"), ("Q2",), "Q2", "Like least?"),
    ]
    swapped = [Question("Like least?", ("Q1",)), Question("Like most?", ("Q2",))]
    assert [match_models(swapped, entries)[question] for question in swapped] == entries[::-1]
