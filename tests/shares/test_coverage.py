"""On planted corpora, intervals hold the truth as often as they say, and are no wider than that takes."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix
from scipy.special import ndtri

from puretopics.documents.documents import Documents
from puretopics.ingest.records import Batch
from puretopics.ingest.text import TextOptions
from puretopics.options import FitOptions
from puretopics.pipeline.job import Job
from puretopics.shares import estimate_overall_shares, estimate_shares, settling, topic_errors
from puretopics.shares.evidence import Evidence, are_of_the_fit, score_documents
from puretopics.taxonomy import edits
from puretopics.taxonomy.splitting import split
from puretopics.workspace.learning import learn

EVEN = np.array([0.5, 0.3, 0.2])
OPPOSED = np.array([[0.7, 0.2, 0.1], [0.1, 0.3, 0.6]])


class World:
    """Planted topics, from which documents are drawn."""

    def __init__(self, seed, words=200, concentration=0.1, length=20):
        self.random = np.random.default_rng(seed)
        self.topics = self.random.dirichlet(np.full(words, concentration), 3)
        self.length = length

    def draw(self, weights, **columns):
        """A document for each row of weights."""
        labels = (self.random.random((len(weights), 1)) > weights.cumsum(1)[:, :-1]).sum(1)
        words = np.empty((len(labels), self.length), int)
        for label, topic in enumerate(self.topics):
            words[labels == label] = self.random.choice(len(topic), words[labels == label].shape, p=topic)
        rows = np.repeat(np.arange(len(labels)), self.length)
        shape = len(labels), self.topics.shape[1]
        counts = csr_matrix((np.ones(words.size, np.float32), (rows, words.ravel())), shape)
        metadata = {name: list(map(str, values)) for name, values in columns.items()}
        return Batch(list(map(str, range(len(labels)))), counts=counts, metadata=metadata)

    def draw_groups(self, weights, size):
        groups = np.arange(size * len(weights)) % len(weights)
        return self.draw(weights[groups], group=groups)

    def match(self, model):
        """The planted topic of each fitted one."""
        likeness = np.sqrt(model.topic_word) @ np.sqrt(self.topics[:, list(map(int, model.words))]).T
        return linear_sum_assignment(-likeness)[1]


def fit(batch, k=3):
    return learn(Job(batch.counts, jobs=1), TextOptions(), FitOptions(k, "exact"))


def shares_of(model, batch, **options):
    return estimate_shares(Documents.of(model, [batch], 1), "group", **options)


def standardise(table, truth):
    """Each error, as a part of its interval's reach on that side. A right interval gives a normal over 1.96."""
    reach = np.where(truth > table.share, table.high - table.share, table.share - table.low)
    return (table.share - truth) / reach


def assert_calibrated(errors, slack=0.15):
    errors = np.ravel(errors)
    assert np.mean(np.abs(errors) <= 1) == pytest.approx(0.95, abs=slack / 4)
    assert 1.96 * np.sqrt(np.mean(errors**2)) == pytest.approx(1, abs=slack)


@pytest.fixture(scope="module")
def clear():
    """Topics that are easy to tell apart, and their model."""
    world = World(0)
    model = fit(world.draw_groups(EVEN[None], 3000))
    world.topics = world.topics[world.match(model)]
    return world, model


@pytest.fixture
def world(clear):
    clear[0].random = np.random.default_rng(1)
    return clear[0]


@pytest.fixture
def model(clear):
    return clear[1]


@pytest.mark.parametrize("size", [20, 100])
def test_shares_of_independent_documents(world, model, size):
    weights = world.random.dirichlet([4, 4, 4], 300)
    assert_calibrated(standardise(shares_of(model, world.draw_groups(weights, size)).table, weights))


def test_documents_that_are_hard_to_place_widen_the_intervals():
    world = World(0, words=50, concentration=2, length=6)
    model = fit(world.draw_groups(OPPOSED, 20_000))
    weights = world.random.dirichlet([9, 9, 9], 150)
    table = shares_of(model, world.draw_groups(weights, 200)).table
    assert_calibrated(standardise(table, weights[:, world.match(model)]))
    assert np.mean(table.high - table.low) > 1.15 * 2 * 1.96 * np.sqrt(2 / 9 / 200)


@pytest.mark.parametrize(("sizes", "likeness"), [([8] * 25, 4), ([60] * 3, 20), ([150, *[3] * 20], 20)])
def test_shares_of_clusters(world, model, sizes, likeness):
    """Many small clusters a group, a few large ones, and one that outweighs the rest."""
    authors = np.repeat(np.arange(100 * len(sizes)), sizes * 100)
    own = world.random.dirichlet(likeness * EVEN, 100 * len(sizes))
    batch = world.draw(own[authors], group=authors // len(sizes), author=authors)
    clustered, plain = (shares_of(model, batch, cluster_column=column).table for column in ("author", None))
    assert np.mean(np.abs(standardise(clustered, EVEN)) <= 1) > 0.92
    assert np.mean(np.abs(standardise(plain, EVEN)) <= 1) < 0.85
    if len(sizes) == 25:
        assert_calibrated(standardise(clustered, EVEN))


@pytest.fixture(scope="module")
def overlapping():
    """The shares of small fits' own documents, where the topics' errors are much of the whole, and the truth."""
    found = []
    for seed in range(30):
        world = World(seed, words=150, concentration=0.8, length=6)
        batch = world.draw_groups(OPPOSED, 750)
        model = fit(batch)
        found.append((shares_of(model, batch), OPPOSED[:, world.match(model)]))
    return found


def test_intervals_allow_for_the_topics_own_errors(overlapping):
    assert_calibrated([standardise(shares.table, truth) for shares, truth in overlapping], slack=0.2)


def test_the_fits_own_documents_are_placed_no_more_surely_than_new_ones():
    """If their own words counted for their topics, every group would be pulled to the average."""
    world = World(0, words=600, concentration=0.8, length=10)
    own = world.draw_groups(OPPOSED, 750)
    model = fit(own)
    doubts = []
    for batch, is_own in ((own, True), (world.draw_groups(OPPOSED, 3000), False)):
        documents = Documents.of(model, [batch])
        assert are_of_the_fit(documents) == is_own
        (likelihoods,) = score_documents(documents).likelihoods()
        doubts.append(np.mean(1 - 1 / likelihoods.sum(1)))
    assert doubts[0] == pytest.approx(doubts[1], rel=0.3)
    assert not are_of_the_fit(Documents.of(model, [own.take(np.arange(500))]))


def test_errors_feed_back_where_topics_overlap_much(monkeypatch):
    world = World(0, words=100, concentration=2, length=6)
    batch = world.draw_groups(OPPOSED, 2500)
    model = fit(batch)
    table = shares_of(model, batch).table
    monkeypatch.setattr(topic_errors, "_FEEDBACK_TERMS", 0)
    without = shares_of(model, batch).table
    assert 1.02 < np.mean(table.high - table.low) / np.mean(without.high - without.low) < 1.5


def test_topics_that_overlap_much_are_settled_and_their_move_widens_the_intervals(monkeypatch):
    world = World(0, words=150, concentration=2, length=4)
    batch = world.draw_groups(OPPOSED, 2500)
    model = fit(batch)
    truth = world.topics[world.match(model)][:, list(map(int, model.words))]
    settled = score_documents(Documents.of(model, [batch])).evidence
    distances = [
        np.abs(source.smoothed / source.sizes[:, None] - truth).sum()
        for source in (settled.source, Evidence(model).source)
    ]
    assert distances[0] < distances[1]
    assert score_documents(Documents.of(edits.drop(model, "0"), [batch])).evidence.unsettled is None
    table = shares_of(model, batch).table
    monkeypatch.setattr(settling, "_MOST_ENTRIES", 0)
    without = shares_of(model, batch).table
    assert 1.02 < np.mean(table.high - table.low) / np.mean(without.high - without.low) < 2


def test_adjusted_and_weighted_shares_of_documents_that_are_hard_to_place():
    """Each group is mostly in one stratum, whose topics are unlike the other's."""
    world = World(0, words=50, concentration=2, length=6)
    model = fit(world.draw_groups(OPPOSED, 20_000))
    errors = []
    for _ in range(50):
        group = np.arange(1500) % 2
        stratum = (world.random.random(1500) < 0.2 + 0.6 * group).astype(int)
        weight = world.random.lognormal(0, 0.5, 1500)
        batch = world.draw(OPPOSED[stratum], group=group, stratum=stratum, weight=weight)
        masses = np.bincount(2 * group + stratum, weight).reshape(2, 2)
        truth = np.average(OPPOSED, 0, 1 / (1 / masses).sum(0))[world.match(model)]
        errors.append(standardise(shares_of(model, batch, adjust_for="stratum", weights="weight").table, truth))
    assert_calibrated(errors)


def test_groups_that_do_not_differ_are_seldom_said_to(world, model):
    results = [shares_of(model, world.draw_groups(np.tile(EVEN, (4, 1)), 60)) for _ in range(60)]
    assert sum(any(found.clear for found in result.differences) for result in results) <= 6
    assert sum(any(found.p_value < 0.5 for found in result.differences) for result in results) in range(8, 32)
    assert all(found.p_value >= 0.05 for result in results for found in result.differences if not found.clear)


def standardise_differences(results, truth=0):
    """As `standardise`, for two groups and three topics: the limits are 2.39 standard errors away."""
    found = [found for result in results for found in result.differences]
    return [(gap.difference - truth) / (gap.high - gap.low) * 2 * 2.394 / 1.96 for gap in found]


def test_differences_within_clusters_are_known_more_closely(world, model):
    """Every author writes in both groups, so the authors' own leanings cancel."""
    authors = np.arange(1200) // 20
    results = []
    for _ in range(40):
        own = world.random.dirichlet(2 * EVEN, 60)
        batch = world.draw(own[authors], group=np.arange(1200) % 2, author=authors)
        results.append(shares_of(model, batch, cluster_column="author"))
    assert_calibrated(standardise_differences(results), slack=0.2)


def test_an_error_in_the_topics_cancels_between_groups_that_are_alike():
    world = World(0, words=150, concentration=0.8, length=6)
    model = fit(world.draw_groups(OPPOSED, 400))
    results = [shares_of(model, world.draw_groups(np.tile(EVEN, (2, 1)), 3000)) for _ in range(20)]
    assert_calibrated(standardise_differences(results), slack=0.3)


def test_a_sample_of_the_doubtful_gives_the_same_intervals_with_any_number_of_jobs(monkeypatch):
    world = World(0, words=150, concentration=0.8, length=6)
    model = fit(world.draw_groups(OPPOSED, 400))
    batch = world.draw_groups(OPPOSED, 6000)
    whole = shares_of(model, batch).table
    monkeypatch.setattr(topic_errors, "_FEW_ENTRIES", 0)
    monkeypatch.setattr(topic_errors, "_CHUNK", 5000)
    batches = [batch.take(rows) for rows in np.split(np.arange(12_000), 6)]
    alone, shared = (estimate_shares(Documents.of(model, batches, jobs), "group").table for jobs in (1, 3))
    assert np.array_equal([alone.share, alone.low, alone.high], [shared.share, shared.low, shared.high])
    assert alone.high - alone.low == pytest.approx(whole.high - whole.low, rel=0.15)
    assert alone.high - alone.low != pytest.approx(whole.high - whole.low, rel=1e-3)


def test_the_parts_of_a_split_topic_have_their_own_shares():
    world = World(0, concentration=0.5, length=12)
    batch = world.draw_groups(OPPOSED, 2000)
    merged = edits.merge(fit(batch), ["0", "1"])
    before = shares_of(merged, batch)
    model = split(Documents.of(merged, [batch]), "0", 2)
    after = shares_of(model, batch)
    assert np.abs(standardise(after.table, OPPOSED[:, world.match(model)])).max() < 1.5
    assert after.table.share[:, after.topics.index(2)] == pytest.approx(before.table.share[:, 1], abs=0.005)


def test_overall_shares_are_those_of_the_documents_given(world, model):
    batch = world.draw_groups(OPPOSED[1:], 3000)
    overall = estimate_overall_shares(Documents.of(model, [batch]))
    assert overall == pytest.approx(OPPOSED[1], abs=0.03)
    assert overall == pytest.approx(shares_of(model, batch).table.share[0], abs=1e-6)
    empty = replace(batch, counts=csr_matrix(batch.counts.shape))
    assert not estimate_overall_shares(Documents.of(model, [empty])).any()


def test_the_topics_errors_reach_adjusted_shares_and_slopes():
    """With a small fit and many new documents, they are most of the error."""
    world = World(0, words=50, concentration=2, length=6)
    model = fit(world.draw_groups(OPPOSED, 400))
    step = np.arange(30_000) % 3
    weights = np.array([OPPOSED[0], OPPOSED.mean(0), OPPOSED[1]])[step]
    batch = world.draw(weights, group=2000 + step, same=np.zeros(len(step), int))
    plain = shares_of(model, batch)
    adjusted = shares_of(model, batch, adjust_for="same").table
    assert adjusted.high - adjusted.low == pytest.approx(plain.table.high - plain.table.low, rel=0.02)
    ends = [found for found in plain.differences if (found.versus, found.group) == ("2000", "2002")]
    of_ends = [(found.high - found.low) / -ndtri(0.025 / len(plain.differences)) for found in ends]
    assert [2 * (trend.high - trend.low) / 1.96 for trend in plain.trends] == pytest.approx(of_ends, rel=0.1)


def test_the_distance_that_settling_moves_the_topics_is_an_error_of_its_own():
    world = World(0, words=150, concentration=2, length=4)
    batch = world.draw_groups(OPPOSED, 2500)
    documents = Documents.of(fit(batch), [batch])
    table = estimate_shares(documents, "group").table
    documents.remember(score_documents).evidence.unsettled *= 0
    without = estimate_shares(documents, "group").table
    assert np.mean(table.high - table.low) > 1.01 * np.mean(without.high - without.low)
