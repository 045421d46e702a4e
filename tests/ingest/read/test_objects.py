import itertools

import numpy as np
import pandas as pd
import pyarrow
import pytest
import scipy.sparse
from gensim.corpora import Dictionary

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import read_objects

TEXTS = ["", "rain fell", "", "NA"]
GAPS = [None, "rain fell", float("nan"), "NA"]
COUNTS = [[0, 0, 0], [2, 0.5, 0], [0, 1, 0]]


@pytest.mark.parametrize(
    "data",
    [
        GAPS,
        iter(GAPS),
        np.array(TEXTS),
        np.array(GAPS, dtype=object).reshape(-1, 1),
        pd.Series(GAPS, index=[1, 2, 3, 4]),
        pd.Series(GAPS, index=[1, 2, 3, 4], dtype="string"),
        pd.Series(GAPS, index=[1, 2, 3, 4], dtype="category"),
        pd.DataFrame({"n": 5, "said": GAPS}, index=[1, 2, 3, 4]),
        pyarrow.table({"id": [1, 2, 3, 4], "text": TEXTS}),
        [{"text": text} for text in GAPS],
        dict(enumerate(TEXTS, 1)),
    ],
)
def test_texts(data, read_object):
    found = read_object(data)
    assert (found.ids, found.texts) == (list("1234"), TEXTS)


@pytest.mark.parametrize("wrap", [list, iter, pd.Series, lambda rows: pd.DataFrame({"tokens": rows})])
def test_tokens(wrap, read_object):
    assert read_object(wrap([None, [], ("new york", "é"), np.array(["b"])])).tokens == [
        [],
        [],
        ["new york", "é"],
        ["b"],
    ]


def test_a_frame_keeps_its_index_and_other_columns(read_object):
    frame = pd.DataFrame({"text": ["a", "b"], "n": pd.array([7, None])}, index=pd.Index(["x", "y"], name="key"))
    for found in (read_object(frame), read_object(frame, id_column="key")):
        assert (found.ids, found.metadata) == (["x", "y"], {"n": ["7", ""]})


def test_a_generator_is_read_no_further_than_needed():
    numbers = itertools.count()
    assert len(next(read_objects(f"text {number}" for number in numbers))) == next(numbers) == 20_000


@pytest.mark.parametrize(
    "data",
    [
        COUNTS,
        iter(COUNTS),
        np.array(COUNTS),
        np.array(COUNTS, dtype=object),
        scipy.sparse.coo_array(COUNTS),
        scipy.sparse.csc_matrix(COUNTS),
        pd.DataFrame(COUNTS),
        [[], [(0, 1), (1, 0.5), (0, 1)], [(1, 1)]],
    ],
)
def test_counts_keep_their_columns(data, read_object):
    found = read_object(data, vocabulary=np.array(["c", "a", "b"]))
    assert (found.counts, found.words) == (COUNTS, ["c", "a", "b"])


def test_words_come_from_a_frame_a_dictionary_or_a_mapping(read_object):
    assert read_object(pd.DataFrame(COUNTS, columns=list("cab"))).words == list("cab")
    assert read_object(COUNTS, vocabulary={"a": 1, "b": 2, "c": 0}).words == list("cab")
    dictionary = Dictionary([["sun"], ["rain"]])
    found = read_object((dictionary.doc2bow(d) for d in [["sun", "sun"], []]), vocabulary=dictionary)
    assert (found.counts, found.words) == ([[2, 0], [0, 0]], ["sun", "rain"])


def test_the_callers_matrix_is_left_alone(read_object):
    matrix = scipy.sparse.csr_matrix(([1.0, 0.0, 2.0], [1, 0, 1], [0, 3]), shape=(1, 2))
    assert read_object(matrix).counts == [[0, 3]]
    assert matrix.data.tolist() == [1, 0, 2]


def test_paths_are_read_as_files(read_object, saved):
    path = saved("a.txt", "a\nb\n")
    assert read_object(path).texts == read_object([path]).texts == ["a", "b"]


@pytest.mark.parametrize(
    ("data", "vocabulary", "message"),
    [
        ("one text", None, r"\[text\].*Path"),
        (None, None, "NoneType"),
        ({"a", "b"}, None, "no order"),
        ([b"a"], None, "Decode"),
        (["a", ["b"]], None, "mixes"),
        ([["a", 1]], None, "Document 1"),
        ([[("a", 1)]], None, "doc2bow"),
        ([[1, 2], [3]], None, "Row 1"),
        ([[1, 2], [3, -1]], None, "Negative values in data.*row 1, column 1"),
        (scipy.sparse.csr_matrix([[0, 0], [np.nan, 1]]), None, "NaN.*row 1, column 0"),
        (np.array([[1, None]], dtype=object), None, "NaN"),
        (np.array([[np.inf]]), None, "inf"),
        (np.array([[1j]]), None, "Complex data not supported"),
        (np.arange(3), None, "Reshape your data"),
        ([1, 2], None, "Reshape your data"),
        (np.empty((3, 0)), None, r"0 feature\(s\)"),
        (COUNTS, ["a"], "3 columns.*1 words"),
        (COUNTS, ["a", "a", "b"], "'a' 2 times"),
        (COUNTS, "abc", "list of words"),
        ([[(5, 1)]], ["a"], "word number 5"),
    ],
)
def test_bad_objects_are_refused_with_the_cause(data, vocabulary, message, read_object):
    with pytest.raises(PureTopicsError, match=message):
        read_object(data, vocabulary)
