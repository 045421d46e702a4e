"""JSON files whose lists of turns are whole conversations, where a list is otherwise one of documents."""

import re
from collections.abc import Iterable
from typing import Any

from puretopics.ingest.read.conversations.log_turns import is_chat
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.json_lines import read_json_lines
from puretopics.ingest.read.json_values import DECODER, as_record
from puretopics.ingest.read.table import Record


def read_log_file(text: Text, *, may_be_one: bool) -> Iterable[Record] | None:
    """A list of turns on each line; or, if the file `may_be_one`, one conversation. None for any other JSON."""
    first, _, rest = text.head.lstrip().partition("\n")
    if re.match(r"\s*\[", rest) and is_chat(_parse(first)):
        return read_json_lines(text)
    if may_be_one:
        whole = _parse(text.head)
        if is_chat(whole) or (isinstance(whole, dict) and is_chat(whole.get("messages"))):
            return [(1, as_record(whole, text.name))]
    return None


def _parse(text: str) -> Any:
    try:
        return DECODER.decode(text)
    except (ValueError, RecursionError):
        return None
