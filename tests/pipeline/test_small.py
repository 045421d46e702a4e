"""Small corpora, where want of evidence must not pass for proof of one topic."""

import warnings

import numpy as np
import pytest
from sklearn.metrics import normalized_mutual_info_score

from puretopics import PureTopicModel, PureTopicsWarning, simulate


def weak_subjects(seed):
    """300 short documents: one to three words of one of four subjects, among words that say nothing."""
    random = np.random.default_rng(seed)
    labels = np.arange(300) % 4
    noise = np.array([f"filler{number}" for number in range(400)])
    return [
        [*(f"subject{label}word{n}" for n in random.choice(10, random.integers(1, 4), False)), *random.choice(noise, 4)]
        for label in labels
    ], labels


@pytest.mark.parametrize("seed", range(3))
def test_weak_subjects_are_found_below_the_noise_edge(seed):
    documents, labels = weak_subjects(seed)
    model = PureTopicModel().fit(documents)
    assert model.n_topics_ > 1
    assert normalized_mutual_info_score(labels, model.predict(documents)) > 0.6


@pytest.mark.parametrize(("words", "documents", "length"), [(300, 300, 5), (2000, 300, 6), (2000, 100, 30)])
def test_a_small_planted_corpus_of_one_topic_gets_one(words, documents, length):
    assert PureTopicModel().fit(simulate(1, words, documents, length).counts).n_topics_ == 1


def test_fifteen_long_texts_on_five_subjects_get_five_topics(articles):
    pieces, labels = articles(5, 800)
    with pytest.warns(PureTopicsWarning, match="only 15 different documents"):
        topics = PureTopicModel().fit_predict(pieces)
    assert normalized_mutual_info_score(labels, topics) == pytest.approx(1)


@pytest.mark.parametrize(("k", "words", "size"), [(8, 6, 300), (4, 10, 100), (12, 8, 40), (3, 200, 9)])
def test_a_chosen_k_is_above_one_and_is_never_taken_back(articles, k, words, size):
    pieces, _ = articles(k, words)
    with warnings.catch_warnings(action="ignore", category=PureTopicsWarning):
        model = PureTopicModel().fit([pieces[at] for at in np.random.default_rng(0).permutation(len(pieces))[:size]])
    assert model.n_topics_ > 1 and model.mode_ == "robust"
    assert not any("n_topics" in note for note in model.notes_)


@pytest.mark.parametrize("variety", [0, 0.3])
def test_small_distinct_subjects_are_kept_beside_a_large_one(variety):
    """500 documents, of four kinds if they have `variety`, against four subjects of 15."""
    random, common = np.random.default_rng(0), 1 / np.arange(1, 3001)
    topics, labels = random.dirichlet(np.full(3000, 0.02), 9), np.repeat(range(5), [500, 15, 15, 15, 15])
    own = [topics[c] if c else (1 - variety) * topics[0] + variety * topics[5 + random.integers(4)] for c in labels]
    counts = random.multinomial(30, 0.4 * common / common.sum() + 0.6 * np.array(own))
    assert normalized_mutual_info_score(labels, PureTopicModel(5, "robust").fit_predict(counts)) > 0.95


def test_ample_topics_have_no_crumbs_among_them(articles):
    pieces, _ = articles(20, 20)
    assert np.bincount(PureTopicModel(70).fit_predict(pieces)).min() > 5
