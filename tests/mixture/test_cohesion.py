"""Cohesion, against the cosines of every pair of documents."""

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from puretopics import simulate
from puretopics.mixture.agreement import kappa
from puretopics.mixture.cohesion import Cohesion
from puretopics.mixture.em import EM
from puretopics.mixture.likelihood import TemperedLikelihood
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import SufficientStats
from puretopics.shards.local import LocalCorpus
from puretopics.snapshots.corpus_stats import CorpusStats


@pytest.mark.parametrize("view", ["words", "vectors"])
def test_cohesion_is_the_mean_cosine_of_different_documents(view):
    planted = simulate(3, 60, 90, 5, concentration=1)
    counts = csr_matrix(planted.counts, dtype=np.float32)
    vectors = np.random.default_rng(0).normal(size=(90, 4)).astype(np.float32)
    vectors[:5] = 0
    with LocalCorpus.of_counts(counts, vectors=vectors) as corpus:
        em = EM.on(corpus, CorpusStats.of(corpus, 3), TemperedLikelihood(), 3)
        start = SufficientStats(100 * planted.topic_word, 90 * planted.weights)
        estimate = em.run(Mixture.numbered([None] * 3, start), max_passes=2)
        (shares,) = corpus.sum(lambda shard: (estimate.members.table(shard),))
        if view == "words":
            found = Cohesion.of_words(em, estimate)
            weights = em.likelihood.term_weights(estimate.stats.counts.astype(np.float32), em.prior)
            rows = (counts.toarray() > 0) * weights
        else:
            found = Cohesion.of_vectors(em, estimate, np.zeros((1, 4), np.float32))
            rows = vectors
    rows = rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9)
    different = 1 - np.eye(90)
    expected = shares.T @ (rows @ rows.T * different) @ shares / (shares.T @ different @ shares)
    assert shares.max(1).min() < 1
    np.testing.assert_allclose(found.means(), expected, atol=1e-5)


def test_kappa_is_0_at_chance_and_1_at_full_agreement():
    sizes = np.array([70.0, 20, 10])
    assert kappa(np.outer(sizes, sizes)) == pytest.approx(0)
    assert kappa(np.diag(sizes)) == pytest.approx(1)
