import datetime
import sys

import pandas as pd
import pyreadstat
import pytest

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import spss_stata

LONG = "The parcel came late and the box was wet. " * 40 + "Schöne Grüße"
ANSWERS = ["It costs too much for what it is", LONG, ""]
FRAME = pd.DataFrame(
    {
        "q1": ANSWERS,
        "gender": [2.0, 1.0, 9.0],
        "score": [1.0, 3.0, None],
        "day": [datetime.date(2024, 5, 17), datetime.date(1960, 1, 2), None],
    }
)
LABELS = {"q1": "What went wrong?", "gender": "Gender"}
CODES = {"gender": {1: "Male", 2: "Female", 9: "Refused"}, "score": {1: "Poor", 5: "Good"}}


@pytest.fixture
def sav(tmp_path):
    path = tmp_path / "wave.sav"
    pyreadstat.write_sav(
        FRAME,
        path,
        column_labels=LABELS,
        variable_value_labels=CODES,
        missing_ranges={"gender": [9]},
        row_compress=True,
    )
    return path


@pytest.mark.parametrize("block_cells", [1, 4, 8, 1000])
def test_codes_are_shown_by_their_labels(sav, read, monkeypatch, block_cells):
    monkeypatch.setattr(spss_stata, "BLOCK_CELLS", block_cells)
    found = read(sav)
    assert found.texts == ANSWERS
    assert found.metadata == {
        "gender": ["Female", "Male", ""],
        "score": ["Poor", "3", ""],
        "day": ["2024-05-17", "1960-01-02", ""],
    }
    assert "declared missing are empty" in found.notices


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_files_are_told_by_their_first_bytes(tmp_path, read, version):
    answers = ["Très cher pour ce que c'est", "It came a week late" if version == 114 else LONG * 2]
    frame = pd.DataFrame({"q1": answers, "gender": pd.Categorical(["Female", "Male"]), "weight": [0.1, 2]})
    frame.astype({"weight": "float32"}).to_stata(tmp_path / "wave", write_index=False, version=version)
    found = read(tmp_path / "wave")
    assert found.texts == answers
    assert found.metadata == {"gender": ["Female", "Male"], "weight": ["0.1", "2"]}


def test_one_impossible_date_does_not_stop_the_reading(tmp_path, read):
    frame = pd.DataFrame({"text": ["a", "b"], "sent": [86_400 + 3_661.0, 1e15], "took": [61.0, 3_600.0]})
    pyreadstat.write_sav(frame, tmp_path / "a.sav", variable_format={"sent": "DATETIME20", "took": "TIME8"})
    assert read(tmp_path / "a.sav").metadata == {
        "sent": ["1582-10-15 01:01:01", "1000000000000000"],
        "took": ["0:01:01", "1:00:00"],
    }


def test_statas_dates_and_times_of_day(tmp_path, read):
    frame = pd.DataFrame({"text": ["a"], "day": [366.0], "sent": [86_461_000.0], "hour": [58_210_000.0]})
    pyreadstat.write_dta(
        frame, tmp_path / "a.dta", variable_format={"day": "%td", "sent": "%tc", "hour": "%tcHH:MM:SS"}
    )
    assert read(tmp_path / "a.dta").metadata == {
        "day": ["1961-01-01"],
        "sent": ["1960-01-02 00:01:01"],
        "hour": ["16:10:10"],
    }


def test_the_text_may_be_named_by_its_label(sav, read):
    assert read(sav, text_columns=("what went wrong?",)).texts == ANSWERS
    assert read(sav, preferred_text_columns=("What went wrong?",)).texts == ANSWERS


def test_a_folder_gives_their_cases(sav, read):
    assert read(sav.parent).ids == ["wave.sav:1", "wave.sav:2", "wave.sav:3"]


def test_another_file_with_the_ending_is_refused(saved, read):
    with pytest.raises(PureTopicsError, match="game.sav is damaged, encrypted or not a data file of SPSS"):
        read(saved("game.sav", "level 3\n"))


def test_the_extra_is_named(sav, read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(PureTopicsError, match=r"\[spss\]"):
        read(sav)


def test_a_labelled_file_of_closed_questions_has_no_open_text(tmp_path, read):
    frame = pd.DataFrame({"marital": [1.0, 2.0] * 20, "educ": [1.0, 1.0, 2.0, 2.0] * 10})
    codes = {
        "marital": {1: "living with a partner", 2: "married for the first time"},
        "educ": {1: "some secondary school", 2: "completed a first degree"},
    }
    labels = {"marital": "Marital status", "educ": "Education"}
    pyreadstat.write_sav(frame, tmp_path / "closed.sav", column_labels=labels, variable_value_labels=codes)
    with pytest.raises(PureTopicsError, match="has no open text"):
        read(tmp_path / "closed.sav")
