from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.report.breakdown import MOST_GROUPS, break_down
from puretopics.report.dates import read_dates


def columns_of(values):
    found = break_down("column", values, np.zeros(len(values), int), 1)
    return found, dict(zip([column.label for column in found.columns], found.counts[0], strict=True))


@pytest.mark.parametrize(
    "value",
    [
        "2024-03-15",
        "2024/3/15",
        "2024-03-15T23:59:00+09:00",
        "2024-03-15 08:00",
        "20240315",
        "2024年3月15日",
        "15 March 2024",
        "15-Mar-2024",
        "Fri, 15 Mar 2024 10:00:00 GMT",
        "March 15th, 2024",
        "15.03.2024",
        "3/15/24 1:05 PM",
    ],
)
def test_forms_of_date(value):
    assert read_dates({value: 1}).days == {value: date(2024, 3, 15)}


@pytest.mark.parametrize("value", ["2024-02-30", "1.2.3", "42", "may", "12 teams 2024", "24-03-15", ""])
def test_what_is_no_date(value):
    assert read_dates({value: 1}).days == {}


@pytest.mark.parametrize(("proof", "order", "month"), [("13/04/2024", "day", 4), ("04/13/2024", "month", 3)])
def test_one_date_settles_the_order(proof, order, month):
    dates = read_dates(Counter(["03/04/2024", proof]))
    assert dates.days["03/04/2024"].month == month
    assert f"{order} first" in dates.note and proof in dates.note


@pytest.mark.parametrize(
    ("values", "columns"),
    [
        (["03/04/2024", "05/04/2024"], {"03/04/2024": 1, "05/04/2024": 1}),
        (["13/04/2024", "04/13/2024"], {"13/04/2024": 1, "04/13/2024": 1}),
        (["03/04/2023", "05/04/2024", "06/04/2024"], {"2023": 1, "2024": 2}),
    ],
)
def test_an_unsettled_order_is_not_guessed(values, columns):
    found, counts = columns_of(values)
    assert counts == columns
    assert "YYYY-MM-DD" in found.notes[0]


@pytest.mark.parametrize(
    ("days", "unit", "first"),
    [
        (20, "day", "2020-01-01"),
        (120, "week", "2019-12-30"),
        (700, "month", "2020-01"),
        (2000, "quarter", "2020 Q1"),
        (7000, "year", "2020"),
    ],
)
def test_periods_suit_the_span(days, unit, first):
    found, _ = columns_of([str(date(2020, 1, 1) + timedelta(day)) for day in range(days)])
    assert (found.unit, found.columns[0].label) == (unit, first)


def test_periods_are_no_finer_than_the_dates_and_keep_their_gaps():
    assert columns_of(["2024-01", "2024-03"])[1] == {"2024-01": 1, "2024-02": 0, "2024-03": 1}
    assert columns_of(["2023", "2024"])[1] == {"2023": 1, "2024": 1}


def test_stray_values_do_not_flatten_a_timeline():
    values = ["2024-05-01", "2024-05-02"] * 50 + ["1900-01-01", "9999-12-31", "soon", "2024", " "]
    expected = {"earlier": 1, "2024-05-01": 50, "2024-05-02": 50, "later": 1, "no date": 2, "empty": 1}
    assert columns_of(values)[1] == expected


def test_small_groups_are_pooled_and_named():
    found, counts = columns_of([f"g{n}" for n in range(1, MOST_GROUPS + 4) for _ in range(n)])
    assert counts["3 other groups"] == 6
    assert "'g3', 'g2', 'g1'" in found.notes[0]


def test_numbers_keep_their_order():
    assert list(columns_of(["10", "10", "9", "-1"])[1]) == ["-1", "9", "10"]


def test_shares_leave_out_documents_with_no_topic():
    found = break_down("team", ["empty", "empty", "empty", ""], np.array([0, 1, -1, 1]), 2)
    assert found.shares.tolist() == [[0.5, 0], [0.5, 1]]
    assert found.unassigned.tolist() == [1, 0]


DATES = st.dates().map(str) | st.dates().map(lambda day: f"{day.day}/{day.month}/{day.year}")


@given(st.lists(DATES, min_size=1, max_size=60), st.lists(st.text(max_size=3), max_size=50))
def test_every_document_is_counted_once(dates, others):
    found, _ = columns_of(dates + others)
    assert found.counts.sum() == len(dates + others)


def test_jiras_dates():
    assert [str(day) for day in read_dates({"03/Mar/25 10:00 AM": 1}).days.values()] == ["2025-03-03"]
