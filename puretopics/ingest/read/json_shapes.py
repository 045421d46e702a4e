"""Find the documents in one JSON object, or in a Python dict."""

from collections.abc import Iterable
from typing import Any, TypeGuard

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import is_requested, is_sentence, names_id, names_text
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, listed, quoted

Members = dict[Any, Any]

#: An object of more members than this is no mere wrapping.
_WRAPPER_MEMBERS = 10


def unwrap(source: str, members: Members, options: ReadOptions, notify: Notify) -> Iterable[Any]:
    """The documents of an object, by the first of the known shapes that fits it."""
    if chats := _telegram_chats(members):
        return _chat_messages(chats)
    if _is_one_document(members, options):
        return [members]
    if _has_columns_and_data(members):
        return _rows_of_data(source, members["columns"], members["data"])
    if _has_columns_as_lists(members, options):
        return (dict(zip(members, row, strict=True)) for row in zip(*members.values(), strict=True))
    lists = _wrapped_lists(members)
    if len(lists) > 1:
        raise PureTopicsError(f"{source} has several lists of records: {listed(lists)}. Save one by itself.")
    if lists:
        key, documents = lists.popitem()
        notify(f"{source}: documents from the list {quoted(key)}.")
        return documents
    return _documents_by_id(members, options)


def _telegram_chats(members: Members) -> list[Members]:
    """The export of a whole account: {"chats": {"list": [{"name": ..., "messages": [...]}]}}."""
    chats = members["chats"].get("list") if isinstance(members.get("chats"), dict) else None
    if _is_table(chats) and _are_all((chat.get("messages") for chat in chats), list):
        return chats
    return []


def _chat_messages(chats: list[Members]) -> Iterable[Members]:
    for chat in chats:
        for message in chat["messages"]:
            if isinstance(message, dict):
                yield {**message, "chat": chat.get("name")}


def _is_one_document(members: Members, options: ReadOptions) -> bool:
    """Beside a list of records, a "description" describes the list, but a "text" is still the document."""
    is_text_name = is_requested if any(map(_is_table, members.values())) else names_text
    return any(isinstance(value, str) and is_text_name(str(key), options) for key, value in members.items())


def _has_columns_and_data(members: Members) -> bool:
    """{"columns": ["text", "n"], "data": [["a", 1], ["b", 2]]}"""
    return _are_all([members.get("columns"), members.get("data")], list) and _are_all(members["data"], list)


def _rows_of_data(source: str, columns: list[Any], rows: list[list[Any]]) -> Iterable[Members]:
    if any(len(row) != len(columns) for row in rows):
        raise PureTopicsError(f"{source}: give every row of 'data' one value for each of 'columns'.")
    return (dict(zip(map(str, columns), row, strict=True)) for row in rows)


def _has_columns_as_lists(members: Members, options: ReadOptions) -> bool:
    """{"text": ["a", "b"], "n": [1, 2]}"""
    columns = members.values()
    if not _are_all(columns, list) or any(map(_is_table, columns)):
        return False
    return _has_text_name(members, options) and len(set(map(len, columns))) == 1


def _wrapped_lists(members: Members) -> dict[Any, list[Any]]:
    """The lists that could each be the documents: those of records, or else the only list of a bare object."""
    if tables := {key: value for key, value in members.items() if _is_table(value)} or _inner_tables(members):
        return tables
    lists = {key: value for key, value in members.items() if isinstance(value, list)}
    has_prose = any(isinstance(value, str) and is_sentence(value) for value in members.values())
    return lists if len(lists) == 1 and not has_prose else {}


def _inner_tables(members: Members) -> dict[str, list[Any]]:
    """Lists of records one level down, as in {"response": {"docs": [...]}}."""
    if len(members) > _WRAPPER_MEMBERS:
        return {}
    inner = {key: value for key, value in members.items() if isinstance(value, dict)}
    if any(is_sentence(item) for value in inner.values() for item in value.values()):
        return {}
    return {f"{key}.{name}": item for key in inner for name, item in inner[key].items() if _is_table(item)}


def _documents_by_id(members: Members, options: ReadOptions) -> Iterable[Members]:
    """Records, texts or lists of tokens under their ids. An object of mixed values is itself one record."""
    if _are_all(members.values(), dict):
        records = _as_rows(members, options)
        return (record if _has_id(record) else {"id": key, **record} for key, record in records.items())
    if _are_all(members.values(), list) or _are_all(members.values(), str | None):
        return ({"id": key, "text": value} for key, value in members.items())
    return [members]


def _as_rows(members: Members, options: ReadOptions) -> Members:
    """Columns, as in {"text": {"0": "a", "1": "b"}}, become rows: {"0": {"text": "a"}, "1": {"text": "b"}}."""
    ids = dict.fromkeys(key for column in members.values() for key in column)
    are_columns = _has_text_name(members, options) or all(str(key).isdigit() for key in ids)
    if not are_columns:
        return members
    return {key: {name: column.get(key) for name, column in members.items()} for key in ids}


def _has_text_name(members: Members, options: ReadOptions) -> bool:
    return any(names_text(str(key), options) for key in members)


def _has_id(record: Members) -> bool:
    return any(names_id(str(key)) for key in record)


def _is_table(value: Any) -> TypeGuard[list[Members]]:
    return isinstance(value, list) and bool(value) and _are_all(value, dict)


def _are_all(values: Iterable[Any], kind: Any) -> bool:
    return all(isinstance(value, kind) for value in values)
