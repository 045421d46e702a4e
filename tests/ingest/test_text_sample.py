import pickle
from functools import reduce
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_matrix

from puretopics.ingest import text_sample as sample
from puretopics.ingest.records import Batch
from puretopics.ingest.text_sample import TextSample


def batch(texts):
    return Batch([""] * len(texts), texts=list(texts))


TEXTS = st.lists(st.builds(str.__mul__, st.text("ab é", max_size=6), st.sampled_from([1, 100, 700])), max_size=30)


@given(TEXTS, st.randoms(use_true_random=False))
def test_any_order_and_division_gives_the_same_sample(texts, random):
    with patch.multiple(sample, MOST_DOCUMENTS=7, MOST_CHARACTERS=2500):
        whole = TextSample.of(batch(texts))
        shuffled = random.sample(texts + texts[:5], len(texts + texts[:5]))
        batches = [batch(shuffled[start::3]) for start in range(3)]
        a, b, c = map(TextSample.of, batches)
        assert (a + b) + c == c + (b + a) == reduce(TextSample.extended, batches, TextSample()) == whole
        assert len(whole) <= 7
    assert pickle.loads(pickle.dumps(whole)) == whole


def test_it_is_bounded_and_long_documents_keep_whole_words_from_all_over():
    drawn = TextSample.of(batch([f"{n} " + "early " * 500 + "late " * 600 for n in range(1000)])).batch().texts
    assert sample.MOST_CHARACTERS <= sum(map(len, drawn)) < sample.MOST_CHARACTERS + 2000
    assert set(drawn[0].split()[1:]) == {"early", "late"}


def test_copies_count_once_tokens_stay_whole_and_counts_give_nothing():
    assert TextSample.of(batch(["same", "", "same"])).batch().texts == ["same"]
    assert TextSample.of(Batch(["1"], tokens=[["new york", "city"]])).batch().tokens == [["new york", "city"]]
    assert not TextSample.of(Batch(["1"], counts=csr_matrix([[1.0]])))
