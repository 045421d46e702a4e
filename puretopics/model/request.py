"""What a model was asked for, where that cannot be told from what it came to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from puretopics.model.journal import Journal

#: The fields of `ReadOptions` that a model remembers, each with its parameter's name and its type.
REMEMBERED_READING = {
    "format": ("input_format", str),
    "encoding": ("encoding", str),
    "delimiter": ("delimiter", str),
    "sheet": ("sheet", str),
    "header_row": ("header_row", int),
}


@dataclass(frozen=True)
class Request:
    #: None to choose it.
    n_topics: int | None = None
    mode: str = "auto"
    tree: bool = False
    known_topics: Mapping[str, Sequence[str]] = field(default_factory=dict)
    examples_column: str | None = None
    #: The encoder's name or folder, as it was given.
    encoder: str | None = None
    #: Those of `REMEMBERED_READING` that were given, and the endings of the files that they were given for.
    reading: Mapping[str, Any] = field(default_factory=dict)
    endings: tuple[str, ...] = ()
    #: Whether subtitles, transcripts and logs of chats are found unasked. Before format 3 they were not.
    reads_conversations: bool = True
    #: Whose words were read in them, if that was given.
    speakers: tuple[str, ...] = ()
    #: The column that the topics were to run across, and the period for its dates.
    across: str | None = None
    period: str | None = None
    #: The fit and every step since. It has no bearing on how documents are read.
    journal: Journal = field(default=Journal(), compare=False, kw_only=True)
