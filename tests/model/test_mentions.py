import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from puretopics.model.mentions import Mentions

TABLES = arrays(bool, st.tuples(st.integers(1, 30), st.just(4)))
NUMBERS = (0, 2, 5, 7)


@given(TABLES, TABLES)
def test_shares_are_those_of_the_rows_however_they_were_added(one, other):
    mentions = Mentions.of(one, NUMBERS, silent=1) + Mentions.of(other, NUMBERS, silent=2)
    table = np.vstack([one, other])
    assert (mentions.answers, mentions.silent) == (len(table), 3)
    np.testing.assert_allclose(mentions.share_each(NUMBERS), table.mean(0))
    assert mentions.share_with(NUMBERS, least=2) == pytest.approx(np.mean(table.sum(1) >= 2))


@given(TABLES)
def test_a_merge_counts_a_document_once(table):
    merged = Mentions.of(table, NUMBERS).renumber({5: 2})
    expected = [table[:, 0].sum(), table[:, 1:3].any(1).sum(), 0, table[:, 3].sum()]
    assert merged.count_each(NUMBERS).tolist() == expected


@given(TABLES)
def test_a_split_by_the_same_documents_undoes_a_merge(table):
    mentions = Mentions.of(table, NUMBERS)
    again = mentions.renumber({5: 2}).split([2, 5], mentions)
    assert again.answers == len(table)
    np.testing.assert_allclose(again.count_each(NUMBERS), table.sum(0))
