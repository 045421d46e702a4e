"""The figures beside those of pandas and statsmodels, and the coverage of the intervals."""

import numpy as np
import pandas
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_matrix
from scipy.stats import skew
from scipy.stats import t as student
from statsmodels.stats.proportion import proportion_confint

from puretopics import PureTopicModel, PureTopicsWarning
from puretopics.drivers import intervals
from puretopics.drivers.intervals import measure_errors
from puretopics.drivers.regression import Observations, regress
from puretopics.planted import simulate


def measure(topics, scores, weights=None, clusters=None, *, bounds=None, from_overall=True, n_blocks=1):
    rows = Observations(
        csr_matrix(topics, dtype=float),
        np.asarray(scores, float),
        np.ones(len(scores)) if weights is None else weights,
        np.arange(len(scores)) if clusters is None else clusters,
    )
    blocks = [rows.take(part) for part in np.array_split(np.arange(len(scores)), n_blocks)]
    return measure_errors(blocks, regress(blocks, from_overall=from_overall), bounds, is_clustered=clusters is not None)


@pytest.mark.parametrize("weights", [None, "weight"])
def test_a_pivot_table_gives_the_same_means(ticket_model, rated, weights):
    table = ticket_model.drivers(rated, "rating", weights=weights)
    assert table["impact"].is_monotonic_increasing and table["impact"].sum() == pytest.approx(0)
    topics = ticket_model.predict(rated)
    weight = rated["weight"] if weights else pandas.Series(1, rated.index)
    overall = np.average(rated["rating"], weights=weight)
    for row in table.itertuples():
        own = topics == row.topic
        mean = np.average(rated["rating"][own], weights=weight[own])
        share = weight[own].sum() / weight.sum()
        expected = (own.sum(), share, mean, mean - overall, share * (mean - overall))
        assert (row.documents, row.share, row.mean, row.difference, row.impact) == pytest.approx(expected)
        assert row.low < row.mean < row.high and row.impact_low < row.impact < row.impact_high
    assert set(rated["team"][topics == table["topic"][0]]) == {"shipping"} and table["clear"][0]


def test_clusters_and_weights_give_the_intervals_of_statsmodels(ticket_model, rated):
    table = ticket_model.drivers(rated, "hours", weights="weight", cluster_column="agent").sort_values("topic")
    fit = sm.WLS(rated["hours"], np.eye(3)[ticket_model.predict(rated)], rated["weight"])
    theirs = fit.fit(cov_type="cluster", cov_kwds={"groups": rated["agent"]}, use_t=True)
    assert table["mean"].to_numpy() == pytest.approx(theirs.params)
    widths = (table["high"] - table["low"]).to_numpy() / np.diff(theirs.conf_int()).ravel()
    assert ((widths > 0.98) & (widths < 1.35)).all()  # Ours have each topic's own degrees of freedom.
    unclustered = ticket_model.drivers(rated, "hours", weights="weight").sort_values("topic")
    assert (table["high"] - table["low"]).sum() > 1.1 * (unclustered["high"] - unclustered["low"]).sum()


@pytest.mark.parametrize("is_clustered", [False, True])
def test_themes_have_the_coefficients_and_errors_of_statsmodels(is_clustered, monkeypatch):
    monkeypatch.setattr(intervals, "_AT_ONCE", 1000)
    random = np.random.default_rng(0)
    clusters = random.integers(0, 600, 6000)
    themes = (random.normal(size=(6000, 4)) + random.normal(size=(600, 1))[clusters] > 0.8).astype(float)
    weights = random.uniform(0.5, 2, 6000)
    scores = (
        themes @ [-1, 0, 0.5, 2] + random.normal(size=600)[clusters] + random.normal(size=6000) * (1 + themes[:, 0])
    )
    errors = measure(themes, scores, weights, clusters if is_clustered else None, from_overall=False, n_blocks=3)
    robust = {"cov_type": "cluster", "cov_kwds": {"groups": clusters}} if is_clustered else {"cov_type": "HC1"}
    theirs = sm.WLS(scores, sm.add_constant(themes), weights).fit(**robust)
    assert errors.fit.differences == pytest.approx(theirs.params[1:])
    assert np.sqrt(errors.differences.variance) == pytest.approx(theirs.bse[1:], rel=0.003)


@pytest.mark.parametrize("from_overall", [True, False])
def test_an_influence_is_what_more_weight_on_a_document_does(from_overall):
    random = np.random.default_rng(0)
    topics = random.dirichlet(np.ones(4), 50) if from_overall else random.random((50, 4)) < 0.4
    rows = Observations(csr_matrix(topics, dtype=float), random.normal(size=50), random.uniform(1, 2, 50), np.zeros(50))
    fit = regress([rows], from_overall=from_overall)
    nudged = regress([rows._replace(weights=rows.weights * np.r_[1 + 1e-6, np.ones(49)])], from_overall=from_overall)
    changes = [(getattr(nudged, name) - getattr(fit, name)) / 1e-6 for name in ("means", "differences", "impacts")]
    assert fit.find_influences(rows)[0, :3] == pytest.approx(np.array(changes), abs=1e-6)


def test_an_impact_is_as_sure_as_the_covariance_that_it_is():
    random = np.random.default_rng(0)
    topics = np.eye(3)[random.choice(3, 20_000, p=[0.1, 0.4, 0.5])]
    scores = topics @ [-4, 4, 0] + random.normal(size=20_000)
    limits = measure(topics, scores).limit_impacts()
    for topic, has_it in enumerate(topics.T):
        products = (has_it - has_it.mean()) * (scores - scores.mean())
        low, high = sm.OLS(products, np.ones(20_000)).fit().conf_int()[0]
        assert (limits.low[topic], limits.high[topic]) == pytest.approx((low, high), abs=0.05 * (high - low))


def test_simple_cases_have_the_usual_intervals():
    topics = np.eye(2)[np.arange(4000) % 2]
    yes = np.arange(4000) < 100
    assert np.array(measure(topics, yes, bounds=(0, 1)).limit_means())[:, 0] == pytest.approx(
        proportion_confint(50, 2000, method="wilson"), rel=1e-3
    )
    even = np.repeat([-3.0, -1, 0, 1, 3], 2)
    expected = student.interval(0.95, 4, scale=even[::2].std(ddof=1) / 5**0.5)
    assert np.array(measure(topics[:10], even).limit_means())[:, 0] == pytest.approx(expected)


@pytest.mark.parametrize("kind", ["rating", "duration", "yes", "clusters"])
def test_intervals_cover_in_small_topics(kind):
    random = np.random.default_rng(0)
    shares = np.array([0.4, 0.25, 0.15, 0.1, 0.05, 0.05])
    effects = np.array([0.2, -0.3, 0, 0.5, -0.8, 0.1])
    score, bounds = {
        "rating": (lambda feeling: np.clip(np.round(4 + feeling), 1, 5), (1, 5)),
        "duration": (np.exp, None),
        "yes": (lambda feeling: feeling > 1.4, (0, 1)),
        "clusters": (lambda feeling: feeling, None),
    }[kind]
    means = score(effects + random.normal(size=(200_000, 1))).mean(0)
    covered = []
    for _ in range(150):
        clusters = random.integers(0, 40, 300)
        labels = random.choice(6, 300, p=shares)
        noise = random.normal(size=300)
        if kind == "clusters":
            noise = 0.6 * noise + 0.8 * random.normal(size=40)[clusters]
        scores = score(effects[labels] + noise)
        errors = measure(np.eye(6)[labels], scores, clusters=clusters if kind == "clusters" else None, bounds=bounds)
        pairs = (errors.limit_means(), means), (errors.limit_impacts(), shares * (means - shares @ means))
        covered.append([np.mean((limits.low <= truth) & (truth <= limits.high)) for limits, truth in pairs])
    assert np.mean(covered, axis=0) == pytest.approx([0.953, 0.953], abs=0.03)


def test_a_score_that_goes_with_no_topic_seldom_gives_a_finding():
    random = np.random.default_rng(0)
    topics = np.eye(20)[random.integers(0, 20, 600)]
    found = [measure(topics, random.random(600) < 0.1, bounds=(0, 1)).find_clear().any() for _ in range(100)]
    assert np.mean(found) <= 0.07


def test_a_theme_is_not_blamed_for_its_company(theme_model, answers):
    has = {theme: answers["themes"].str.contains(theme) for theme in ("billing", "login", "shipping")}
    chosen = answers[(has["login"] == has["shipping"]) | (answers.index % 5 == 0)]
    score = 8 - 4 * has["shipping"][chosen.index] + np.random.default_rng(0).normal(0, 0.5, len(chosen))
    table = theme_model.drivers(chosen, score).set_index("topic")
    flags = theme_model.assign(chosen, wide=True).filter(like="has_topic").to_numpy(float)
    theirs = sm.OLS(score.to_numpy(), sm.add_constant(flags)).fit().params[1:]
    assert table["impact"].sort_index().to_numpy() == pytest.approx(flags.mean(0) * theirs)
    login, shipping = theme_model.predict(["password token reset", "parcel courier delayed"])
    assert table["high"][login] < score.mean() and not table["clear"][login] and abs(table["impact"][login]) < 0.05
    assert table["difference"][shipping] == pytest.approx(-4, abs=0.2)


def test_answers_with_one_theme_each_are_compared_with_the_overall_mean(theme_model, answers):
    single = answers[~answers["themes"].str.contains(";")]
    score = single["themes"].map({"billing": 1.5, "login": 3, "shipping": 4})
    table = theme_model.drivers(single, score)
    assert table["difference"].to_numpy() == pytest.approx(np.array([1.5, 3, 4]) - score.mean(), abs=0.05)
    assert table["impact"].sum() == pytest.approx(0) and table["impact_low"].notna().all()


def test_themes_that_cannot_be_told_apart_have_no_interval(theme_model):
    texts = ["The invoice refund was overdue. The parcel courier was delayed.", "Nobody cares at all about it"] * 15
    texts += ["The password token expired."] * 10
    with pytest.warns(PureTopicsWarning, match="apart from the others"):
        table = theme_model.drivers(texts, [1, 5] * 15 + [4, 5] * 5)
    assert table["impact"][:2].tolist() == pytest.approx([-4 * 15 / 40 / 2] * 2)
    assert table["impact_low"].isna().tolist() == [True, True, False] and not table["clear"][:2].any()


def test_passages_count_by_their_proportions(tickets):
    random = np.random.default_rng(0)
    texts = {team: rows["text"].to_numpy() for team, rows in tickets.groupby("team")}
    teams = random.choice(list(texts), (60, 3))
    documents = ["\n\n".join(" ".join(random.choice(texts[team], 4)) for team in own) for own in teams]
    model = PureTopicModel(3, passages=True, keep_repeats=True, n_jobs=1).fit(documents)
    score = 10 - 6 * (teams == "shipping").mean(1) + random.normal(0, 0.2, 60)
    table = model.drivers(documents, score)
    proportions = model.transform(documents)[:, table["topic"]]
    theirs = sm.OLS(score, proportions).fit().params
    assert table["difference"].to_numpy() == pytest.approx(theirs - score.mean(), abs=1e-3)
    assert table["mean"].to_numpy() == pytest.approx(score @ proportions / proportions.sum(0), abs=1e-3)
    assert theirs[0] == pytest.approx(4, abs=0.3) and table["documents"][0] == (teams == "shipping").any(1).sum()
    mixed = np.flatnonzero((teams == "shipping").sum(1) < 2)
    with pytest.warns(PureTopicsWarning, match="beyond any that was seen"):
        model.drivers([documents[place] for place in mixed], score[mixed])


def test_intervals_reach_past_misfiled_documents():
    planted = simulate(2, 100, 4000, 5, concentration=1)
    model = PureTopicModel(2, mode="exact", n_jobs=1).fit(planted.counts)
    table = model.drivers(planted.counts, 10 * planted.labels + np.random.default_rng(0).normal(size=4000))
    assert table["mean"][0] > 0.5 and table["mean"][1] < 9.5
    assert table["low"][0] < 0.2 and table["high"][1] > 9.8


@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(1, 5), st.sampled_from([0.1, 1, 7])), min_size=1), st.booleans()
)
def test_any_few_scores_give_ordered_limits_and_impacts_that_add_to_nothing(rows, is_bounded):
    labels, scores, weights = map(np.array, zip(*rows, (0, 1, 1.0), (1, 5, 1.0), strict=True))
    errors = measure(np.eye(4)[labels], scores, weights, bounds=(1, 5) if is_bounded else None)
    fit = errors.fit
    assert fit.impacts.sum() == pytest.approx(0, abs=1e-9)
    for limits, figure in ((errors.limit_means(), fit.means), (errors.limit_impacts(), fit.impacts)):
        assert not (limits.low > figure + 1e-9).any() and not (limits.high < figure - 1e-9).any()
    has_several = np.bincount(labels, minlength=4) > 1
    assert ((errors.limit_means().high > errors.limit_means().low) == has_several).all()


def test_many_themes_in_few_answers_cost_their_degrees_of_freedom():
    random = np.random.default_rng(0)
    themes = (random.random((40, 10)) < 0.4).astype(float)
    scores = random.normal(size=40)
    found = measure(themes, scores, from_overall=False).differences
    uncorrected = sm.OLS(scores, sm.add_constant(themes)).fit(cov_type="HC0").bse[1:] ** 2
    assert found.variance == pytest.approx(uncorrected * found.units / (found.units - 1) * 40 / 30)


def test_the_skewness_is_that_of_scipy():
    scores = 50 * np.random.default_rng(0).lognormal(size=200)
    assert measure(np.eye(2)[np.arange(200) % 2], scores).fit.skewness == pytest.approx(skew(scores))


def test_intervals_hold_those_of_a_regression_on_the_chances():
    planted = simulate(2, 100, 4000, 3, concentration=1)
    model = PureTopicModel(2, mode="exact", n_jobs=1).fit(planted.counts)
    scores = np.random.default_rng(0).normal(size=4000)
    table = model.drivers(planted.counts, scores).sort_values("topic")
    low, high = sm.OLS(scores, model.transform(planted.counts)).fit().conf_int().T
    assert (table["low"] <= low).all() and (table["high"] >= high).all()
    assert (table["high"] - table["low"] < 1.5 * (high - low)).all()
