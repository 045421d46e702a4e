import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import puretopics
from puretopics.errors import PureTopicsError, PureTopicsWarning


@pytest.fixture
def guests(make_guests):
    frame = make_guests()
    frame["Weight"] = np.where(frame.Trip == "Business", 3, 0.5) * np.resize([0.5, 1.5], len(frame))
    return frame.assign(Stay=np.resize(["2024-05", "2024-06", "2024-06"], len(frame)))


def test_shares_are_weighted_and_counts_are_not(first_wave, guests, tmp_path):
    home, plain = first_wave
    guests.loc[0, "Weight"] = np.nan
    with pytest.warns(PureTopicsWarning, match="leave out 1 respondent"):
        found = puretopics.survey(guests, tmp_path, models=home / "results", by=["Trip", "Stay"], weights="weight")
    book = openpyxl.load_workbook(tmp_path / "codes.xlsx")
    _, line, header, *lines = book.active.values
    summary = pd.DataFrame(lines, columns=header).dropna(subset="topic")
    before = plain.codebook.set_index(["key", "topic"])
    for theme, (_, shown) in zip(found.codebook.itertuples(), summary.iterrows(), strict=True):
        rows = found.respondents.rename(columns={f"{theme.key}_has_topic_{theme.topic}": "has"})
        rows = rows.dropna(subset=["has", "Weight"])

        def weigh(rows):
            return np.average(rows.has.astype(float), weights=rows.Weight)

        assert theme.share == pytest.approx(weigh(rows)) == shown.share and theme.low < theme.share < theme.high
        assert theme.mentions == before.mentions[theme.key, theme.topic] == shown.mentions
        groups = found.shares.query("key == @theme.key and topic == @theme.topic").set_index("group").share
        assert groups["Business"] == pytest.approx(weigh(rows[rows.Trip == "Business"]))
        assert shown["share in 2024-06"] == pytest.approx(weigh(rows[rows.Stay == "2024-06"]))
    assert (found.codebook.high - found.codebook.low).mean() > 1.1 * (before.high - before.low).mean()
    said = "Counts are not."
    assert said in line[0] and said in (tmp_path / "report.html").read_text("utf-8")
    assert book.sheetnames[0] == "Questions" and len(book.active._charts) == found.codebook.key.nunique()


def test_an_evident_column_is_suggested_and_then_taken(first_wave, guests, run):
    shutil.copytree(first_wave[0] / "results", "results")
    guests.to_csv("g.csv", index=False, sep=";", decimal=",")
    assert "unless you give --weights Weight." in run("survey", "g.csv", "--list").stderr
    result = run("survey", "g.csv", "-o", "results", "--weights", "Weight")
    assert "weighted by 'Weight'. Counts are not." in result.stdout and "--weights" not in result.stderr
    assert pd.read_excel("results/codes.xlsx", "Respondents").Weight.tolist() == guests.Weight.tolist()
    assert "a survey's workbook" in run("edit", "tickets.model", "apply", "results/codes.xlsx", code=1).stderr
    guests.assign(Weight=70 + guests.Weight).to_csv("g.csv", index=False)
    assert "--weights" not in run("survey", "g.csv", "--list").stderr


@pytest.mark.parametrize(
    ("cells", "message"), [([1, -9], "'-9' in row 2 .* negative"), ([1, "x"], "'x' in row 2"), ([0, ""], "above 0")]
)
def test_wrong_weights_are_refused_before_any_work(guests, cells, message, tmp_path):
    with pytest.raises(PureTopicsError, match=message):
        puretopics.survey(guests.assign(Weight=np.resize(cells, len(guests))), tmp_path / "r", weights="Weight")
    assert not Path(tmp_path / "r").exists()


def test_stray_dates_are_not_taken_for_the_last_periods(first_wave, guests, tmp_path):
    guests["Stay"] = np.resize([f"2024-{month:02}" for month in range(1, 7)], len(guests))
    guests.loc[:1, "Stay"] = ["2061-01", "2071-01"]
    puretopics.survey(guests, tmp_path, models=first_wave[0] / "results", by="Stay")
    _, (line, *_), *_ = openpyxl.load_workbook(tmp_path / "codes.xlsx").active.values
    assert line.startswith("The change is from 2024-05 to 2024-06")
