"""The number of topics where there is no sharp one."""

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from sklearn.metrics import normalized_mutual_info_score as nmi

from puretopics import PureTopicModel
from puretopics.pipeline.choose_k import TopicCountRule
from puretopics.pipeline.method import Method
from puretopics.pipeline.spectrum import Reduction, Spectrum
from puretopics.pipeline.topic_counts import BroadTopics
from puretopics.pipeline.two_views import TwoViews
from puretopics.reduction.directions import unit_rows
from puretopics.shards.local import LocalCorpus
from puretopics.snapshots.corpus_stats import CorpusStats


def requests(subjects, each, seed=0):
    """Short texts: three of a subject's five words, one of its department's, and two that say nothing."""
    random = np.random.default_rng(seed)
    labels = np.arange(subjects * each) % subjects
    documents = [
        [
            *(f"subject{label}word{n}" for n in random.choice(5, 3, replace=False)),
            f"department{label % 4}word{random.integers(3)}",
            *(f"filler{n}" for n in random.choice(60, 2, replace=False)),
        ]
        for label in labels
    ]
    return documents, labels


def news(subjects, each, stories=8, seed=0):
    """Loose texts, with more words of their subject than of their story within it."""
    random = np.random.default_rng(seed)
    labels = np.arange(subjects * each) % subjects
    story = labels * stories + random.integers(stories, size=len(labels))
    words = np.hstack(
        [
            random.integers(500, size=(len(labels), 8)),
            500 + 150 * labels[:, None] + random.integers(150, size=(len(labels), 6)),
            500 + 150 * subjects + 25 * story[:, None] + random.integers(25, size=(len(labels), 2)),
        ]
    )
    return [[f"word{n}" for n in row] for row in words], labels


def alerts(templates, each):
    random = np.random.default_rng(0)
    labels = np.arange(templates * each) % templates
    documents = [[*(f"alert{label}word{n}" for n in range(4)), f"host{random.integers(200)}"] for label in labels]
    return documents, labels


def fit(documents, embeddings=None, **options):
    return PureTopicModel(mode="robust", keep_repeats=True, **options).fit(documents, embeddings=embeddings)


def test_many_clear_subjects_get_many_topics():
    documents, labels = requests(40, 30)
    model = fit(documents)
    assert 36 <= model.n_topics_ <= 44
    assert nmi(labels, model.predict(documents)) > 0.95


def test_loose_stories_stay_within_their_broad_subjects():
    documents, labels = news(5, 300)
    model = fit(documents)
    assert model.n_topics_ == 5
    assert nmi(labels, model.predict(documents)) > 0.95


@pytest.mark.parametrize(("written", "subjects"), [(requests(16, 50), 16), (news(6, 130), 6)])
def test_alerts_do_not_hide_the_subjects_that_people_write_on(written, subjects):
    documents, labels = written
    model = fit(documents + alerts(3, 300)[0])
    assert subjects + 2 <= model.n_topics_ <= subjects + 5
    assert nmi(labels, model.predict(documents)) > 0.85


def test_a_few_even_subjects_are_not_cut_into_their_stories():
    documents, labels = news(3, 300, stories=4)
    assert nmi(labels, fit(documents).predict(documents)) > 0.95


def test_neither_the_seed_nor_the_sample_changes_k_much(articles):
    pieces, _ = articles(6, 20)
    assert len({fit(pieces, random_state=seed).n_topics_ for seed in range(3)}) == 1
    chosen = [fit(requests(14, each, seed=each)[0]).n_topics_ for each in (25, 50)]
    assert max(chosen) <= 1.15 * min(chosen)


def test_a_large_topic_of_unrelated_subjects_is_split(monkeypatch):
    monkeypatch.setattr(BroadTopics, "_choose", lambda *_: 2)
    documents, _ = news(6, 100)
    model = fit(documents)
    assert np.bincount(model.predict(documents)).max() <= 1.02 * len(documents) / 3
    assert model.choice_.candidates[0][0] == model.n_topics_
    assert f"k={model.n_topics_}." in model.choice_.reason
    assert fit(documents, n_topics=2).n_topics_ == 2


def test_a_large_topic_of_one_subject_stays_whole():
    documents, labels = news(5, 600, stories=1)
    kept = (labels == 0) | (np.arange(len(labels)) < 750)
    documents = [document for document, keep in zip(documents, kept, strict=True) if keep]
    assert nmi(labels[kept], fit(documents).predict(documents)) > 0.95


@pytest.mark.parametrize("reduction", [Reduction(), Reduction(sample_entries=1, sample_a_topic=15)])
def test_vectors_show_that_stories_are_clear_and_noise_does_not(reduction):
    """The second reduction starts from a sample, as in a large corpus."""
    random = np.random.default_rng(0)
    stories = np.arange(800) % 16
    columns = np.hstack(
        [
            random.integers(300, size=(800, 5)),
            300 + 60 * (stories % 4)[:, None] + random.integers(60, size=(800, 6)),
            540 + 30 * stories[:, None] + random.integers(30, size=(800, 2)),
        ]
    )
    counts = csr_matrix(np.array([np.bincount(row, minlength=1020) for row in columns], np.float32))
    noise = random.normal(size=(800, 64))

    def choose(vectors):
        method = Method(reduction=reduction)
        with LocalCorpus.of_counts(counts, vectors=unit_rows(vectors)) as corpus:
            spectrum = Spectrum(corpus, CorpusStats.of(corpus, 800), 0, reduction)
            return TopicCountRule(method).choose(spectrum, "robust", "given")[0].candidates[0][0]

    assert choose(noise) <= 6
    assert choose(random.normal(size=(16, 64))[stories] + 0.3 * noise) >= 10


def test_a_fit_gives_its_vectors_to_the_choice(monkeypatch):
    sources = []
    weigh = TwoViews.weigh
    monkeypatch.setattr(TwoViews, "weigh", lambda *given: sources.append(given[-1]) or weigh(*given))
    documents, labels = news(4, 40)
    fit(documents, np.eye(4)[labels])
    assert len(sources) >= 2, "once for the trial, and once for the topics"
