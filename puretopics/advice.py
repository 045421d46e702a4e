"""Messages that carry their remedies as data, so that each front door can put them in its own words.

    PureTopicsError("There are too few documents. Lower ", Setting("n_topics"), ", or add some.")

As a string this says "Lower n_topics". The command line shows "Lower -k".
"""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class Setting:
    """A parameter, by its name in Python, and the value to give it if there is one to advise."""

    name: str
    value: str | float | None = None

    def __str__(self) -> str:
        if self.value is None:
            return self.name
        value = json.dumps(self.value, ensure_ascii=False) if isinstance(self.value, str) else self.value
        return f"{self.name}={value}"


@dataclass(frozen=True)
class Action:
    """A method of the model, or `survey`, by its name in Python, with the topics and the settings to give it."""

    verb: str
    topics: tuple[int, ...] = ()
    settings: tuple[Setting, ...] = ()

    @property
    def needs_documents(self) -> bool:
        return self.verb not in ("rename", "merge", "drop", "save", "topics")

    def __str__(self) -> str:
        arguments = [str(topic) for topic in self.topics]
        if self.needs_documents:
            arguments.append("X")
        arguments += map(str, self.settings)
        if self.verb == "survey":
            return f'puretopics.survey({", ".join(arguments)}, "results")'
        return f"model.{self.verb}({', '.join(arguments)})"


Remedy = Setting | Action
Part = str | Remedy


class Message(str):
    """Text and remedies. As a string it speaks Python.

    Join messages with `Message(first, " ", second)`: an f-string would keep the words and lose the remedies.
    """

    parts: tuple[Part, ...]
    #: Whether it tells how the method worked, and not what it found.
    technical: bool
    #: What a model's note is about, so that a later note on the same subject can take its place.
    subject: str | None

    def __new__(cls, *parts: Part, technical: bool = False, subject: str | None = None) -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(piece for part in parts for piece in parts_of(part))
        message.technical = technical
        message.subject = subject
        return message

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts


class Caution(Message):
    """A notice that the result may be wrong or incomplete, which must be seen even where notices are not shown."""


def parts_of(text: Part) -> tuple[Part, ...]:
    return text.parts if isinstance(text, Message) else (text,)


def reword(text: str, wording: Callable[[Remedy], str]) -> str:
    """The text with its remedies, if it has any, in another front door's words."""
    return "".join(part if isinstance(part, str) else wording(part) for part in parts_of(text))


def is_technical(note: str) -> bool:
    return isinstance(note, Message) and note.technical


def without_subjects(notes: tuple[str, ...], *subjects: str) -> tuple[str, ...]:
    return tuple(note for note in notes if not (isinstance(note, Message) and note.subject in subjects))
