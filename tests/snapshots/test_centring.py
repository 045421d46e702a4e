from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_matrix

from puretopics.shards.local import LocalCorpus
from puretopics.shards.strata import stratify
from puretopics.snapshots.centring import find_shifts
from puretopics.snapshots.corpus_stats import CorpusStats
from puretopics.snapshots.likeness import strata_differ
from puretopics.snapshots.moments import Snapshots
from puretopics.snapshots.pairs import Pairs
from puretopics.snapshots.weighting import RawCounts, SublinearCounts, document_weights


def draw(seed, documents=24, words=6):
    """Counts, and strata of which the last is none."""
    random = np.random.default_rng(seed)
    strata = np.arange(documents) % 3 - 1
    topics = random.dirichlet(np.ones(words), 3)
    return np.array([random.multinomial(random.integers(3, 7), topics[stratum]) for stratum in strata]), strata


def opened(counts, strata):
    return LocalCorpus.of_counts(csr_matrix(counts, dtype=np.float32), 1, strata=strata)


@given(st.integers(0, 1000))
def test_the_pairs_lose_just_what_lies_between_the_strata(seed):
    counts, strata = draw(seed)
    lengths = counts.sum(1)
    weights = document_weights(lengths)
    rates = counts / lengths[:, None]
    overall = np.average(rates, 0, weights)
    between = np.zeros((6, 6))
    for stratum in (-1, 0, 1):
        own = strata == stratum
        gap = np.average(rates[own], 0, weights[own]) - overall
        between += (weights * lengths / (lengths - 1))[own].sum() * np.outer(gap, gap)
    with opened(counts, strata) as corpus:
        plain, within = (Pairs.of(some, RawCounts()) for some in (corpus, stratify(corpus, 2)))
        lost = plain.times(np.eye(6, dtype=np.float32)) - within.times(np.eye(6, dtype=np.float32))
    # The two differ only in how they weigh a document's length.
    np.testing.assert_allclose(lost, between / weights.sum(), atol=0.15 * np.abs(lost).max())


@given(st.integers(0, 1000))
def test_coins_are_those_of_each_subset_of_words_without_its_shift(seed):
    counts, strata = draw(seed)
    direction = np.random.default_rng(seed).normal(size=(6, 1)).astype(np.float32)
    polynomial = np.array([0.3, -1.0, 2.0])
    with opened(counts, strata) as corpus:
        snapshots = Snapshots(stratify(corpus, 2), 3)
        shifts = find_shifts(snapshots.corpus, direction, RawCounts(), of_tokens=True)[:, 0]
        moments = snapshots.moments(direction)[0]
        word_moments = snapshots.word_moments(direction, polynomial[None])[:, 0]

    def average(biases, order):
        return np.mean([np.prod(some) for some in combinations(biases, order)])

    expected = np.zeros(4)
    by_word = np.zeros(6)
    weights = document_weights(counts.sum(1))
    for row, stratum, weight in zip(counts, strata, weights / weights.sum(), strict=True):
        tokens = np.repeat(np.arange(6), row)
        biases = direction[tokens, 0] - shifts[stratum]
        expected += weight * np.array([average(biases, order) for order in range(4)])
        for place, word in enumerate(tokens):
            others = np.delete(biases, place)
            by_word[word] += weight / len(tokens) * polynomial @ [average(others, order) for order in range(3)]
    np.testing.assert_allclose(moments, expected, atol=1e-4)
    np.testing.assert_allclose(word_moments, by_word, atol=1e-4)


def test_strata_that_differ_only_in_their_habits_show_one_coin():
    random = np.random.default_rng(0)
    strata = np.arange(4000) % 2
    counts = random.multinomial(10, np.array([[0.2, 0.8], [0.7, 0.3]])[strata])
    with opened(counts, strata) as corpus:
        plain, within = (
            Snapshots(some, 3).moments(np.array([[1.0], [0.0]]))[0] for some in (corpus, stratify(corpus, 2))
        )
    assert plain[2] - plain[1] ** 2 == pytest.approx(0.25**2, abs=0.003)
    assert within[2] - within[1] ** 2 == pytest.approx(0, abs=0.003)
    assert within[1] == pytest.approx(plain[1], abs=1e-5)


def test_a_sample_keeps_its_strata():
    strata = np.arange(2000) % 2
    counts = np.random.default_rng(0).multinomial(20, np.array([[0.1] * 10 + [0] * 10, [0] * 10 + [0.1] * 10])[strata])
    with opened(counts, strata) as corpus:
        shifts = find_shifts(stratify(corpus, 2).sample(0.3), np.arange(20.0)[:, None] // 10, SublinearCounts())
    assert shifts[1, 0] - shifts[0, 0] == pytest.approx(1)


@pytest.mark.parametrize("n_strata", [2, 20])
def test_strata_differ_only_if_they_go_with_the_words(n_strata):
    def differ(seed, tied):
        random = np.random.default_rng(seed)
        topics = random.integers(0, 4, 400)
        counts = random.multinomial(12, random.dirichlet(np.full(60, 0.1), 4)[topics])
        strata = np.where(random.random(400) < tied, topics % n_strata, random.integers(0, n_strata, 400))
        with opened(counts, strata) as corpus:
            return strata_differ(stratify(corpus, n_strata), CorpusStats.of(corpus))

    assert not any(differ(seed, 0) for seed in range(15))
    assert all(differ(seed, 0.5) for seed in range(3))
