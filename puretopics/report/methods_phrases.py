"""Phrases that the parts of the methods paragraph share."""

import os
import re
from collections.abc import Sequence

from puretopics.model.journal import Origin
from puretopics.notices import counted, enumerate_words

#: More files, or names of topics, are counted and not listed.
MOST_LISTED = 3


def in_quotes(name: str) -> str:
    return f"“{name}”"


def list_quoted(names: Sequence[str]) -> str:
    return enumerate_words(list(map(in_quotes, names)))


def cite_origin(origin: Origin | None, columns: Sequence[str] = (), speakers: Sequence[str] = ()) -> str:
    """A parenthesis with a space before it, or nothing."""
    parts = []
    if origin is not None and origin.files:
        names = [file.name for file in origin.files]
        parts.append(enumerate_words(names) if origin.n_files <= MOST_LISTED else counted(origin.n_files, "file"))
    if columns:
        parts.append(f"{'column' if len(columns) == 1 else 'columns'} {list_quoted(columns)}")
    if speakers:
        parts.append(f"{'speaker' if len(speakers) == 1 else 'speakers'} {list_quoted(speakers)}")
    return f" ({', '.join(parts)})" if parts else ""


def name_encoder(source: str) -> str:
    """A folder goes by its own name alone, whatever system it was on."""
    is_folder = os.path.isabs(source) or source.startswith(("/", "\\")) or source[1:2] == ":"
    return re.split(r"[/\\]", source)[-1] if is_folder else source
