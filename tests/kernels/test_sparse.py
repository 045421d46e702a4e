import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.sparse import csr_matrix
from sklearn.metrics import adjusted_rand_score

from puretopics import PureTopicModel
from puretopics.mixture.responsibilities import Responsibilities
from puretopics.mixture.score import own_words
from puretopics.shards import local
from puretopics.shards.entries import Entries

counts = arrays(np.float32, (5, 11), elements=st.sampled_from([0, 0, 1, 2.5]), fill=st.nothing()).map(csr_matrix)
tables = arrays(np.float32, (11, 3), elements=st.floats(-4, 4, width=32))


@given(counts, tables)
def test_gather_agrees_with_its_plain_twin(counts, table):
    for large in (False, True):
        np.testing.assert_allclose(Entries.of(counts, large=large).gather(table), counts @ table, atol=1e-4)


@given(counts, tables)
def test_own_words_agrees_with_its_plain_twin(counts, table):
    own, _ = Responsibilities.from_scores(table[:5], np.ones(5, bool), 1 / 8)
    arguments = own, np.ascontiguousarray(table.T), table[:, 0].copy()
    plain, compiled = (own_words(Entries.of(counts, large=large), *arguments) for large in (False, True))
    for expected, found in zip(plain, compiled, strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-6)


def test_a_fit_is_the_same_with_kernels(articles, monkeypatch):
    pieces, _ = articles(8, 60)
    plain = PureTopicModel(8).fit_predict(pieces)
    monkeypatch.setattr(local, "LARGE", 0)
    assert adjusted_rand_score(plain, PureTopicModel(8).fit_predict(pieces)) == 1
