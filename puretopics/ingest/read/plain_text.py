"""Plain text: one document a line, or the whole file as one."""

from collections.abc import Iterable, Iterator

from puretopics.ingest.read import limits
from puretopics.ingest.read.batching import Document
from puretopics.ingest.read.decoding import Text


def read_lines(text: Text) -> Iterator[Document]:
    for line in text.lines():
        yield "", line.lstrip("\ufeff"), {}


def read_whole(name: str, pieces: Iterable[str]) -> str:
    chunks = []
    size = 0
    for chunk in pieces:
        size += len(chunk)
        if size > limits.DOCUMENT_CHARACTERS:
            raise limits.too_long(name)
        chunks.append(chunk)
    return "".join(chunks).removesuffix("\n")
