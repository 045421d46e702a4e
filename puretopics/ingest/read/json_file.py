"""JSON: an array of documents, an object that holds them, or one value after another."""

from collections.abc import Generator, Iterable, Iterator
from typing import Any, TypeGuard

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.columns import count_words, is_requested, names_id, names_text
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.json_scanner import Scanner, TooLarge
from puretopics.ingest.read.json_values import as_record, invalid_json
from puretopics.ingest.read.table import Record
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, listed, quoted

#: An array longer than this many characters is streamed.
WINDOW = 4_000_000
_WRAPPER_MEMBERS = 10


def read_json(text: Text, options: ReadOptions, notify: Notify) -> Iterator[Record]:
    scanner = Scanner(text)
    if scanner.peek() == "[" and not _starts_with_token_lines(text.head):
        while scanner.peek():
            yield from _array(scanner)
    elif scanner.peek() == "{":
        line, where = scanner.line, scanner.where
        members = yield from _first_object(scanner, notify)
        if members is not None:
            values = [members] if scanner.peek() else unwrap(text.name, members, options, notify)
            yield from ((line, as_record(value, where)) for value in values)
    while scanner.peek():
        yield _next_record(scanner)


def _starts_with_token_lines(head: str) -> bool:
    first, _, rest = head.strip().partition("\n")
    return first.startswith(('["', "[]")) and first.rstrip().endswith("]") and rest.startswith("[")


def _next_record(scanner: Scanner) -> Record:
    line, where = scanner.line, scanner.where
    return line, as_record(scanner.value(), where)


def _array(scanner: Scanner) -> Iterator[Record]:
    for _ in scanner.members("[]"):
        yield _next_record(scanner)


def _first_object(scanner: Scanner, notify: Notify) -> Generator[Record, None, dict[str, Any] | None]:
    """Return the object's members; or, if one is a large array, stream that and return None."""
    members: dict[str, Any] = {}
    streamed: str | None = None
    start = scanner.consumed
    for _ in scanner.members("{}"):
        if scanner.peek() != '"':
            raise invalid_json(scanner.where, "expected a name in double quotes")
        key = scanner.value()
        scanner.take(":")
        try:
            members[key] = scanner.value_within(WINDOW) if scanner.peek() == "[" else scanner.value()
        except TooLarge:
            if streamed is not None or "columns" in members:
                raise _too_large(scanner.name) from None
            streamed = key
            notify(f"{scanner.name}: documents from the list {quoted(key)}.")
            yield from _array(scanner)
            start = scanner.consumed
        if scanner.consumed - start > limits.DOCUMENT_CHARACTERS:
            raise _too_large(scanner.name)
    if streamed is not None and members:
        notify(f"{scanner.name}: not read: {listed(members, 5)}.")
    return members if streamed is None else None


def _too_large(name: str) -> PureTopicsError:
    return PureTopicsError(
        f"{name} is past the limit for a JSON object that is not one list of records. "
        "Save it as JSON Lines, or as an array of records."
    )


def unwrap(source: str, members: dict[Any, Any], options: ReadOptions, notify: Notify) -> Iterable[Any]:
    """The documents of one object: a record, a wrapped list, columns, or documents by id."""
    chats = members["chats"].get("list") if isinstance(members.get("chats"), dict) else None
    if _is_table(chats) and all(isinstance(chat.get("messages"), list) for chat in chats):  # A Telegram account.
        return ({**m, "chat": chat.get("name")} for chat in chats for m in chat["messages"] if isinstance(m, dict))
    lists = {key: value for key, value in members.items() if isinstance(value, list)}
    tables = {key: value for key, value in lists.items() if _is_table(value)}
    named = {key: value for key, value in members.items() if names_text(str(key), options)}
    own_texts = [key for key, value in named.items() if isinstance(value, str)]
    # Beside a list of records, "description" describes the list; "text" is the document.
    if any(not tables or is_requested(str(key), options) for key in own_texts):
        return [members]
    if {"columns", "data"} <= lists.keys() and all(isinstance(row, list) for row in lists["data"]):
        return _split_rows(source, lists["columns"], lists["data"])
    if not tables and named and lists == members and len({len(value) for value in lists.values()}) == 1:
        return (dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True))
    if not tables and len(members) <= _WRAPPER_MEMBERS:
        tables = _inner_tables(members)
    if len(tables) > 1:
        raise PureTopicsError(f"{source} has several lists of records: {listed(tables)}. Save one by itself.")
    has_prose = any(isinstance(value, str) and count_words(value) > 4 for value in members.values())
    if tables or (len(lists) == 1 and not has_prose):
        key, documents = next(iter((tables or lists).items()))
        notify(f"{source}: documents from the list {quoted(key)}.")
        return documents
    if all(isinstance(value, dict) for value in members.values()):
        if named or _has_numbered_rows(members):
            rows = dict.fromkeys(row for column in members.values() for row in column)
            members = {row: {name: column.get(row) for name, column in members.items()} for row in rows}
        return (r if any(names_id(str(n)) for n in r) else {"id": key, **r} for key, r in members.items())
    if lists == members or all(value is None or isinstance(value, str) for value in members.values()):
        return ({"id": key, "text": value} for key, value in members.items())
    return [members]


def _is_table(value: Any) -> TypeGuard[list[dict[Any, Any]]]:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _inner_tables(members: dict[Any, Any]) -> dict[str, list[Any]]:
    """Lists of records one level down, as in {"response": {"docs": [...]}}."""
    inner = {key: value for key, value in members.items() if isinstance(value, dict)}
    if any(count_words(item) > 4 for value in inner.values() for item in value.values()):
        return {}
    return {f"{key}.{name}": item for key in inner for name, item in inner[key].items() if _is_table(item)}


def _split_rows(source: str, columns: list[Any], rows: list[list[Any]]) -> Iterable[Any]:
    if any(len(row) != len(columns) for row in rows):
        raise PureTopicsError(f"{source}: give every row of 'data' one value for each of 'columns'.")
    return (dict(zip(map(str, columns), row, strict=True)) for row in rows)


def _has_numbered_rows(columns: dict[Any, dict[Any, Any]]) -> bool:
    return all(str(row).isdigit() for column in columns.values() for row in column)
