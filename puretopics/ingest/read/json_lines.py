"""JSON Lines: one value a line."""

import json
import re
from collections.abc import Iterator
from typing import Any

import orjson

from puretopics.ingest.read import limits
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.json_values import DECODER, as_record, invalid_json
from puretopics.ingest.read.table import Record

#: orjson reads these exactly. It rounds long numbers, and refuses NaN and lone surrogates.
_EXACT = frozenset([str, int, bool, type(None)])


def has_one_value_a_line(head: str) -> bool:
    """False for an array of records, or an indented object, under the name of JSON Lines."""
    return not re.match(r"\s*(?:\[\s*\{|[\[{] *\n)", head)


def read_json_lines(text: Text) -> Iterator[Record]:
    for number, line in enumerate(text.lines(), 1):
        try:
            record = orjson.loads(line)
        except orjson.JSONDecodeError:
            record = None
        if type(record) is dict and _is_exact(record):
            yield number, record
        elif line := line.lstrip("\ufeff").strip():
            yield number, _read_exactly(line, f"{text.name}, line {number}")


def _is_exact(record: dict[str, Any]) -> bool:
    for value in record.values():
        if type(value) not in _EXACT and not (type(value) is list and _EXACT.issuperset(map(type, value))):
            return False
    return True


def _read_exactly(line: str, where: str) -> dict[str, Any]:
    try:
        return as_record(DECODER.decode(line.removesuffix(",")), where)
    except json.JSONDecodeError as error:
        raise invalid_json(f"{where}, column {error.colno}", error.msg) from error
    except RecursionError as error:
        raise limits.too_deep(where) from error
