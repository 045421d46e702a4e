"""Adjusted and weighted shares are those of a regression, and say on which documents they rest."""

import re

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.special import ndtri
from statsmodels.formula.api import wls

from puretopics import PureTopicModel, PureTopicsError
from puretopics.advice import Caution
from puretopics.shares import clusters
from puretopics.shares.overlap import choose_common_groups, overlap_enough
from puretopics.shares.strata import StratumValues, group_strata
from puretopics.shares.summary import summarise
from puretopics.taxonomy import edits


@pytest.fixture(scope="module")
def survey(sure):
    """Topic 0 is 10 points commoner among the right, and far commoner in the regions where the left live."""
    random = np.random.default_rng(0)
    towns = random.integers(300, size=6000)
    region = towns % 3
    right = (random.random(300)[towns] + random.random(6000)) / 2 < np.array([0.7, 0.5, 0.3])[region]
    weight = random.lognormal(0, 0.5, 6000).round(3)
    chance = 0.15 + 0.1 * right + 0.2 * region + random.uniform(-0.15, 0.15, 300)[towns] + 0.1 * (weight > 1)
    columns = {"party": np.where(right, "right", "left"), "region": region, "town": towns, "weight": weight}
    return pandas.DataFrame({"label": sure.draw(chance, random), **columns})


def regress(frame, formula, weights, cluster_column):
    frame = frame.assign(y=1.0 * (frame.label == 0))
    errors = {"cov_type": "cluster", "cov_kwds": {"groups": frame.town}} if cluster_column else {"cov_type": "HC1"}
    return wls(formula, frame, weights=frame.weight if weights else 1).fit(**errors)


@pytest.mark.parametrize("adjust_for", [(), "region"])
@pytest.mark.parametrize("weights", [None, "weight"])
@pytest.mark.parametrize("cluster_column", [None, "town"])
def test_a_difference_and_its_error_are_those_of_statsmodels(sure, survey, adjust_for, weights, cluster_column):
    found = sure.shares(
        survey, "party", adjust_for=adjust_for, weights=weights, cluster_column=cluster_column
    ).differences[0]
    formula = f"y ~ C(party, Treatment('{found.versus}'))" + (" + C(region)" if adjust_for else "")
    expected = regress(survey, formula, weights, cluster_column)
    assert found.difference == pytest.approx(expected.params.iloc[1], abs=1e-4)
    assert (found.high - found.low) / 2 / -ndtri(0.025 / 3) == pytest.approx(expected.bse.iloc[1], rel=0.05)


@pytest.mark.parametrize("cluster_column", [None, "town"])
def test_a_weighted_share_and_its_error_are_those_of_statsmodels(sure, survey, cluster_column):
    table = sure.shares(survey, "region", weights="weight", cluster_column=cluster_column).table
    expected = regress(survey, "y ~ 0 + C(region)", "weight", cluster_column)
    assert table.share[:, 0] == pytest.approx(expected.params.to_numpy(), abs=1e-4)
    assert (table.high - table.low)[:, 0] / 2 / 1.96 == pytest.approx(expected.bse.to_numpy(), rel=0.04)


def test_adjustment_turns_a_confounded_gap_round(sure, survey):
    plain, adjusted = (sure.shares(survey, "party", adjust_for=columns) for columns in ((), "region"))
    sign = 1 if plain.differences[0].group == "right" else -1
    assert sign * plain.differences[0].difference < 0
    assert sign * adjusted.differences[0].difference == pytest.approx(0.1, abs=0.03)
    assert np.diff(adjusted.table.share[:, 0]) == pytest.approx(adjusted.differences[0].difference)
    assert adjusted.notes == ["The shares by 'party' are adjusted for 'region', and rest on all 6,000 documents."]
    assert summarise(adjusted, "party")[0].opening.startswith("By party, at equal region, ")


def test_a_constant_column_and_the_scale_of_weights_change_nothing(sure, survey, monkeypatch):
    expected = sure.shares(survey, "party", weights="weight", cluster_column="town").table
    monkeypatch.setattr(clusters, "_BUCKET", 500)
    frame = survey.assign(same="x", weight=[f"{1000 * weight:.2f}".replace(".", ",") for weight in survey.weight])
    found = sure.shares(frame, "party", adjust_for="same", weights="weight", cluster_column="town", batches=4).table
    for field in ("share", "low", "high"):
        assert getattr(found, field) == pytest.approx(getattr(expected, field), abs=1e-4)


def test_dropped_topics_are_left_out_of_each_stratum(sure, survey):
    frame = survey.assign(label=np.where((survey.region == 0) & (survey.index % 3 > 0), 2, survey.label))
    found = sure.shares(frame, "party", adjust_for="region", model=edits.drop(sure.model, "2"))
    expected = sure.shares(frame[frame.label != 2], "party", adjust_for="region")
    assert sorted(found.table.share[:, 0]) == pytest.approx(sorted(expected.table.share[:, 0]), abs=1e-3)


def test_a_number_is_adjusted_for_in_ranges(sure):
    random = np.random.default_rng(1)
    age = random.uniform(0, 1, 8000)
    columns = {"age": (80 * age).round(2), "retired": np.where(random.random(8000) < age, "yes", "no")}
    frame = pandas.DataFrame({"label": sure.draw(0.1 + 0.8 * age, random), **columns})
    assert abs(sure.shares(frame, "retired").differences[0].difference) > 0.2
    adjusted = sure.shares(frame, "retired", adjust_for="age")
    assert abs(adjusted.differences[0].difference) < 0.025
    assert "'age' is cut into 20 ranges" in adjusted.notes[0]


def test_codes_stay_apart_and_a_flood_of_numbers_keeps_its_order(monkeypatch):
    shops = StratumValues("shop")
    shops.add([str(number % 60) for number in range(1200)])
    assert len(group_strata([shops])[0][0].levels) == 60
    for name, is_cut in (("customerId", False), ("zip", False), ("paid", True)):
        customers = StratumValues(name)
        customers.add([str(number % 600) for number in range(1200)])
        assert len(group_strata([customers])[0][0].levels) == (11 if is_cut else 600)
    monkeypatch.setattr("puretopics.ingest.grouping.MOST_VALUES", 50)
    income = StratumValues("income")
    codes = income.add([f"{number * 7.77:.2f}" for number in range(5000)])
    ((grouping, places),) = group_strata([income])
    assert len(income.cells) < 2000 and len(grouping.levels) == 17
    assert (np.diff(places[codes]) >= 0).all()


@pytest.fixture(scope="module")
def parties(sure):
    """Topic 0 fades over the years, and no party matters. Old meets Mid, Mid meets New, and Lone nobody."""
    random = np.random.default_rng(2)
    spans = {"Old": (1800, 1860, 300), "Mid": (1850, 2000, 900), "New": (1900, 2000, 800), "Lone": (1700, 1720, 100)}
    frame = pandas.concat(
        pandas.DataFrame({"party": party, "year": random.integers(first, last, size)})
        for party, (first, last, size) in spans.items()
    )
    return frame.assign(label=sure.draw(np.clip((1990 - frame.year) / 200, 0.02, 0.95), random))


def test_each_pair_is_compared_where_it_overlaps(sure, parties):
    result = sure.shares(parties, "party", adjust_for="year")
    documents = {frozenset((found.group, found.versus)): found.documents for found in result.differences}
    assert documents == {
        frozenset(("Mid", "New")): (parties.year >= 1900).sum(),
        frozenset(("Mid", "Old")): parties.year.between(1850, 1859).sum(),
    }
    assert not any(found.clear for found in result.differences)
    assert result.frame().party.unique().tolist() == ["Mid", "New"]
    assert result.table.documents.sum() == (parties.year >= 1900).sum()
    assert list(result.differences_frame())[-4:] == ["name", "share", "versus_share", "documents"]
    notes = " ".join(result.notes)
    assert "where 'year' is 1900s to 1990s" in notes and "with the others: 'Old', 'Lone'" in notes
    assert "4 of the 6 pairs" in notes and "'Lone' with any other; 'New' with 'Old'" in notes


def test_a_period_goes_to_the_dates_that_are_adjusted_for(sure, parties):
    result = sure.shares(parties, "party", period="century", adjust_for="year")
    assert "where 'year' is 1900–1999" in " ".join(result.notes)


def test_a_column_to_group_by_may_adjust_the_others(sure, parties):
    result = sure.shares(parties, ["party", "year"], adjust_for="year")
    assert result.table.documents.sum() == len(parties)
    assert not result.clearest("party") and result.clear_trends("year")


def test_groups_of_different_eras_are_warned_of_and_make_no_headline(sure, parties):
    result = sure.shares(parties, "party")
    (warning,) = (note for note in result.notes if isinstance(note, Caution))
    assert "hardly overlap in 'year'" in warning and warning.endswith('adjust_for="year".')
    assert {frozenset((found.group, found.versus)) for found in result.clearest("party")} == {frozenset(("Mid", "New"))}
    two = sure.shares(parties[parties.party.isin(["Old", "New"])], "party")
    assert summarise(two, "party")[0].opening.startswith("By party, whose groups hardly overlap in time, 3 of")
    mixed = parties.assign(party=np.random.default_rng(0).integers(30, size=len(parties)))[::15]
    assert not sure.shares(mixed, "party").apart["party"]


@given(arrays(int, array_shapes(min_dims=2, max_dims=2, max_side=6), elements=st.sampled_from([0, 0, 1, 30, 400])))
def test_the_tables_groups_have_a_stratum_in_common(documents):
    groups = choose_common_groups(documents, documents.any(1))
    assert not groups or (len(set(groups)) == len(groups) > 1 and documents[groups].all(0).any())
    if len(documents) > 1 and (documents >= 30).all():
        assert len(groups) == len(documents)


def test_rows_without_a_weight_are_left_out(sure, survey):
    frame = survey.assign(
        weight=np.select([survey.region == 0, survey.town == 1], ["NA", "0"], survey.weight.astype(str))
    )
    found = sure.shares(frame, "region", weights="weight", adjust_for="party", batches=3)
    kept = survey[(survey.region > 0) & (survey.town != 1)]
    expected = sure.shares(kept, "region", weights="weight", adjust_for="party")
    assert found.table.documents.tolist() == expected.table.documents.tolist()
    assert found.table.low == pytest.approx(expected.table.low, abs=1e-4)
    assert f"Left out {(survey.region == 0).sum():,} documents with no weight in 'weight'." in found.notes


@pytest.mark.parametrize(
    ("weight", "options", "message"),
    [
        (["1", "-9"], {"weights": "weight"}, "'-9' in row 2.* cannot be negative"),
        (["1", "heavy"], {"weights": "weight"}, "'heavy' in row 2.* not a number"),
        (["0", ""], {"weights": "weight"}, "no weight above 0"),
        (["1", "1"], {"weights": "wait"}, "no column 'wait' to weigh by"),
        (["1", "1"], {"weights": [1, 1]}, "must be the name of a column"),
        (["1", "1"], {"adjust_for": "age"}, "no column 'age' to adjust for"),
        (["1", "1"], {"adjust_for": "Team"}, "equal values of that same column"),
        (["1", "1"], {"adjust_for": "weight", "period": "year"}, "'team' holds none"),
        (["1", "2"], {"adjust_for": "weight"}, "No two groups of 'team' overlap enough in 'weight'"),
    ],
)
def test_refusals(sure, weight, options, message):
    frame = pandas.DataFrame({"label": [0, 1] * 20, "team": ["a", "b"] * 20, "weight": weight * 20})
    with pytest.raises(PureTopicsError, match=message):
        sure.shares(frame, "team", **options)


@pytest.mark.parametrize("unit", ["passages", "sentences"])
def test_passages_and_sentences_are_weighted_and_adjusted(tickets, unit):
    """A weight of 3 is three copies, and the desks differ only in their teams."""
    model = PureTopicModel(3, **{unit: True}).fit(tickets.text)
    is_north = (tickets.groupby("team").cumcount() % 4 == 0) == (tickets.team == "billing")
    frame = tickets.assign(desk=np.where(is_north, "north", "south"), weight=1 + 2 * (tickets.team == "login"))
    copied = frame.loc[frame.index.repeat(frame.weight)].drop(columns="id").reset_index(drop=True)
    weighted = model.shares(frame, "desk", weights="weight")
    assert weighted.share.tolist() == pytest.approx(model.shares(copied, "desk").share.tolist(), abs=0.002)
    assert model.shares(frame, "desk", differences=True).difference.abs().max() > 0.3
    assert model.shares(frame, "desk", adjust_for="team", differences=True).difference.abs().max() < 0.03


@pytest.mark.parametrize("order", [1, -1])
def test_where_no_difference_is_clear_the_nearest_is_told_with_what_it_may_be(sure, order):
    labels = np.repeat([0, 1, 2, 0, 1, 2], [40, 30, 30, 50, 25, 25])
    frame = pandas.DataFrame({"label": labels, "team": np.repeat(["Ants", "Bees"][::order], 100)})
    (paragraph,) = summarise(sure.shares(frame, "team"), "team")
    more, fewer = ["Bees", "Ants"][::order]
    told = re.search(
        rf"\(topic 0\) is 50.0% of {more} but 40.0% of {fewer}: a gap of (\S+) to (\S+) points", paragraph.opening
    )
    assert "no difference is larger than chance" in paragraph.opening and not paragraph.findings
    assert -8 < float(told[1]) < -5 and 25 < float(told[2]) < 28


def test_strata_of_two_documents_have_the_error_that_allows_for_leverage(sure):
    """The weights are unequal, or the binomial variance, which is the least that is allowed, would be right too."""
    frame = pandas.DataFrame({"party": ["a", "b"] * 300, "pair_id": np.arange(600) // 2, "w": [1, 1, 5, 5] * 150})
    frame["label"] = sure.draw(np.full(600, 0.4), np.random.default_rng(0))
    found = sure.shares(frame, "party", adjust_for="pair_id", weights="w").differences[0]
    expected = wls("y ~ party + C(pair_id)", frame.assign(y=1.0 * (frame.label == 0)), weights=frame.w).fit(
        cov_type="HC2"
    )
    assert (found.high - found.low) / 2 / -ndtri(0.025 / 3) == pytest.approx(expected.bse["party[T.b]"], rel=0.04)


@pytest.mark.parametrize(("size", "needed"), [(50, 10), (400, 40), (5000, 100)])
def test_a_tenth_of_the_smaller_group_must_be_matched(size, needed):
    totals = np.array([size, 9000])
    assert [overlap_enough(np.array([[n], [9000]]), totals) for n in (needed - 1, needed)] == [False, True]
