"""Whatever the bytes, JSON is read or refused with our own error; and valid JSON reads as the json module reads it."""

import json
import random
from unittest import mock

import pytest

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import json_file, streams

NAMES = ["text", "id", "body", "data", "columns", "chats", "list", "messages", "0", "1", "", "é"]
STRINGS = ["", "rain", "the parcel came late again", "a\nb", '"\\', "é\u2028😀", "\0\t", "[{,:}]", "\ufeff", "x" * 40]
NUMBERS = [0, -7, 2**63, 2**64, -(10**30), 0.5, 1.0, -1e-300, 1e22]
DAMAGE = [
    *'[]{}",:\\\n\r \0-.e9',
    "null",
    "NaN",
    "-Infinity",
    "\\u",
    "\\ud800",
    "\ufeff",
    "1e999",
    "[" * 1200,
    "9" * 5000,
]


def any_value(rng, depth):
    kind = rng.choice(["plain", "list", "object"]) if depth else "plain"
    if kind == "list":
        return [any_value(rng, depth - 1) for _ in range(rng.randrange(4))]
    if kind == "object":
        return {name: any_value(rng, depth - 1) for name in rng.sample(NAMES, rng.randrange(4))}
    return rng.choice([None, True, False, *STRINGS, *NUMBERS])


def write_json(rng, value):
    return json.dumps(value, indent=rng.choice([None, 0, "\t"]), ensure_ascii=rng.random() < 0.5)


def read_in_pieces(rng, read, path, **options):
    """A list past the window is taken for the documents, so the lists within a bare record must fit in it."""
    window = json_file.WINDOW if path.name == "values.json" else rng.choice([20, 100, json_file.WINDOW])
    with (
        mock.patch.object(streams, "CHUNK_BYTES", rng.choice([5, 17, 64, 4096])),
        mock.patch.object(json_file, "WINDOW", window),
    ):
        return read(path, **options)


def check_valid_json(seed, read, saved):
    rng = random.Random(seed)
    records = [
        {"text": rng.choice(STRINGS), "n": rng.choice(NUMBERS), "other": [any_value(rng, 2)]}
        for _ in range(rng.randint(1, 5))
    ]
    contents = {
        "array.json": write_json(rng, records),
        "wrapped.json": write_json(rng, {"total": rng.choice(NUMBERS), "docs": records, "next": None}),
        "values.json": "\r\n".join(write_json(rng, record) for record in records),
        "lines.jsonl": "\n".join(json.dumps(record, ensure_ascii=False) for record in records),
    }
    for name, content in contents.items():
        found = read_in_pieces(rng, read, saved(name, content), encoding="utf-8")
        assert found.texts == [record["text"] for record in records]
        assert found.metadata["n"] == [json.dumps(record["n"]) for record in records]
        others = list(map(json.loads, found.metadata["other"]))
        assert json.dumps(others) == json.dumps([record["other"] for record in records])  # So that 1.0 is not 1.


def check_any_json(seed, read, saved):
    rng = random.Random(seed)
    content = "\n".join(write_json(rng, any_value(rng, 4)) for _ in range(rng.choice([1, 1, 3])))
    for _ in range(rng.randrange(3)):
        at = rng.randint(0, len(content))
        content = content[:at] + rng.choice(DAMAGE) + content[at + rng.choice([0, 1, 9, 10**6]) :]
    for name in ("any.json", "any.jsonl"):
        try:
            found = read_in_pieces(rng, read, saved(name, content))
        except PureTopicsError as error:
            assert "\n" not in str(error)
        else:
            assert len(found.ids) == len(found.counts or found.tokens or found.texts)
            json.dumps([found.ids, found.texts, found.tokens, found.metadata], ensure_ascii=False).encode()


@pytest.mark.parametrize(("check", "cases"), [(check_valid_json, 60), (check_any_json, 300)])
def test_generated_json(check, cases, read, saved):
    for seed in range(cases):
        check(seed, read, saved)
