import numpy as np
import pytest
from scipy.sparse import csr_matrix, vstack
from sklearn.feature_extraction.text import TfidfTransformer

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning, simulate
from puretopics.documents.documents import Documents
from puretopics.ingest.records import Batch
from puretopics.trust.check import check
from puretopics.trust.purity import measure_purity


@pytest.fixture(scope="module")
def many():
    """Planted corpora with overlapping topics, each with its fit and the true topic of each fitted one."""
    corpora = [simulate(4, 200, 1500, 20, concentration=1, random_state=seed) for seed in range(120)]
    models = [PureTopicModel(4, n_jobs=1).fit(corpus.counts) for corpus in corpora]
    return [(c, m, np.argsort(c.score(m).matching)) for c, m in zip(corpora, models, strict=True)]


def test_p_values_of_pure_corpora_are_uniform(many):
    p_values = np.array([measure_purity(model._model, corpus.counts).p_value for corpus, model, _ in many])
    assert 0.01 <= np.mean(p_values < 0.05) <= 0.1
    assert 0.4 < p_values.mean() < 0.6


def test_intervals_cover_the_truth(many):
    weights, words = [], []
    for corpus, model, truths in many:
        table = model.topics()
        weights += list((table.low <= corpus.weights[truths]) & (corpus.weights[truths] <= table.high))
        table = model.topic_words()
        chances = corpus.topic_word[truths[table.topic], table.word.astype(int)]
        words += list((table.low <= chances) & (chances <= table.high))
    assert 0.9 <= np.mean(weights) <= 0.98 and 0.9 <= np.mean(words) <= 0.98


def test_probabilities_are_calibrated():
    corpus = simulate(4, 100, 30_000, 6, concentration=1)
    model = PureTopicModel(4).fit(corpus.counts)
    chances = model.transform(corpus.counts)
    right = np.argsort(corpus.score(model).matching)[chances.argmax(1)] == corpus.labels
    for low, high in ((0, 0.6), (0.6, 0.8), (0.8, 1)):
        at = (low < chances.max(1)) & (chances.max(1) <= high)
        assert right[at].mean() == pytest.approx(chances.max(1)[at].mean(), abs=0.03)


@pytest.mark.parametrize("mixing", [0.1, 1])
def test_mixed_corpora_are_rejected(mixing):
    counts = simulate(4, 300, 1500, mixing=mixing).counts
    result = PureTopicModel(4).fit(counts).check(counts)
    assert not result.pure and "mix topics" in result.verdict


def test_a_sound_model_has_no_findings():
    counts = simulate(5, 300, 3000).counts
    result = PureTopicModel(5).fit(counts).check(counts)
    assert (result.pure, result.splits, result.duplicates, result.misfits, result.empty) == (True, (), (), (), ())


@pytest.mark.parametrize("k", [1, 4])
def test_a_topic_that_is_really_two_is_named(k):
    corpus = simulate(k + 1, 300, 3000)
    model = PureTopicModel(k).fit(corpus.counts)
    topics = model.predict(corpus.counts)
    doubled = np.bincount([np.bincount(topics[corpus.labels == label]).argmax() for label in range(k + 1)]).argmax()
    result = model.check(corpus.counts)
    assert [split.topic for split in result.splits] == [doubled]
    assert f"Topic {doubled} is really two" in str(result)


def test_duplicates_are_named():
    corpus = simulate(3, 300, 6000)
    with pytest.warns(PureTopicsWarning):
        model = PureTopicModel(4).fit(corpus.counts)
    nearest = np.abs(model.topic_word_[:, None] - corpus.topic_word).sum(2).argmin(1)
    (pair,) = model.check(corpus.counts).duplicates
    assert nearest[pair.topics[0]] == nearest[pair.topics[1]]


def test_documents_that_fit_no_topic_are_named():
    strays = csr_matrix(np.random.default_rng(0).multinomial(30, np.full(300, 1 / 300), 5))
    counts = vstack([simulate(4, 300, 3000).counts, strays, csr_matrix((1, 300))])
    result = PureTopicModel(4, "exact").fit(counts).check(counts)
    assert sorted(misfit.position for misfit in result.misfits) == list(range(3000, 3005))
    assert result.empty == ("3006",)


def test_nothing_to_check(ticket_model):
    with pytest.raises(PureTopicsError, match="nothing can be checked"):
        ticket_model.check(["zebra crossing"])


def test_misfits_do_not_depend_on_the_other_documents(gensim_data):
    texts = (gensim_data / "lee_background.cor").read_text("utf-8").splitlines()
    model = PureTopicModel(8).fit(texts)
    whole, fewer, more = ({m.position for m in model.check(t).misfits} for t in (texts, texts[:-1], texts + texts[:1]))
    assert len(whole) > 10
    assert len(whole ^ fewer) <= 2 and len(whole ^ more) <= 2


def test_weights_in_place_of_counts_get_a_warning_and_no_verdict():
    weights = TfidfTransformer().fit_transform(simulate(3, 100, 500).counts)
    with pytest.warns(PureTopicsWarning, match="tf-idf"):
        model = PureTopicModel(3).fit(weights)
    result = model.check(weights)
    assert not result.pure and "no verdict" in result.verdict


def test_a_large_corpus_is_tested_on_a_sample_and_searched_whole(monkeypatch):
    strays = csr_matrix(np.random.default_rng(0).multinomial(30, np.full(300, 1 / 300), 5))
    counts = vstack([simulate(5, 300, 4000).counts, strays, csr_matrix((12, 300))], "csr")
    model = PureTopicModel(4, "exact").fit(counts)
    whole = model.check(counts)
    monkeypatch.setattr("puretopics.trust.survey.MOST_DOCUMENTS", 2000)
    monkeypatch.setattr("puretopics.storage.spool.BUDGET", 0)
    ids = [str(at + 1) for at in range(counts.shape[0])]
    batches = (Batch(ids[at : at + 333], counts=counts[at : at + 333]) for at in range(0, len(ids), 333))
    part = check(Documents.of(model._model, batches))
    assert whole.sampled == 0 and "sample" not in whole.verdict
    assert 1990 < part.sampled < 2010 and f"a sample of {part.sampled:,} of the 4,005" in part.verdict
    assert (part.misfits, part.empty, part.tested) == (whole.misfits, whole.empty, whole.tested)
    assert len(part.misfits) >= 3 and len(part.empty) == 12
    assert [split.topic for split in part.splits] == [split.topic for split in whole.splits] != []
