import numpy as np
import pytest
from gensim.corpora import Dictionary
from gensim.models import CoherenceModel
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_matrix

from puretopics.comparison import coherence, metrics
from puretopics.comparison.corpus import split
from puretopics.comparison.perplexity import Completion, halve, perplexity


@pytest.mark.parametrize(("ours", "name"), [(coherence.npmi, "c_npmi"), (coherence.c_v, "c_v")])
def test_coherence_equals_gensims(prepared, ours, name):
    random = np.random.default_rng(1)
    texts = [[f"w{n % 90}" for n in random.zipf(1.2, size)] for size in (1, 4, 10, 11, 60, 110, 111, 300)]
    corpus = prepared(texts)
    top = np.array([random.permutation(len(corpus.vocabulary))[:10] for _ in range(4)])
    topics = [[corpus.vocabulary.words[column] for column in row] for row in top]
    theirs = CoherenceModel(topics=topics, texts=texts, dictionary=Dictionary(texts), coherence=name, processes=1)
    assert ours(top, corpus) == pytest.approx(theirs.get_coherence(), abs=1e-9)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.text("abcxx", min_size=1, max_size=30), max_size=5))
def test_npmi_equals_gensims_wherever_words_repeat(prepared, documents):
    texts = [list(document) for document in ["abc", "x", *documents]]
    corpus = prepared(texts)
    top = np.array([[corpus.vocabulary.words.index(word) for word in "abc"]])
    theirs = CoherenceModel(
        topics=[list("abc")], texts=texts, dictionary=Dictionary(texts), coherence="c_npmi", processes=1
    )
    assert coherence.npmi(top, corpus) == pytest.approx(theirs.get_coherence(), abs=1e-9)


def test_the_split_keeps_rows_together_and_drops_empty_documents(prepared):
    corpus = prepared([[f"w{n}"] for n in range(20)] + [[]], range(21))
    train, test = split(corpus)
    assert (len(train), len(test)) == (18, 2)
    assert sorted([*train.labels, *test.labels]) == list(range(20))
    for part in (train, test):
        assert [corpus.vocabulary.words[c] for c in part.counts.indices] == [f"w{n}" for n in part.labels]
        assert np.array_equal(np.concatenate(part.sequences), part.counts.indices)


def test_halves_add_up_to_the_documents(corpus):
    shown, hidden = halve(corpus.counts, np.random.default_rng(0))
    assert np.array_equal((shown + hidden).toarray(), corpus.counts.toarray())
    assert shown.sum() / corpus.counts.sum() == pytest.approx(0.5, abs=0.05)


def test_only_the_shown_half_sets_the_mixture():
    shown, hidden = csr_matrix([[8, 0]]), csr_matrix([[0, 3]])
    assert perplexity(np.eye(2), shown, hidden, prior=1) == pytest.approx(10)


def test_perplexity_of_the_truth_and_of_ignorance(corpus):
    train, test = split(corpus)
    completion = Completion.of(train.counts, test.counts)
    truth = [[word.startswith((c, "any")) for word in corpus.vocabulary.words] for c in ("r", "g", "b")]
    assert completion.perplexity(np.array(truth) / 20) == pytest.approx(20, rel=0.01)
    assert completion.perplexity(np.full((3, 50), 1 / 50)) == pytest.approx(50)


def test_words_unseen_in_training_are_not_scored():
    completion = Completion.of(csr_matrix([[20, 20, 0]]), csr_matrix([[20, 20, 20]]))
    assert completion.perplexity(np.array([[0.5, 0.5, 0]])) == pytest.approx(2)
    assert completion.perplexity(np.array([[0.1, 0.1, 0.8]])) == pytest.approx(2)


def test_agreement_skips_unlabelled_documents_and_matches_one_to_one():
    labels = np.array([0, 0, 1, 1, -1, -1])
    perfect = {"nmi": 1, "ari": 1, "accuracy": 1}
    assert metrics.agreement(labels, np.array([5, 5, 2, 2, 5, 2])) == pytest.approx(perfect)
    assert metrics.agreement(labels, np.array([0, 1, 2, 2, 0, 0]))["accuracy"] == 0.75


def test_stability_and_diversity():
    assert metrics.stability([[0, 0, 1, 1], [1, 1, 0, 0], [0, 1, 0, 1]]) == pytest.approx((1 - 0.5 - 0.5) / 3)
    assert np.isnan(metrics.stability([[0, 1]]))
    assert metrics.diversity(np.array([[0, 1], [1, 2]])) == 0.75


def test_matching_undoes_a_permutation():
    topics = np.random.default_rng(0).dirichlet(np.ones(30), 3)
    partners, similarities = metrics.match_topics(topics, topics[[1, 2, 0]])
    assert partners.tolist() == [2, 0, 1]
    assert similarities == pytest.approx(1)
