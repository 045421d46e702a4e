from itertools import combinations, permutations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.sparse import csr_matrix

from puretopics import simulate
from puretopics.shards.local import LocalCorpus
from puretopics.snapshots.moments import Snapshots
from puretopics.snapshots.pairs import Pairs
from puretopics.snapshots.weighting import RawCounts, SublinearCounts

small_counts = arrays(np.int64, (4, 4), elements=st.integers(0, 2)).map(lambda rows: np.vstack([rows, [4, 1, 0, 1]]))
directions = arrays(np.float32, (4, 2), elements=st.floats(-2, 2, width=32))


def corpus_of(counts):
    return LocalCorpus.of_counts(csr_matrix(counts, dtype=np.float32), 1)


def documents_of(counts, shortest):
    documents = [np.repeat(np.arange(len(row)), row) for row in counts if row.sum() >= shortest]
    weights = np.sqrt([len(tokens) for tokens in documents])
    return zip(documents, weights / weights.sum(), strict=True)


@given(small_counts, directions, st.integers(1, 6))
def test_moments_are_averages_over_all_subsets(counts, table, order):
    expected = np.zeros((2, order + 1))
    for tokens, weight in documents_of(counts, order):
        for size in range(order + 1):
            products = [table[list(subset)].astype(float).prod(0) for subset in combinations(tokens, size)]
            expected[:, size] += weight * np.mean(products, axis=0)
    np.testing.assert_allclose(Snapshots(corpus_of(counts), order).moments(table), expected, atol=1e-5)


@given(small_counts, directions, arrays(float, (2, 3), elements=st.floats(-2, 2)))
def test_word_moments_pair_each_token_with_subsets_of_the_others(counts, table, polynomials):
    expected = np.zeros((4, 2))
    for tokens, weight in documents_of(counts, 3):
        triples = list(permutations(tokens, 3))
        for word, second, third in triples:
            powers = np.stack([np.ones(2), table[second], table[second] * table[third]], axis=1)
            expected[word] += weight / len(triples) * (polynomials * powers).sum(1)
    np.testing.assert_allclose(Snapshots(corpus_of(counts), 3).word_moments(table, polynomials), expected, atol=1e-5)


@given(small_counts)
def test_the_pair_operator_is_the_matrix_of_token_pairs(counts):
    expected = np.zeros((4, 4))
    for tokens, weight in documents_of(counts, 2):
        for pair in permutations(tokens, 2):
            expected[pair] += weight / len(tokens) / (len(tokens) - 1)
    found = Pairs.of(corpus_of(counts), RawCounts()).times(np.eye(4, dtype=np.float32))
    np.testing.assert_allclose(found, expected, atol=1e-6)


def test_high_moments_estimate_the_true_ones_within_their_stated_error(sharded):
    planted = simulate(3, 40, 20_000, 25)
    direction = np.random.default_rng(0).random((40, 1))
    moments, covariance = Snapshots(sharded(planted.counts)[0], 20).moments_with_covariance(direction)
    truth = planted.weights @ (planted.topic_word @ direction) ** np.arange(21)
    errors = np.sqrt(np.diag(covariance[0]))[1:]
    assert np.all(np.abs(moments[0] - truth)[1:] < 4 * errors)
    assert np.all(errors < 0.05 * truth[1:])


@given(small_counts, directions)
def test_real_text_never_pairs_a_word_with_itself(counts, table):
    corpus, expected, total = corpus_of(counts), np.zeros((4, 4)), 0
    for row in counts[counts.any(1)]:
        values = np.where(row > 0, 1 + np.log(np.maximum(row, 1)), 0)
        weight = (values @ values) ** -0.7
        expected, total = expected + weight * (np.outer(values, values) - np.diag(values**2)), total + weight
    found = Pairs.of(corpus, SublinearCounts()).times(np.eye(4, dtype=np.float32))
    np.testing.assert_allclose(found, expected / total, atol=1e-5)
    once = Snapshots(corpus_of(counts > 0), 3).moments(table)
    np.testing.assert_array_equal(Snapshots(corpus, 3, SublinearCounts()).moments(table), once)
