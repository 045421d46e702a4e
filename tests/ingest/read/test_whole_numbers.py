"""A column of whole numbers becomes floats once it has a blank. Its values still read as whole numbers."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from puretopics import PureTopicModel

TEXTS = ["rain fell", "a match", "no goals"]
FRAME = pd.DataFrame({"id": [10, None, 12], "text": TEXTS, "code": [1, 2.5, None]})


class ArrowFrame:
    """Like a frame of Polars."""

    def to_arrow(self):
        return pa.Table.from_pandas(FRAME)

    def to_pandas(self):
        raise AssertionError("Arrow keeps the values better.")


@pytest.mark.parametrize(
    "data",
    [
        FRAME,
        FRAME.astype({"id": "float32", "code": "Float64"}),
        FRAME.astype({"id": object, "code": "category"}),
        FRAME.astype({"code": "double[pyarrow]"}),
        FRAME.assign(code=[Decimal("1.000"), Decimal("2.5"), None]),
        FRAME.to_dict("records"),
        {"id": list(FRAME["id"].to_numpy()), "text": TEXTS, "code": list(np.float32(FRAME["code"]))},
        pa.Table.from_pandas(FRAME),
        ArrowFrame(),
    ],
)
def test_codes_and_ids_of_an_object(data, read_object):
    found = read_object(data)
    assert (found.ids[::2], found.metadata) == (["10", "12"], {"code": ["1", "2.5", ""]})


@pytest.mark.parametrize(("name", "method"), [("a.parquet", "to_parquet"), ("a.xlsx", "to_excel")])
def test_codes_and_ids_of_a_file(name, method, read, tmp_path):
    getattr(FRAME, method)(tmp_path / name, index=False)
    found = read(tmp_path / name)
    assert (found.ids, found.metadata) == (["10", "2", "12"], {"code": ["1", "2.5", ""]})


@pytest.mark.parametrize("dtype", [float, "Float64"])
def test_ids_from_an_index(dtype, read_object):
    index = pd.Index([7, 8.5, 9], dtype=dtype)
    for data in (pd.Series(TEXTS, index), pd.DataFrame({"text": TEXTS}, index), pd.DataFrame(np.eye(3), index)):
        assert read_object(data).ids == ["7", "8.5", "9"]


def test_only_floats_that_are_exactly_whole_lose_their_point(read_object):
    frame = pd.DataFrame({"text": "a b", "n": [-0.0, -3.0, 1e15, 1e22, np.inf, 1 + 1e-9]})
    assert read_object(frame).metadata["n"] == ["0", "-3", "1000000000000000", "1e+22", "inf", "1.000000001"]
    assert read_object(["a b", 42.0]).texts == ["a b", "42"]


@pytest.mark.parametrize(
    ("name", "content"), [("a.csv", "text,version\na b,1.0\n"), ("a.jsonl", '{"text": "a b", "version": 1.0}\n')]
)
def test_a_number_that_was_typed_stays_as_it_is(name, content, read, saved):
    assert read(saved(name, content)).metadata == {"version": ["1.0"]}


def test_coded_examples_and_groups_are_named_by_whole_numbers(tickets):
    codes = pd.Series(tickets.team.factorize()[0] + 1, tickets.index).mask(np.arange(len(tickets)) % 7 == 0)
    frame = tickets.assign(code=codes)
    expected = {str(code) for code in range(1, tickets.team.nunique() + 1)}
    model = PureTopicModel(len(expected), examples_column="code").fit(frame)
    assert set(model.topics()["name"]) == {f"code {code}" for code in expected}
    assert set(model.shares(frame.dropna(subset="code"), by="code")["code"]) == expected
