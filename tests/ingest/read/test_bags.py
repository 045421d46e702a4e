from unittest import mock

import numpy as np
import pytest
from gensim.corpora import Dictionary
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import bags, coordinates

BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.mm", BANNER + "2 2 2\n1 1 1\n2 2 -1\n", "Negative values.*line 4"),
        ("a.mm", BANNER + "2 2 2\n1 1 1\n\n2 2 nan\n", "NaN.*line 5"),
        ("a.mm", BANNER + "2 2 2\n1 1 1\n", "declares 2 entries but has 1"),
        ("a.mm", BANNER.replace("general", "symmetric") + "1 1 0\n", "line 1.*general"),
        ("a.mm", BANNER + "99999999999 2 0\n", "limit"),
        ("a.uci", "2\n2\n1\n1 3 1\n", "line 4: word number 3"),
        ("a.uci", "2\n2\n1\n0 1 1\n", "line 4: document number 0"),
        ("a.uci", "2\n2\n2\n1 1 1\n1 2\n", "line 5: expected"),
        ("a.ldac", "1 0:1\n2 0:1\n", "line 2: expected"),
        ("a.ldac", "1 0:1\n1 0:-2\n", "Negative values.*line 2"),
        ("a.ldac", "1 99999999999:1\n", "line 1: word number"),
    ],
)
def test_bad_counts_are_reported(name, content, message, read, saved):
    with pytest.raises(PureTopicsError, match=message):
        read(saved(name, content))


def test_vocabulary_files(read, saved):
    path = saved("docword.news.txt", "1\n2\n1\n1 2 5\n")
    saved("vocab.news.txt", "rain\nsun\n\n")
    assert read(path).words == ["rain", "sun"]

    dictionary, words = Dictionary([["wind"], ["hail"]]), saved("words.txt", "")
    dictionary.save_as_text(str(words))
    assert read(path, vocabulary=str(words)).words == ["wind", "hail"]
    dictionary.save(str(words))
    with pytest.raises(PureTopicsError, match="pickle"):
        read(path, vocabulary=str(words))
    with pytest.raises(PureTopicsError, match="2 columns.*3 words"):
        read(path, vocabulary=str(saved("words.txt", "a\nb\nc\n")))


def test_several_files_must_agree(read, saved):
    first = saved("a.uci", "1\n2\n1\n1 2 5\n")
    assert read(first, saved("b.uci", "1\n2\n1\n1 1 3\n")).counts == [[0, 5], [3, 0]]
    with pytest.raises(PureTopicsError, match="b.uci has other words"):
        read(first, saved("b.uci", "1\n3\n0\n"))
    with pytest.raises(PureTopicsError, match="cannot be read together"):
        read(first, saved("b.txt", "rain\n"))


@given(
    matrix=arrays(float, st.tuples(st.integers(1, 9), st.integers(1, 5)), elements=st.sampled_from([0, 1, 2.5])),
    rng=st.randoms(),
)
def test_entries_in_any_order_give_the_matrix(matrix, rng, read, saved):
    entries = [f"{row + 1} {column + 1} {matrix[row, column]}\n" for row, column in np.argwhere(matrix)]
    rng.shuffle(entries)
    sizes = f"{len(matrix)} {matrix.shape[1]} {len(entries)}\n"
    ldac = [" ".join([str(len(row)), *(f"{w}:{c}" for w, c in enumerate(row))]) for row in matrix]
    with mock.patch.object(coordinates, "_BLOCK_LINES", 3), mock.patch.object(bags, "BATCH_DOCUMENTS", 2):
        assert read(saved("a.mm", BANNER + "% note\n" + sizes + "".join(entries))).counts == matrix.tolist()
        assert read(saved("a.ldac", "\n".join(ldac))).counts == matrix.tolist()
