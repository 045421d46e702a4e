"""The mathematics, on planted answers and codes."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_matrix
from scipy.stats import binomtest
from sklearn.metrics import cohen_kappa_score, precision_recall_fscore_support

from puretopics.audit.census import Census
from puretopics.audit.coding import Coding
from puretopics.audit.estimates import Z95, Spread, estimate_coded_shares
from puretopics.audit.prediction import fit_prediction
from puretopics.audit.results import Audit
from puretopics.model.top_words import wilson_interval


@pytest.fixture(scope="module")
def census_of(ticket_model):
    """A census in which the model gives these answers: 0, 1 or 2, or -1 for no topic."""

    def make(answers):
        found = csr_matrix(np.eye(4)[answers])
        return Census(ticket_model._model, np.arange(len(answers)), found, np.zeros(len(answers), bool), found[:0], 0)

    return make


def plant(random, size, right):
    """True categories, of which the fourth is rare and has no topic; and answers that err towards topic 0."""
    truth = random.choice(4, size, p=[0.2, 0.45, 0.3, 0.05])
    return truth, np.where((random.random(size) < right) & (truth < 3), truth, 0)


def codes_of(truth, places):
    return {int(place): ("rare",) if truth[place] == 3 else (int(truth[place]),) for place in places}


@pytest.mark.parametrize(("size", "right", "widest"), [(4000, 0.97, 0.7), (4000, 0.5, 0.95), (400, 0.8, 0.5)])
def test_intervals_cover_and_are_narrower_than_the_samples_own(census_of, size, right, widest):
    random = np.random.default_rng(0)
    truth, answers = plant(random, size, right)
    shares = np.bincount(truth) / size
    census = census_of(answers)
    covered = []
    widths = []
    for _ in range(100):
        sample = random.choice(size, 300, replace=False)
        found = estimate_coded_shares(Coding.of(census, codes_of(truth, sample)), np.zeros(size, int), 1)
        low, high = wilson_interval(np.bincount(truth[sample]) / 300, 300)
        covered.append((found.low <= shares) & (shares <= found.high))
        widths.append((found.high - found.low).sum() / (high - low).sum())
    assert 0.92 <= np.mean(covered) <= 0.99
    assert np.mean(widths) < widest


def test_a_groups_own_errors_correct_its_shares(census_of):
    random = np.random.default_rng(0)
    truth, answers = map(np.concatenate, zip(plant(random, 2000, 0.95), plant(random, 2000, 0.4), strict=True))
    groups = np.repeat([0, 1], 2000)
    shares = np.array([np.bincount(truth[groups == group]) / 2000 for group in (0, 1)])
    census = census_of(answers)
    samples = (codes_of(truth, random.choice(4000, 300, replace=False)) for _ in range(100))
    found = [estimate_coded_shares(Coding.of(census, codes), groups, 2) for codes in samples]
    assert 0.92 <= np.mean([(one.low <= shares) & (shares <= one.high) for one in found]) <= 0.99
    assert np.abs(np.mean([one.shares for one in found], axis=0) - shares).max() < 0.03


def test_nothing_is_claimed_of_a_group_with_no_coded_document(census_of):
    truth, answers = plant(np.random.default_rng(0), 600, 0.9)
    coding = Coding.of(census_of(answers), codes_of(truth, range(300)))
    found = estimate_coded_shares(coding, np.repeat([0, 1], 300), 2)
    assert found.low[0] == pytest.approx(np.bincount(truth[:300]) / 300) == found.high[0]
    assert (found.low[1] == 0).all() and (found.high[1] == 1).all()


def test_a_sample_without_errors_still_allows_for_some(census_of):
    answers = np.arange(3000) % 3
    found = Audit.of(census_of(answers), codes_of(answers, range(300)))
    assert found.share == pytest.approx(1 / 3)
    assert (found.high - found.low > 0.01).all()


def test_with_no_prediction_the_limits_are_wilsons():
    share = np.array([0, 10, 50]) / 50
    residuals = (np.arange(50)[:, None] < 50 * share) - share
    spread = Spread(share, 50, (residuals**2).sum(0), (residuals**3).sum(0), 50, plain_part=0)
    low, high = spread.find_limits(Z95)
    expected = [binomtest(hits, 50).proportion_ci(method="wilson") for hits in (0, 10, 50)]
    assert np.c_[low, high] == pytest.approx(np.array(expected))


def test_a_category_that_spans_topics_is_predicted_from_them():
    found = np.eye(4)[np.arange(200) % 4]
    coded = np.c_[found[:, :3].sum(1), found[:, 3]]
    prediction = fit_prediction(found, coded, np.zeros((4, 2)))
    assert prediction.predict(np.eye(4))[:, 0] == pytest.approx([1, 1, 1, 0], abs=0.02)


def test_the_figures_of_agreement_are_scikit_learns(census_of):
    random = np.random.default_rng(0)
    truth, answers = plant(random, 500, 0.7)
    answers[:30] = -1
    found = Audit.of(census_of(answers), codes_of(truth, range(200)))
    precision, recall, *_ = precision_recall_fscore_support(
        truth[:200], answers[:200], labels=range(4), zero_division=np.nan
    )
    assert found.summary.accuracy == np.mean(truth[:200] == answers[:200])
    assert found.summary.kappa == pytest.approx(cohen_kappa_score(truth[:200], answers[:200]))
    assert found.agreement.precision.value == pytest.approx(precision, nan_ok=True)
    assert found.agreement.recall.value == pytest.approx(recall)
    coded, answered, documents = found.agreement.confusions[0]
    assert (coded.topic, answered.topic, documents) == (1, 0, np.sum((truth == 1)[:200] & (answers == 0)[:200]))
    assert sum(confusion.documents for confusion in found.agreement.confusions) == 200 - found.summary.agreed


def test_a_sample_that_is_not_random_is_pointed_out(census_of):
    answers = np.repeat([0, 1, 2], 300)
    census = census_of(answers)
    assert "random" in " ".join(Audit.of(census, codes_of(answers, range(100))).notes)
    assert Audit.of(census, codes_of(answers, census.draw(100, 0, print))).notes == []


def test_every_document_is_as_likely_to_be_drawn(census_of):
    census = replace(census_of(np.zeros(20, int)), taught=np.arange(20) < 4)
    drawn = np.bincount([place for seed in range(800) for place in census.draw(4, seed, len)])
    assert not drawn[:4].any() and np.abs(drawn[4:] - 200).max() < 45
    assert census.draw(8, 0, len)[:4] == census.draw(4, 0, len)


CODE = st.sampled_from([None, None, (), (0,), (1,), (2,), ("new",)])


@given(rows=st.lists(st.tuples(st.integers(-1, 2), CODE, st.integers(0, 2)), max_size=40))
def test_any_sample_gives_shares_that_add_up_and_lie_within_what_is_possible(census_of, rows):
    answers, cells, groups = zip((0, (1,), 0), *rows, strict=True)
    groups = np.unique(groups, return_inverse=True)[1]
    codes = {place: cell for place, cell in enumerate(cells) if cell is not None}
    coding = Coding.of(census_of(np.array(answers)), codes)
    found = estimate_coded_shares(coding, groups, groups.max() + 1)
    members = np.eye(groups.max() + 1)[groups].T / np.bincount(groups)[:, None]
    least = members @ coding.known.toarray()
    most = least + 1 - least.sum(1, keepdims=True)
    assert found.shares.sum(1) == pytest.approx(1)
    assert (np.diff([least, found.low, found.shares, found.high, most], axis=0) > -1e-9).all()
