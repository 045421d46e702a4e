"""Trends and the latest change: their figures, their false alarms, and their sentences."""

from datetime import date

import numpy as np
import pandas
import pytest
from statsmodels.formula.api import wls
from statsmodels.stats.multitest import multipletests

from puretopics import PureTopicsError
from puretopics.shares import trend_test
from puretopics.shares.clusters import Parts
from puretopics.shares.findings import Shape
from puretopics.shares.summary import summarise


def over_years(sure, chances, size=150, seed=0, **columns):
    """`chances` has topic 0's for each year from 2000."""
    years = np.repeat(np.arange(len(chances)), size)
    labels = sure.draw(np.asarray(chances)[years], np.random.default_rng(seed))
    return pandas.DataFrame({"label": labels, "year": 2000 + years, **columns})


@pytest.mark.parametrize("adjust_for", [(), "region"])
@pytest.mark.parametrize("cluster_column", [None, "town"])
def test_the_slope_and_its_error_are_those_of_statsmodels(sure, adjust_for, cluster_column):
    random = np.random.default_rng(0)
    town = random.integers(500, size=5000)
    year = np.array([2000, 2001, 2002, 2005, 2006, 2009])[(town % 4 + random.integers(3, size=5000))]
    frame = pandas.DataFrame({"year": year, "town": town, "region": town % 2, "w": random.uniform(0.3, 3, 5000)})
    chance = 0.2 + 0.01 * (year - 2000) + 0.2 * frame.region + random.uniform(-0.2, 0.2, 500)[town]
    frame = frame.assign(label=sure.draw(chance, random)).assign(y=lambda own: 1.0 * (own.label == 0))
    trend = sure.shares(frame, "year", weights="w", adjust_for=adjust_for, cluster_column=cluster_column).trends[0]
    errors = {"cov_type": "cluster", "cov_kwds": {"groups": town}} if cluster_column else {"cov_type": "HC1"}
    expected = wls("y ~ year + region" if adjust_for else "y ~ year", frame, weights=frame.w).fit(**errors)
    assert trend.slope == pytest.approx(expected.params.year, abs=2e-5)
    assert (trend.high - trend.low) / 2 / 1.96 == pytest.approx(expected.bse.year, rel=0.03)


def test_holms_allowance_is_that_of_statsmodels():
    chances = np.array([0.04, 0.001, 0.3, 0.011, 0.012])
    assert trend_test.allow_for_all(chances) == pytest.approx(multipletests(chances, method="holm")[1])


@pytest.mark.parametrize(
    ("chances", "shape", "words"),
    [
        (np.linspace(0.1, 0.5, 10), Shape.RISES, ["rose from", "in 2000 to", "in 2009."]),
        ([0.6] * 2 + [0.1] * 8, Shape.FALLS, ["fell from"]),
        ([0.1, 0.1, 0.2, 0.4, 0.7, 0.4, 0.2, 0.1, 0.1], Shape.PEAKS, ["in 2004, then fell to"]),
        ([0.6, 0.4, 0.1, 0.4, 0.6], Shape.DIPS, ["in 2002, then rose to"]),
        ([0.3] * 10, Shape.NONE, ["no clear trend"]),
        ([0] * 10, Shape.NONE, ["no clear trend"]),
    ],
)
def test_shapes(sure, chances, shape, words):
    trend = sure.shares(over_years(sure, chances), "year").trends[0]
    assert (trend.shape, trend.clear) == (shape, shape is not Shape.NONE)
    assert all(part in trend.sentence() for part in words)


def test_a_late_rise_among_few_speakers_is_found_though_no_pair_shows_it(sure, monkeypatch):
    frame = over_years(sure, [0] * 26 + [0.2, 0.6, 0.5, 0.66], size=60)
    result = sure.shares(frame.assign(speaker=frame.year), "year", cluster_column="speaker")
    assert not result.clearest("year")
    assert result.trends[0].shape is Shape.RISES
    assert summarise(result, "year")[0].findings[0] == result.trends[0]
    monkeypatch.setattr(trend_test, "_FEW_CLUSTERS", 0)
    by_sandwich = sure.shares(frame.assign(speaker=frame.year), "year", cluster_column="speaker")
    assert result.trends[0].p_value < by_sandwich.trends[0].p_value / 10


def test_one_odd_speaker_at_the_end_is_little_evidence(sure):
    frame = over_years(sure, [0.05] * 19 + [0.9])
    assert sure.shares(frame, "year").trends[0].p_value < 1e-9
    assert sure.shares(frame.assign(speaker=frame.year), "year", cluster_column="speaker").trends[0].p_value > 0.01


def test_a_rise_within_a_few_teams_that_span_all_periods_is_found(sure):
    frame = over_years(sure, np.linspace(0.1, 0.6, 10), team=np.arange(1500) % 6)
    assert sure.shares(frame, "year", cluster_column="team").trends[0].clear
    assert not sure.shares(frame.assign(team=0), "year", cluster_column="team").trends[0].clear


@pytest.mark.parametrize(("n_clusters", "are_nested"), [(30, True), (8, False), (300, True)])
def test_false_alarms_are_as_rare_as_they_should_be(sure, n_clusters, are_nested, monkeypatch):
    monkeypatch.setattr(trend_test, "_FEWEST_SHUFFLES", 0)
    random = np.random.default_rng(0)
    author = np.arange(600) * n_clusters // 600 if are_nested else np.arange(600) % n_clusters
    least = []
    for _ in range(40):
        labels = sure.draw(random.beta(1, 2, n_clusters)[author], random)
        frame = pandas.DataFrame({"label": labels, "year": 2000 + np.arange(600) // 60, "author": author})
        least.append(min(trend.p_value for trend in sure.shares(frame, "year", cluster_column="author").trends))
    assert np.sum(np.array(least) < 0.05) <= 5
    assert 6 <= np.sum(np.array(least) < 0.5) <= 26


def test_a_changing_mix_is_no_trend_at_equal_values(sure):
    random = np.random.default_rng(0)
    year = random.integers(10, size=4000)
    by_chat = random.random(4000) < 0.1 + 0.08 * year
    frame = pandas.DataFrame({"label": sure.draw(0.1 + 0.5 * by_chat, random), "year": 2000 + year, "chat": by_chat})
    assert sure.shares(frame, "year").trends[0].clear
    assert not sure.shares(frame, "year", adjust_for="chat").trends[0].clear


def by_day(sure, last, a_day=20):
    """Topic 0 jumps in June. May has no documents."""
    days = pandas.date_range("2024-01-01", last).repeat(a_day)
    days = days[days.month != 5]
    labels = sure.draw(np.where(days.month == 6, 0.5, 0.1), np.random.default_rng(0))
    return pandas.DataFrame({"label": labels, "date": days.date})


@pytest.mark.parametrize(
    ("last", "until"), [("2024-06-30", None), ("2024-06-14", date(2024, 6, 14)), ("2024-07-01", None)]
)
def test_the_latest_change(sure, last, until):
    frame = by_day(sure, last)
    result = sure.shares(frame, "date", period="month")
    change = result.changes[0]
    assert (change.versus, change.group, change.until, change.clear) == ("2024-04", "2024-06", until, True)
    by_month = (frame.label == 0).groupby([day.month for day in frame.date]).mean()
    assert change.difference == pytest.approx(by_month[6] - by_month[4], abs=1e-3)
    assert ("so far" in change.sentence()) == bool(until)
    assert any("2024-07 has too few documents (20)" in note for note in result.notes) == (last == "2024-07-01")
    assert summarise(result, "date")[1].findings[0] == change


def test_the_latest_change_among_more_periods_than_are_paired(sure):
    change = sure.shares(by_day(sure, "2024-06-01", 60)[-3000:], "date", period="day").changes[0]
    assert (change.versus, change.group, change.clear) == ("2024-04-30", "2024-06-01", True)


def test_two_periods_have_a_change_and_no_trend(sure):
    result = sure.shares(over_years(sure, [0.1, 0.5]), "year")
    (paragraph,) = summarise(result, "year")
    assert paragraph.opening == "By year, from 2000 to 2001, 3 topics clearly changed:"
    frame = result.select_frame(trends=True)
    assert frame.slope.isna().all() and frame.change_clear.all()
    with pytest.raises(PureTopicsError, match="needs two periods"):
        sure.shares(over_years(sure, [0.1]), "year").select_frame(trends=True)


def test_a_jump_with_no_trend_is_still_told(sure):
    chances = [0.3] * 21
    chances[9], chances[11] = 0.6, 0
    paragraphs = summarise(sure.shares(over_years(sure, chances), "year"), "year")
    assert paragraphs[0].opening == "By year, no topic has a clear trend."
    assert "in 2009 but 0.0% in 2011" in paragraphs[-1].findings[0].sentence()


@pytest.mark.parametrize(
    ("dates", "period", "until"),
    [
        (["2024-04", "2024-05"], None, None),
        (["2024-04-01", "2024-05-01"], "month", None),
        (["2023", "2024"], None, None),
        (["2024-02", "2024-03", "2024-04"], "quarter", date(2024, 4, 30)),
        (["2019", "2020", "2021"], "decade", date(2021, 12, 31)),
        (["2024-03-01", "2024-03-04", "2024-03-07", "2024-03-08"], "week", None),
    ],
)
def test_a_period_is_unfinished_only_if_more_dates_would_fall_in_it(sure, dates, period, until):
    frame = pandas.DataFrame({"date": np.repeat(dates, 60)}).assign(label=lambda own: own.index % 3)
    assert sure.shares(frame, "date", period=period).changes[0].until == until


def test_a_slope_within_small_strata_has_the_error_that_allows_for_leverage(sure):
    frame = over_years(sure, [0.3, 0.4, 0.5], size=200, person_id=np.arange(600) % 200)
    trend = sure.shares(frame, "year", adjust_for="person_id").trends[0]
    expected = wls("y ~ year + C(person_id)", frame.assign(y=1.0 * (frame.label == 0))).fit(cov_type="HC2")
    assert (trend.high - trend.low) / 2 / 1.96 == pytest.approx(expected.bse.year, rel=0.03)


@pytest.mark.parametrize("are_alike", [False, True])
def test_a_clusters_variance_grows_with_its_size_or_its_square(are_alike):
    sizes = np.resize([10.0, 30.0, 30.0, 10.0], 40)
    rows = np.arange(40)
    shares = np.eye(2)[rows % 2] if are_alike else np.full((40, 2), 0.5)
    variances = trend_test._estimate_variances(Parts(rows, rows, sizes, sizes[:, None] * shares), rows, sizes)
    assert variances == pytest.approx(sizes**2 if are_alike else sizes)
