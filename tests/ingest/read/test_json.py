import json
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import json_file, streams

RECORDS = [{"text": "a b"}, {"text": "c d"}]


@pytest.mark.parametrize(
    "content",
    [
        '["a b", "c d"]',
        '{"text": "a b"}\n{"text": "c d"}',
        '{\n"text": "a b"\n}\n{\n"text": "c d"\n}',
        json.dumps({"description": "two notes", "tags": ["x"], "data": RECORDS}),
        json.dumps({"response": {"total": 2, "docs": RECORDS}}),
        '{"text": ["a b", "c d"], "n": [1, 2]}',
        '{"1": "a b", "2": "c d"}',
        '{"1": {"text": "a b"}, "2": {"text": "c d"}}',
    ],
)
def test_shapes_of_json(content, read, saved):
    found = read(saved("a.json", content))
    assert (found.ids, found.texts) == (["1", "2"], ["a b", "c d"])


def test_one_record_with_a_list_of_objects_is_one_document(read, saved):
    assert read(saved("a.json", '{"text": "a b", "authors": [{"name": "Ann Lee"}]}')).texts == ["a b"]


@pytest.mark.parametrize("name", ["a.json", "a.jsonl"])
def test_values_stay_as_typed(name, read, saved):
    first = '{"id": 1.10, "text": "a\\ud83d b\\u0000\u2028", "user": {"n": 123456789012345678901234}}'
    found = read(saved(name, first + '\n\n{"id": 2, "Text": null, "tags": ["x", 1], "ok": true}\n'))
    assert (found.ids, found.texts) == (["1.10", "2"], ["a\ufffd b\0\u2028", ""])
    assert found.metadata == {
        "user.n": ["123456789012345678901234", ""],
        "tags": ["", '["x",1]'],
        "ok": ["", "true"],
    }


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.jsonl", '{"text": null}\n{"text": ["new york", "b"]}'), ("a.json", '[[], ["new york", "b"]]')],
)
def test_lists_of_strings_are_tokens(name, content, read, saved):
    assert read(saved(name, content)).tokens == [[], ["new york", "b"]]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.jsonl", '{"text": "a"}\n\n{"text": "b'),
        ("a.jsonl", '{"text": "a"}\n\n5'),
        ("a.jsonl", '{"text": "a"}\n\n{"text": [1, {}]}'),
        ("a.json", '[\n{"text": "a"}\n{"text": "b"}]'),
        ("a.json", '[\n{"text": "a"},\n{"text": "b"}'),
    ],
)
def test_a_bad_record_is_reported_with_its_line(name, content, read, saved):
    with pytest.raises(PureTopicsError, match=f"{name}, line 3"):
        read(saved(name, content))


texts = st.text(st.characters(codec="utf-8"))
values = st.recursive(st.none() | st.booleans() | st.floats() | texts, st.lists, max_leaves=4)


@given(
    rows=st.lists(st.tuples(texts, st.integers(), values), min_size=1, max_size=6),
    indent=st.sampled_from([None, 1]),
    escaped=st.booleans(),
    wrapped=st.booleans(),
    chunk=st.integers(1, 30),
)
def test_json_is_read_back_across_any_chunk_boundary(rows, indent, escaped, wrapped, chunk, read, saved):
    records = [{"text": text, "other": other, "n": number} for text, number, other in rows]
    whole = {"total": 1e-7, "data": records} if wrapped else records
    path = saved("a.json", json.dumps(whole, indent=indent, ensure_ascii=escaped))
    with mock.patch.object(streams, "CHUNK_BYTES", chunk), mock.patch.object(json_file, "WINDOW", 60):
        found = read(path)
    assert found.texts == [row[0] for row in rows]
    assert found.metadata["n"] == [str(row[1]) for row in rows]
