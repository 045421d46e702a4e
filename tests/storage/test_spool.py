from typing import NamedTuple

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_matrix

from puretopics.storage.spool import Spool

TEXTS = st.lists(st.text(st.characters(codec=None, exclude_categories=())), max_size=4)


class Record(NamedTuple):
    texts: list
    columns: dict
    numbers: np.ndarray
    counts: csr_matrix
    nothing: None


@given(st.lists(st.tuples(TEXTS, st.lists(st.integers(0, 9), max_size=4)), max_size=4), st.sampled_from([0, 40, None]))
def test_records_come_back_as_they_were_from_memory_or_disk(contents, budget):
    records = [
        Record(texts, {"same": texts}, np.array(numbers), csr_matrix(np.diag(numbers)), None)
        for texts, numbers in contents
    ]
    spool = Spool(budget)
    for record in records:
        spool.append(record)
    assert len(spool) == len(records)
    for found, record in [*zip(spool, records, strict=True)] * 2:
        assert (found.texts, found.columns, found.nothing) == (record.texts, record.columns, None)
        np.testing.assert_array_equal(found.numbers, record.numbers)
        np.testing.assert_array_equal(found.counts.toarray(), record.counts.toarray())
