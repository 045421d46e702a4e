"""How a model came to be: each step, as far as is needed to describe it and to take it again.

It holds no text of a document, no id, no directory and no time, so the same steps give the same record anywhere.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from puretopics.version import __version__

#: What `Origin.reading` has in place of vectors, an encoder or a vocabulary that was given as a Python object.
IN_MEMORY = "<memory>"


class File(NamedTuple):
    #: Without its directory.
    name: str
    #: Tells two files of one name apart: an input's size, or the checksum of a table that a person edits.
    mark: int


@dataclass(frozen=True)
class Origin:
    """Where a step's documents came from."""

    #: "files"; "stream", for standard input or a pipe; or "memory".
    kind: str
    #: Of very many files, only the first and the last.
    files: tuple[File, ...] = ()
    n_files: int = 0
    #: How many documents were read, if they were counted.
    documents: int | None = None
    #: The options for reading that were given, by their names in Python.
    reading: Mapping[str, Any] = field(default_factory=dict)

    def is_like(self, other: "Origin") -> bool:
        """Whether nothing that is recorded tells the two inputs apart."""
        sizes = {self.documents, other.documents} - {None}
        return (self.kind, self.files, self.n_files) == (other.kind, other.files, other.n_files) and len(sizes) < 2


@dataclass(frozen=True)
class Entry:
    #: The name of a method of `Workspace`.
    verb: str
    #: The numbers of the topics that it was given.
    topics: tuple[int, ...] = ()
    origin: Origin | None = None
    #: A table that a person filled in.
    table: File | None = None
    #: Its other arguments, and what came of it. `model.file.journal` lists them.
    details: Mapping[str, Any] = field(default_factory=dict)
    #: Of the package that took the step.
    version: str = __version__


@dataclass(frozen=True)
class Journal:
    #: The steps that stand, the oldest first. Undo takes the last one back with the rest of the model.
    entries: tuple[Entry, ...] = ()
    #: How each of the model's audits was made. They are no steps to undo.
    audits: tuple[Entry, ...] = ()

    @property
    def fit(self) -> Entry | None:
        """None for a model that was fitted before steps were recorded. Any entries are then of later steps."""
        return self.entries[0] if self.entries and self.entries[0].verb == "fit" else None

    def select(self, *verbs: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.verb in verbs]

    def then(self, entry: Entry) -> Self:
        return replace(self, entries=(*self.entries, entry))

    def find_audit(self, state: int, sample: int) -> Entry | None:
        """By the checksums of an `Audited`."""
        return next((entry for entry in reversed(self.audits) if entry.details["audit"] == [state, sample]), None)
