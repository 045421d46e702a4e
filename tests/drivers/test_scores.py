import math
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics import PureTopicsError
from puretopics.drivers.scale import Kind, Scale, Units
from puretopics.drivers.score_column import count_cells, find_reading

#: A cell that says that there is no score, one that cannot be read, and a code for no answer.
NONE = "none"
ODD = "odd"
CODE = "code"


def read(cells):
    column = find_reading("score", Counter(cells))
    scores = map(column.read, cells)
    return [ODD if s is None else NONE if math.isnan(s) else CODE if s in column.codes else s for s in scores]


@pytest.mark.parametrize(
    "expected",
    [
        {"1": 1, " 4.0 ": 4, "0": 0, "10": 10, "": NONE, "N/A": NONE, "#N/A": NONE, "Don't know": NONE, "inf": ODD},
        {"4,5": 4.5, "1.250,5": 1250.5, "-2": -2, "1e+99": ODD},
        {"12%": 12, "7.5 %": 7.5, "0": 0},
        {"$1,200.50": 1200.5, "-$3": -3, "$7": 7, "€5": ODD},
        {"EUR 30": 30, "12,50 EUR": 12.5},
        {"4/5": 4, "1 / 5": 1, "3,5/5": 3.5, "2 out of 5 stars": 2, "5": 5, "8/10": ODD},
        {"1 star": 1, "4 Stars": 4, "★★★☆☆": 3, "⭐️⭐️": 2, "5-star": 5},
        {"5 - Very satisfied": 5, "4": 4, "1=Poor": 1, "(2) Meh": 2, "3. Fine": 3, "6 - Not applicable": NONE},
        {"Very good (5)": 5, "Bad [1]": 1, "Fine - 3": 3, "0 Not at all likely": 0, "10 (Extremely likely)": 10},
        {"1 - No": 1, "2 - Yes": 2, "99 - Refused": NONE},
        {"12 kg": 12, "1 kg": 1, "3.5 kg": 3.5, "4 tons": ODD},
        {"300": 300, "450": 450, "20": 20, "2 million": ODD, "5k": ODD},
        {"1": 1, "3": 3, "5": 5, "99": CODE, "-1": CODE},
        {"0": 0, "7": 7, "10": 10, "-99": CODE},
        {"-1": -1, "0": 0, "1": 1},
        {"-2": -2, "-1": -1, "1": 1, "2": 2},
        {"40": 40, "75": 75, "99": 99},
        {"1:30:00": 5400, "26:00:05": 93605, "2:05": 125, "0": 0, "7": ODD},
        {"1:30": 5400, "0:05": 300, "-0:10": -600},
        {"2h 5m": 7500, "3 days": 259200, "1 hour and 30 mins": 5400, "1,5 h": 5400, "45s": 45, "250ms": 0.25},
        {"0 days 01:30:00": 5400, "1 day, 2:00:00.5": 93600.5, "-1 days +23:00:00": -3600, "NaT": NONE},
        {"PT1H30M": 5400, "P2DT1S": 172801, "1d 02:00:00": 93600},
        {"Yes": 1, "no": 0, "Y": 1, "FALSE": 0, "true": 1, "1": 1, "": NONE, "unknown": NONE, "Maybe": ODD},
        {"Ja": 1, "Nein": 0},
        {"good": 1, "bad": 0, "offered": NONE, "unoffered": NONE},
        {"Not solved": 0, "Solved": 1, "": NONE},
        {"Satisfied": 1, "Dissatisfied": 0},
        {"Very dissatisfied": 1, "Dissatisfied": 2, "Neutral": 3, "Satisfied": 4, "very satisfied": 5},
        {"Somewhat dissatisfied": 2, "Neither satisfied nor dissatisfied": 3, "Very satisfied": 5},
        {"Strongly disagree": 1, "Disagree": 2, "Agree": 3, "Agree strongly": 4, "Not sure": NONE},
        {"Not at all likely": 1, "Not so likely": 2, "Somewhat likely": 3, "Very likely": 4, "Extremely likely": 5},
        {"Poor": 1, "Fair": 2, "Good": 3, "Very good": 4, "Excellent": 5},
        {"Not at all likely": 0, "1": 1, "5": 5, "9": 9, "Extremely likely": 10},
        {"Very poor": 1, "2": 2, "3": 3, "4": 4, "Excellent": 5},
        {"Yes": 1, "Pending": 0},
        {"Never": 1, "Sometimes": 2, "Always": 3},
        {"Promoter": 100, "Passive": 0, "Detractor": -100},
    ],
    ids=lambda expected: next(iter(expected)),
)
def test_scores_as_people_have_them(expected):
    assert dict(zip(expected, read(list(expected)), strict=True)) == expected


def test_of_two_values_the_rarer_counts_and_is_named():
    column = find_reading("status", {"Stayed": 9, "Churned": 2})
    assert (column.read("churned"), column.read("Stayed")) == (1, 0)
    assert column.notes == ("In 'status', 'Churned' counts as 1 and 'Stayed' as 0.",)


@pytest.mark.parametrize(
    ("cells", "told"),
    [
        (["1:30", "2:00"], "hours and minutes"),
        (["1,250", "3"], "read as 1250"),
        (["1", "2", "3", "4", "5", "9"], "also has 9"),
        (["Low", "Medium", "High"], "'Low' = 1, 'Medium' = 2, 'High' = 3"),
    ],
)
def test_what_is_assumed_is_told(cells, told):
    assert told in " ".join(find_reading("score", Counter(cells)).notes)


@pytest.mark.parametrize(
    ("cells", "told"),
    [
        (["", "n/a"], "no score in any row"),
        (["5", "5", ""], "Every score in 'score' is '5'"),
        (["red", "green", "blue"], "does not hold scores: it has 'red'"),
        (["2024-01-15", "2024-02-01", "15 March 2024"], "does not hold scores"),
        (["1-5", "6-10", "11 to 20"], "does not hold scores"),
        (["Good", "Splendid", "Dreadful", "Bad", "Meh"], "does not hold scores"),
    ],
)
def test_a_column_without_scores_is_refused(cells, told):
    with pytest.raises(PureTopicsError, match=told):
        find_reading("score", Counter(cells))


def test_cells_beyond_those_that_decide_are_read_too(monkeypatch):
    monkeypatch.setattr("puretopics.drivers.score_column._MOST_CELLS", 2)
    cells = count_cells([["1,5", "2,5"], ["2,5", "70,25"]])
    assert cells == {"1,5": 1, "2,5": 2}
    assert find_reading("score", cells).read("70,25") == 70.25


@pytest.mark.parametrize(
    ("scale", "overall", "deviation", "shown"),
    [
        (Scale("rating"), 3.7249, 1.1, "3.72"),
        (Scale("lost", Kind.YES_OR_NO), 0.0912, 0.29, "9.1%"),
        (Scale("wait", Kind.DURATION), 19_000, 25_000, "5.3 hours"),
        (Scale("refund", mark="€"), 1234.5, 900, "1,234 €"),
    ],
)
def test_figures_are_shown_in_units_that_suit(scale, overall, deviation, shown):
    assert Units.of(scale, overall, deviation).show(overall) == shown


@given(st.lists(st.text("0123456789 .,:/-+%$hmsdeyn(★", max_size=7), min_size=1, max_size=6))
def test_any_cells_give_finite_scores_or_a_clear_error(cells):
    try:
        scores = read(cells)
    except PureTopicsError as error:
        assert "'score'" in str(error)
    else:
        assert all(score in (NONE, ODD, CODE) or math.isfinite(score) for score in scores)
