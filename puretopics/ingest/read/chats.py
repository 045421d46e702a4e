"""The JSON exports of Slack, Telegram and Discord (by DiscordChatExporter): what people said, and no events."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from typing import Any

from puretopics.ingest.read.table import Record, as_typed
from puretopics.notices import Notify, counted

#: A message's text, sender and date; no text if it is an event.
_Said = tuple[str, Any, Any]

_SLACK_SPEECH = (None, "", "thread_broadcast", "file_share", "me_message", "bot_message")
_SLACK_DAY = re.compile(r"[^/]+/[\d-]{10}\.json")
_SLACK_LISTS = re.compile(
    r"(?:users|org_users|channels|groups|dms|mpims|canvases|lists|integration_logs|file_conversations|"
    r"huddle_transcripts)\.json"
)


def chat_messages(name: str, records: Iterable[Record], notify: Notify) -> Iterator[Record]:
    """The records as they are, unless the first is a chat's. Then `text`, `sender` and `date` are made plain."""
    read: Callable[[dict[str, Any]], _Said] | None = None
    skipped = 0
    for number, (place, record) in enumerate(records):
        if number == 0:
            read = _choose_reader(record)
        if read is None:
            yield place, record
            continue
        text, sender, date = read(record)
        if text.strip():
            record.pop("content", None)
            yield place, record | {"text": text.strip(), "sender": as_typed(sender), "date": as_typed(date)}
        else:
            skipped += 1
    if skipped:
        notify(f"{name}: skipped {counted(skipped, 'message')} from the system or without text.")


def slack_lists(names: list[str]) -> set[str]:
    """The lists of users and channels that a Slack export holds beside its messages."""
    tops = {name.removesuffix("channels.json") for name in names if name.rpartition("/")[2] == "channels.json"}
    lists: set[str] = set()
    for top in tops:
        inside = [name.removeprefix(top) for name in names if name.startswith(top)]
        if any(map(_SLACK_DAY.fullmatch, inside)):
            lists.update(top + name for name in inside if _SLACK_LISTS.fullmatch(name))
    return lists


def _choose_reader(record: dict[str, Any]) -> Callable[[dict[str, Any]], _Said] | None:
    if record.get("type") == "message" and "ts" in record:
        return _read_slack
    if record.get("type") in ("message", "service") and {"id", "date", "text"} <= record.keys():
        return _read_telegram if record.keys() & {"from_id", "actor_id", "text_entities"} else None
    return _read_discord if {"timestamp", "content", "author.id", "type"} <= record.keys() else None


def _read_slack(record: dict[str, Any]) -> _Said:
    text = as_typed(record.get("text")) if record.get("subtype") in _SLACK_SPEECH else ""
    text = re.sub(r"<[@!]([^<>|]+)(?:\|[^<>]*)?>", r"@\1", text)
    text = _without_emoji(re.sub(r"<(?:[^<>|]*\|)?([^<>]*)>", r"\1", text))
    text = text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
    try:
        date = datetime.fromtimestamp(int(float(record["ts"])), UTC).isoformat(" ")
    except (KeyError, TypeError, ValueError, OverflowError, OSError):
        date = ""
    return text, record.get("user_profile.real_name") or record.get("username") or record.get("user"), date


def _read_telegram(record: dict[str, Any]) -> _Said:
    text = record.get("text") if record.get("type") == "message" else ""
    parts = text if isinstance(text, list) else [text]  # Links and bold words are parts of their own.
    text = "".join(as_typed(part.get("text") if isinstance(part, dict) else part) for part in parts)
    return text, record.get("from"), record.get("date")


def _read_discord(record: dict[str, Any]) -> _Said:
    text = as_typed(record.get("content")) if record.get("type") in ("Default", "Reply", 0, 19) else ""
    text = _without_emoji(re.sub(r"<(?:a?:\w+:|@[!&]?|#)\d+>", "", text))
    sender = record.get("author.nickname") or record.get("author.name") or record.get("author.username")
    return text, sender, record.get("timestamp")


def _without_emoji(text: str) -> str:
    return re.sub(r"(?<![\w:])(?::(?:[a-z][a-z0-9_-]*|[+-]1):)+(?!\w)", "", text)
