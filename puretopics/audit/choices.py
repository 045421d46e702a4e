"""The topics that a coder had to choose from, and what has become of them since."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Self

from puretopics.advice import Caution
from puretopics.audit.sheet import CHOICES, locate_choices
from puretopics.errors import PureTopicsError
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.notices import listed, quoted
from puretopics.options import silent
from puretopics.output.atomic import PathName
from puretopics.taxonomy.codes import parse_cell
from puretopics.taxonomy.edits import NO_TOPIC_NAME, TopicName, plain_name
from puretopics.taxonomy.examples import split_cells
from puretopics.taxonomy.sheets import list_sheets, read_sheet

_TOLD = 5


class Choices:
    """Reads cells. A name that some topic now has means that topic; any other on the list goes by its number."""

    def __init__(self, model: Fitted, offered: dict[str, int]) -> None:
        self._model = model
        self._offered = offered
        present = set(map(plain_name, model.names))
        heirs = _find_heirs(model)
        #: What stands for a topic and no longer names it: earlier names, and the numbers of those merged or dropped.
        self._former = {str(number): heir for number, heir in heirs.items() if number != heir}
        for name, number in offered.items():
            if plain_name(name) not in present and number in heirs:
                self._former[plain_name(name)] = heirs[number]
        self._known = present | set(self._former) | set(map(str, model.numbers))
        self._used: dict[str, int] = {}
        self._spellings: dict[str, str] = {}

    @classmethod
    def read(cls, path: PathName, model: Fitted) -> Self:
        """The list is in the workbook, in the file beside the sheet, or in the workbook that it was saved from."""
        workbooks = [path, f"{os.path.splitext(path)[0]}.xlsx"]
        homes = [workbook for workbook in workbooks if CHOICES in list_sheets(workbook)]
        if (beside := locate_choices(path)) and os.path.isfile(beside):
            homes.insert(0, beside)
        offered = {}
        for home in homes[:1]:
            with suppress(PureTopicsError):  # Without the list, an earlier name is reported as one that no topic has.
                columns = read_sheet(home, CHOICES, silent).columns
                pairs = zip(columns.get("name", ()), columns.get("topic", ()), strict=False)
                offered = {name: int(number) for name, number in pairs if re.fullmatch("[0-9]{1,9}", number)}
        return cls(model, offered)

    def parse(self, cells: Sequence[str]) -> tuple[TopicName, ...] | None:
        """As `parse_cell`, for the cells of one row. A new name is spelt as it first occurs."""
        parts: list[TopicName] = []
        for cell in filter(str.strip, cells):
            for part in self._split(cell):
                if (heir := self._former.get(plain_name(part))) is not None:
                    self._used[part] = heir
                parts.append(self._spellings.setdefault(plain_name(part), part) if heir is None else heir)
        return parse_cell(self._model, parts)

    def describe_changes(self) -> Iterator[str]:
        """Of the cells that have been parsed."""
        names = dict(zip(self._model.numbers, self._model.names, strict=True)) | {NO_TOPIC: NO_TOPIC_NAME}
        if self._used:
            changes = [f"{quoted(code)} as {quoted(names[heir])}" for code, heir in self._used.items()]
            rest = f", and {len(changes) - _TOLD:,} more" if changes[_TOLD:] else ""
            yield f"Topics were renamed, merged or dropped after the draw. Read {', '.join(changes[:_TOLD])}{rest}."
        listed_names = set(map(plain_name, self._offered))
        unlisted = [
            name
            for number, name in zip(self._model.numbers, self._model.names, strict=True)
            if number not in self._offered.values() and plain_name(name) not in listed_names | set(self._spellings)
        ]
        if self._offered and unlisted:
            yield Caution(
                f"The coder's list lacked the topics {listed(unlisted, _TOLD)}, so the model seems wrong wherever it "
                "gives them. Code the rows that belong there again."
            )

    def _split(self, cell: str) -> list[str]:
        """Where a document has one topic, a cell is cut only so that several known ones can be refused."""
        parts = split_cells([cell], self._known)[0]
        has_several = self._model.unit is Unit.SENTENCE or all(plain_name(part) in self._known for part in parts)
        return parts if parts and has_several else [cell]


def _find_heirs(model: Fitted) -> dict[int, int]:
    """For each number that a topic has had, the topic that has its documents now, or `NO_TOPIC`."""
    heirs = {number: number for number in model.numbers}
    heirs |= {topic.number: NO_TOPIC for topic in model.whole.topics[len(model) :]}
    for edit in reversed(model.decision.edits if model.decision else ()):
        if isinstance(edit, tuple) and edit[0] in heirs:
            heirs |= dict.fromkeys(edit[1:], heirs[edit[0]])
    return heirs
