"""A file of topics that the user knows: their names and keywords."""

import csv
import json
import re

from puretopics.errors import PureTopicsError
from puretopics.ingest.read.word_lists import read_lines
from puretopics.notices import Notify

_HEADER = re.compile(r"(topic|name|label)s?\W+(key ?word|word|term|seed)s?\d*(\W.*)?", re.IGNORECASE)
_FORM = 'Write a line for each topic, as in "Refunds: refund, money back".'


def read_known_topics(path: str, notify: Notify) -> dict[str, list[str]]:
    """A JSON object, or a line a topic: its name, a colon, tab, comma or semicolon, and its keywords.

    Keywords may also follow on lines that start with "- ". A name that comes again adds keywords.
    """
    lines = [line for line in read_lines(path, None, notify, "--known") if line and not line.startswith("#")]
    if lines and lines[0].startswith("{"):
        try:
            return json.loads("\n".join(lines))
        except (ValueError, RecursionError) as error:
            raise PureTopicsError(f"{path} is not valid JSON ({error}). {_FORM}") from error
    topics: dict[str, list[str]] = {}
    name = None
    for line in lines[bool(lines and _HEADER.fullmatch(lines[0].strip('"'))) :]:
        if line.startswith("- ") and name is not None:
            cells = [line[2:]]
        elif delimiter := re.search(r"[:\t=]", line) if not line.startswith('"') else None:
            name, *cells = line.split(delimiter[0], 1)
        else:
            name, *cells = next(csv.reader([line], delimiter=";" if re.match(r'("[^"]*"|[^,;]*);', line) else ","))
        words = (word.strip(" \"'[]") for cell in cells for word in re.split(r"[,;\t，、]", cell))
        topics.setdefault(name.strip(" \"'"), []).extend(filter(None, words))
    if not topics:
        raise PureTopicsError(f"{path} names no topic. {_FORM}")
    if bare := [name for name, words in topics.items() if not words]:
        raise PureTopicsError(f"In {path}, the topic {bare[0]!r} has no keywords. {_FORM}")
    return topics
