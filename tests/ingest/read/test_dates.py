from collections import Counter
from datetime import date

import pytest

from puretopics.ingest.read.dates import read_dates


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


def test_an_unsettled_order_is_not_guessed():
    assert read_dates(Counter(["03/04/2024", "05/04/2024"])).days == {}
    assert read_dates(Counter(["03/04/2023", "05/04/2024"])).precision == "year"
