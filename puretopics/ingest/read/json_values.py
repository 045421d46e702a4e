"""What JSON files and JSON Lines share: decoding one value, and making it a record."""

import json
from typing import Any

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.conversations.log_turns import is_chat, with_linear_messages
from puretopics.ingest.read.table import TypedNumber, flatten
from puretopics.notices import quoted


def _integer(typed: str) -> int | str:
    """Python is slow to convert very long numbers, and refuses the longest."""
    return int(typed) if len(typed) < 100 else typed


DECODER = json.JSONDecoder(parse_float=TypedNumber, parse_int=_integer, strict=False)


def as_record(value: Any, where: str) -> dict[str, Any]:
    """A document as columns. A bare string or list of tokens is the column "text"."""
    if isinstance(value, dict):
        return flatten(with_linear_messages(value), where)
    if is_chat(value):
        return flatten({"messages": value}, where)
    is_tokens = isinstance(value, list) and all(isinstance(token, str) for token in value)
    if value is None or isinstance(value, str) or is_tokens:
        return flatten({"text": value}, where)
    shown = "a list of other values" if isinstance(value, list) else quoted(value)
    raise PureTopicsError(
        f"{where}: a document must be an object, a string or a list of strings, not {shown}. "
        'Write it like {"text": "..."}.'
    )


def invalid_json(where: str, problem: str) -> PureTopicsError:
    return PureTopicsError(
        f"{where}: not valid JSON ({problem.removesuffix(' at').removesuffix(' starting')}). ",
        Message("Mend it, or name the file's real format with ", Setting("input_format"), "."),
    )
