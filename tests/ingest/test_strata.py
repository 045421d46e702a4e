from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics import PureTopicsError
from puretopics.ingest.column_census import ColumnCensus
from puretopics.ingest.flat_text import FlatText
from puretopics.ingest.grouping import ColumnValues, group_columns
from puretopics.ingest.records import Batch
from puretopics.ingest.strata import MOST_STRATA, Strata
from puretopics.options import silent


def choose(values, period=None):
    column = ColumnValues("when", period)
    column.add(values)
    return Strata.choose("when", column.cells, period, "document", silent)


def labels(strata, values):
    return [None if place < 0 else strata.labels[place] for place in strata.place(values)]


@given(
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y %H:%M", "%d %B %Y", "%Y-%m-%dT09:30:00Z", "%b %Y", "%Y"]),
    st.integers(3, 400),
)
def test_dates_are_grouped_as_in_shares(form, step):
    values = [(date(1990, 1, 13) + timedelta(step * number)).strftime(form) for number in range(40)] * 12
    column = ColumnValues("when")
    numbers = column.add(values)
    ((grouping, places),) = group_columns([column], 500)
    if len(grouping.levels) > 1:
        assert labels(choose(values), values) == [grouping.levels[place].label for place in places[numbers]]


def test_a_later_date_is_read_as_the_fit_read_its_own():
    strata = choose(["13/01/2024", "13/02/2024", "13/03/2024"] * 10, "month")
    assert labels(strata, ["01/02/2024", "2024-03-31 10:15", "02/13/2024", "2024", "01/04/2024", ""]) == [
        "2024-02", "2024-03", None, None, None, None
    ]  # fmt: skip


def test_a_date_that_the_fit_cannot_settle_has_a_stratum_only_if_both_readings_agree():
    strata = choose(["2024-01-15", "2024-02-15"] * 10, "month")
    assert labels(strata, ["01/02/2024", "02/02/2024", "25/01/2024"]) == [None, "2024-02", "2024-01"]


def test_unix_times_need_a_period():
    values = ["1704067200", "1706745600"] * 10
    assert choose(values).period is None
    assert labels(choose(values, "month"), ["1704153600000", "1706832000"]) == ["2024-01", "2024-02"]


def test_rare_and_empty_values_have_no_stratum():
    strata = choose(["a"] * 30 + [" b "] * 10 + ["c"] * 9 + [""] * 50)
    assert labels(strata, ["b", "a ", "c", "", "d"]) == ["b", "a", None, None, None]
    assert len(choose([f"v{number}" for number in range(300)] * 10)) <= MOST_STRATA


@pytest.mark.parametrize("values", [["a"] * 50, list(map("id{}".format, range(50))), [""] * 50])
def test_a_column_without_two_groups_is_refused(values):
    with pytest.raises(PureTopicsError, match="cannot run across 'when': it needs two values"):
        choose(values)


def test_strangers_are_counted_and_named():
    notices = []
    Strata("team", ("a", "b")).warn_of_strangers(Counter(a=5, c=3, **{"": 1}), "passage", notices.append)
    assert notices == ["4 passages in none of the 2 groups of 'team' are scored without a group: 'c', '(empty)'."]


@given(st.integers(1, 1999))
def test_the_sample_of_rows_is_the_same_however_the_input_is_divided(cut):
    def draw(rows):
        batch = Batch([""] * len(rows), [f"text {row}" for row in rows], metadata={"n": list(map(str, rows))})
        census = ColumnCensus()
        for part in np.array_split(np.arange(len(rows)), 2):
            census.draw(batch.take(part), FlatText.of(batch.take(part)))
        return census

    sample = (draw(range(cut, 2000)) + draw(range(cut))).sample()
    assert sample == draw(range(2000)).sample() and 100 < len(sample) < 2000
    assert sample.texts == [f"text {row}" for row in sample.metadata["n"]]
