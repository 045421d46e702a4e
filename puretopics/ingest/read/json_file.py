"""JSON: an array of documents, an object that holds them, or one value after another."""

from collections.abc import Generator, Iterator
from typing import Any

from puretopics.errors import PureTopicsError
from puretopics.ingest.read import limits
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.json_scanner import Scanner, TooLarge
from puretopics.ingest.read.json_shapes import unwrap
from puretopics.ingest.read.json_values import as_record, invalid_json
from puretopics.ingest.read.table import Record
from puretopics.ingest.records import ReadOptions
from puretopics.notices import Notify, listed, quoted

#: An array longer than this many characters is streamed.
WINDOW = 4_000_000


def read_json(text: Text, options: ReadOptions, notify: Notify) -> Iterator[Record]:
    scanner = Scanner(text)
    if scanner.peek() == "[" and not _starts_with_token_lines(text.head):
        while scanner.peek():
            yield from _array_records(scanner)
    elif scanner.peek() == "{":
        line = scanner.line
        where = scanner.where
        members = yield from _first_object(scanner, notify)
        if members is not None:
            values = [members] if scanner.peek() else unwrap(text.name, members, options, notify)
            yield from ((line, as_record(value, where)) for value in values)
    while scanner.peek():
        yield _next_record(scanner)


def _starts_with_token_lines(head: str) -> bool:
    """Whether the first line is a whole list of strings, and the next begins another."""
    first, _, rest = head.strip().partition("\n")
    return first.startswith(('["', "[]")) and first.rstrip().endswith("]") and rest.startswith("[")


def _next_record(scanner: Scanner) -> Record:
    line = scanner.line
    where = scanner.where
    return line, as_record(scanner.value(), where)


def _array_records(scanner: Scanner) -> Iterator[Record]:
    for _ in scanner.members("[", "]"):
        yield _next_record(scanner)


def _first_object(scanner: Scanner, notify: Notify) -> Generator[Record, None, dict[str, Any] | None]:
    """Return the object's members; or, if one is a large array, stream that and return None."""
    members: dict[str, Any] = {}
    streamed: str | None = None
    start = scanner.consumed
    for _ in scanner.members("{", "}"):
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
            yield from _array_records(scanner)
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
