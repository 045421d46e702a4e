"""The turns of a logged conversation, in the shapes in which chat models and their data sets keep them."""

import ast
import json
import re
from typing import Any, NamedTuple

from puretopics.ingest.read.conversations.names import USER, plain_role
from puretopics.ingest.read.decoding import without_surrogates

_ROLE_KEYS = ("role", "from", "sender", "speaker", "author")
_CONTENT_KEYS = ("content", "value", "text", "parts", "message", "utterance", "body", "data")
#: The parts of a message that somebody wrote, unlike pictures, calls of tools and their results.
_TEXT_PARTS = (None, "text", "input_text", "output_text", "multimodal_text", "audio_transcription")
_WRITTEN_LIST = re.compile(r"""\s*\[\s*\{\s*["']""")


class Turn(NamedTuple):
    #: As `plain_role` gives it.
    role: str
    text: str


def parse_turns(value: Any) -> list[Turn] | None:
    """None unless the value is a list of turns, or such a list written in a cell as JSON or by Python."""
    if isinstance(value, str) and _WRITTEN_LIST.match(value):
        value = _parse_cell(value)
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        return None
    turns = [Turn(plain_role(role), _find_text(item)) for item in value if (role := _find_role(item))]
    has_content = any(key in item for item in value for key in _CONTENT_KEYS)
    return turns if turns and has_content else None


def is_chat(value: Any) -> bool:
    """Whether a list is one conversation with a user."""
    return isinstance(value, list) and any(turn.role == USER for turn in parse_turns(value) or ())


def with_linear_messages(record: dict[str, Any]) -> dict[str, Any]:
    """ChatGPT exports a tree of messages, as `mapping`. The branch that was last shown becomes `messages`."""
    nodes = record.get("mapping")
    if not isinstance(nodes, dict) or not nodes:
        return record
    if not all(isinstance(node, dict) and node.keys() & {"message", "children"} for node in nodes.values()):
        return record
    key = record.get("current_node") or next(reversed(nodes))
    branch: dict[str, Any] = {}
    while isinstance(key, str) and key in nodes and key not in branch:
        branch[key] = nodes[key].get("message")
        key = nodes[key].get("parent")
    messages = [message for message in reversed(branch.values()) if isinstance(message, dict)]
    others = {name: value for name, value in record.items() if name != "mapping"}
    return others | {"messages": [{"role": _find_role(item), "content": _find_text(item)} for item in messages]}


def _parse_cell(cell: str) -> Any:
    try:
        return json.loads(cell, strict=False)
    except (ValueError, RecursionError):
        pass
    try:
        # NumPy prints an array with line breaks in place of commas.
        return ast.literal_eval(cell.strip().replace("}\n {", "}, {"))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return None


def _find_role(turn: dict[str, Any]) -> str | None:
    for key in _ROLE_KEYS:
        role = turn.get(key)
        if isinstance(role, dict):
            role = role.get("role")
        if role and isinstance(role, str):
            return role
    kind = turn.get("type")  # As in LangChain.
    return kind if kind in ("human", "ai", "system", "tool") else None


def _find_text(item: dict[str, Any], depth: int = 0) -> str:
    """Of a turn, or of one of its parts."""
    for key in _CONTENT_KEYS:
        content = item.get(key)
        texts = [_part_text(part, depth) for part in (content if isinstance(content, list) else [content])]
        if any(texts):
            return "\n".join(filter(None, texts))
    return ""


def _part_text(part: Any, depth: int) -> str:
    if isinstance(part, str):
        return without_surrogates(part).strip()
    is_text = isinstance(part, dict) and (part.get("type") or part.get("content_type")) in _TEXT_PARTS
    return _find_text(part, depth + 1) if is_text and depth < 3 else ""
