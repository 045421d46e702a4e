"""Step through JSON text that may be larger than memory, one value or bracket at a time.

The json module parses the values. The streaming libraries cannot take over the rest: ijson refuses NaN and raw
tabs, fails on half an emoji and names no line, and json-stream fails on half an emoji and reads 1.10 as 1.1.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from puretopics.ingest.read import limits
from puretopics.ingest.read.decoding import Text
from puretopics.ingest.read.json_values import DECODER, invalid_json

_SPACE = re.compile(r"[ \t\n\ufeff]*")
#: A value that ends or fails this near the end of the buffer may only have been cut short.
_MARGIN = 16


class TooLarge(Exception):
    """The next value does not end within the size that was allowed."""


class Scanner:
    """A place in a JSON text: its `line`, and the characters `consumed` before it."""

    def __init__(self, text: Text) -> None:
        self.name = text.name
        self.line = 1
        self.consumed = 0
        self._chunks = text.chunks
        self._buffer = ""
        self._at = 0

    @property
    def where(self) -> str:
        return f"{self.name}, line {self.line}"

    def peek(self) -> str:
        """The next character that is not a space, or "" at the end."""
        while True:
            space = _SPACE.match(self._buffer, self._at)
            self._advance(space.end() if space else self._at)
            if self._at < len(self._buffer) or not self._refill():
                return self._buffer[self._at : self._at + 1]

    def take(self, expected: str) -> str:
        """Pass one of the expected characters."""
        found = self.peek()
        if not found or found not in expected:
            wanted = " or ".join(map(repr, expected))
            raise invalid_json(self.where, f"expected {wanted}, found {repr(found) if found else 'the end'}")
        self._advance(self._at + 1)
        return found

    def members(self, opening: str, closing: str) -> Iterator[None]:
        """Stop before each member of the array or object that comes next."""
        self.take(opening)
        while self.peek() != closing:
            yield
            if self.take("," + closing) == closing:
                return
        self.take(closing)

    def value(self) -> Any:
        try:
            return self.value_within(limits.DOCUMENT_CHARACTERS)
        except TooLarge:
            raise limits.too_long(self.where) from None

    def value_within(self, characters: int) -> Any:
        """The next value. After `TooLarge` the scanner still stands before it."""
        self.peek()
        while True:
            size = len(self._buffer)
            try:
                value, end = DECODER.raw_decode(self._buffer, self._at)
            except RecursionError as error:
                raise limits.too_deep(self.where) from error
            except json.JSONDecodeError as error:
                cut_short = error.msg.startswith("Unterminated") or error.pos > size - _MARGIN
                if cut_short and size - self._at > characters:
                    raise TooLarge from None
                if not (cut_short and self._refill()):
                    self._advance(error.pos)
                    raise invalid_json(self.where, error.msg) from error
            else:
                if end <= size - _MARGIN or not self._refill():
                    self._advance(end)
                    return value

    def _advance(self, to: int) -> None:
        self.line += self._buffer.count("\n", self._at, to)
        self.consumed += to - self._at
        self._at = to

    def _refill(self) -> bool:
        """Double what is unread, so that a long value is parsed only a few times over."""
        unread = len(self._buffer) - self._at
        fresh = []
        size = 0
        for chunk in self._chunks:
            fresh.append(chunk)
            size += len(chunk)
            if size > min(unread, max(limits.DOCUMENT_CHARACTERS - unread, 0)):
                break
        if size:
            self._buffer = "".join([self._buffer[self._at :], *fresh])
            self._at = 0
        return size > 0
