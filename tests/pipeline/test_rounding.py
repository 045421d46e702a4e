"""Processors round differently, and the topics must not depend on it."""

from contextlib import contextmanager

import numpy as np
import pytest
from scipy.linalg import block_diag
from sklearn.feature_extraction.text import CountVectorizer

from puretopics import PureTopicModel, simulate
from puretopics.shards.entries import Entries
from puretopics.snapshots.pairs import Pairs

pytestmark = pytest.mark.filterwarnings("ignore::puretopics.PureTopicsWarning")


@contextmanager
def other_rounding(seed):
    """Put a relative error of 1e-7 into products and decompositions, and give eigenvectors any sign."""
    random = np.random.default_rng(seed)
    times, gather, eigh, svd = Pairs.times, Entries.gather, np.linalg.eigh, np.linalg.svd

    def shake(array):
        return (array * (1 + 1e-7 * random.standard_normal(array.shape))).astype(array.dtype)

    def shaken_eigh(matrix):
        values, vectors = eigh(shake(matrix))
        return values, vectors * random.choice([-1, 1], len(values))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Pairs, "times", lambda *arguments: shake(times(*arguments)))
        patch.setattr(Entries, "gather", lambda *arguments: shake(gather(*arguments)))
        patch.setattr(np.linalg, "eigh", shaken_eigh)
        patch.setattr(np.linalg, "svd", lambda matrix, **options: svd(shake(matrix), **options))
        yield


def assert_stable(documents, k, seeds=4, tolerance=1e-6, **options):
    expected = PureTopicModel(k, **options).fit(documents)
    for seed in range(seeds):
        with other_rounding(seed):
            model = PureTopicModel(k, **options).fit(documents)
        np.testing.assert_allclose(model.weights_, expected.weights_, atol=tolerance)
        np.testing.assert_allclose(model.topic_word_, expected.topic_word_, atol=tolerance)


@pytest.fixture(scope="module")
def news(gensim_data):
    return (gensim_data / "lee_background.cor").read_text("utf-8").splitlines()


@pytest.mark.parametrize("k", [3, 6, 8, "auto"])
def test_the_demo(news, k):
    """At k=6 there are 50 documents a topic, which is just where small topics stop being sheltered."""
    assert_stable(news, k, seeds=8 if k == 6 else 1)


@pytest.mark.parametrize(("documents", "min_df"), [(12, 1), (40, 1), (100, 2)])
@pytest.mark.parametrize("k", [2, 3, 5])
def test_short_texts_of_which_some_share_no_word(news, documents, min_df, k):
    openings = [" ".join(text.split()[:8]) for text in news[:documents]]
    assert_stable(CountVectorizer(stop_words="english", min_df=min_df).fit_transform(openings), k)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_four_subjects_that_mirror_each_other(k):
    assert_stable(block_diag(*[1 - np.eye(5)] * 4), k)


def test_dependent_topics():
    """The directions that are tried are mixtures of eigenvectors, whose signs must not matter."""
    assert_stable(simulate(5, 200, 3000, dimension=3).counts, 5, refine=False, tolerance=1e-3)
