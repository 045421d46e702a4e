"""The topics that a person has changed in a table's rows. Several columns may show a row's topics."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from puretopics.advice import Caution
from puretopics.audit.choices import Choices
from puretopics.errors import PureTopicsError
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.notices import Notify, listed, quoted
from puretopics.tables.edited.names import PastNames
from puretopics.tables.edited.original import Original
from puretopics.tables.edited.sheet import EditedSheet, parse_number
from puretopics.taxonomy.codes import Codes
from puretopics.taxonomy.edits import TopicName
from puretopics.taxonomy.examples import split_cells

Topics = tuple[TopicName, ...]

_WIDE = re.compile(r"has_topic_([0-9]{1,9})")
_MARKS = {"1": True, "1.0": True, "x": True, "true": True, "0": False, "0.0": False, "": False, "false": False}


class RowReader:
    """Tells what was changed in each row, in the terms of the `model`, which has the table's new names."""

    def __init__(
        self, model: Fitted, sheet: EditedSheet, original: Original, past: PastNames, names: list[str]
    ) -> None:
        self._model = model
        self._sheet = sheet
        self._original = original
        self._past = past
        former = {name: number for number, own in past.by_number.items() for name in sorted(own)}
        self._known = {*former, *map(str, past.by_number)}
        self._choices = Choices(model, former)
        #: Numbers from this one are the person's own. They go by their names, in the sheet of topics or in a row.
        self._first_new = original.model.mixture.next_number
        self._added = {number: name for number, name in sheet.names.items() if number >= self._first_new}
        self._has_several = model.unit is Unit.SENTENCE and sheet.find_unit(model) is Unit.DOCUMENT
        #: The columns of a row's main topic, and those that list all its topics.
        self._main = {"topic": sheet.get_column("topic"), "name": names}
        self._lists = {name: sheet.get_column(name) for name in ("topics", "topic_names") if self._has_several}
        self._wide = {int(found[1]): cells for name, cells in sheet.columns.items() if (found := _WIDE.fullmatch(name))}
        self._parsed: dict[tuple[str, ...], Topics] = {}
        self._emptied = 0

    def read(self, places: np.ndarray, notify: Notify, *, checked: bool) -> Codes:
        """By the rows' places. If they were all `checked`, the unchanged ones count too."""
        codes: Codes = {}
        for row, place in enumerate(places.tolist()):
            try:
                topics = self._read_row(row)
                if topics is None and checked and self._main["topic"][row].strip():
                    topics = self._parse(self._original.get_topics(row))
            except PureTopicsError as error:
                raise PureTopicsError(f"{self._sheet.describe_row(row)}: ", error.message) from error
            if topics is not None and set(codes.setdefault(place, topics)) != set(topics):
                raise PureTopicsError(f"{self._sheet.describe_row(row)} is there twice, with different topics.")
        if self._emptied:
            notify(Caution(f"Rows whose topic was only erased, and stays: {self._emptied:,}. For no topic, write -1."))
        used = {topic for topics in codes.values() for topic in topics}
        if unused := [name for name in self._added.values() if not used.issuperset(self._parse([name]))]:
            notify(Caution(f"No topic was made for {listed(unused)}, which no row has. Give it to some rows."))
        return codes

    def _read_row(self, row: int) -> Topics | None:
        had = self._original.get_topics(row)
        all_before = self._parse(had)
        main_before = self._parse([int(self._original.numbers[row])])
        main = self._agree(main_before, self._read_cells(self._main, row, had, main_before))
        listings = [*self._read_cells(self._lists, row, had, all_before), *self._read_marks(row)]
        everything = self._agree(all_before, listings)
        if main is None:
            return everything
        if everything is None:
            return tuple(dict.fromkeys([*main, *(topic for topic in all_before if topic not in main_before)]))
        if not set(main) <= set(everything):
            raise PureTopicsError(f"its topic is {listed(main)}, but its list has {listed(everything)}. Change one.")
        return everything

    def _read_cells(self, columns: dict[str, list[str]], row: int, had: list[int], before: Topics) -> Iterator[Topics]:
        """What each of these columns says, unless it is empty."""
        cells = [cells[row].strip() for cells in columns.values() if cells]
        filled = list(filter(None, cells))
        if len(filled) == 2 and (parse_number(filled[0]) or 0) >= self._first_new:
            # A number of the person's own goes by the name beside it, unless that is still the one that we wrote.
            filled = filled[:1] if self._identify(filled[1], had) in had else filled[1:]
        for cell in filled:
            parts = split_cells([cell], self._known)[0] if self._model.unit is Unit.SENTENCE else [cell]
            yield self._parse([self._identify(part, had) for part in parts])
        if before and not all(cells):
            self._emptied += all(cell == "" or self._identify(cell, had) in had for cell in cells)

    def _identify(self, code: str, had: list[int]) -> TopicName:
        """A name that was written for one of the row's topics means that topic, whatever has the name now."""
        if (number := parse_number(code)) is not None:
            return self._added.get(number, number)
        return next((number for number in had if self._past.had(number, code)), code)

    def _read_marks(self, row: int) -> Iterator[Topics]:
        marks = {number: cells[row].strip().casefold() for number, cells in self._wide.items()}
        if odd := [number for number, mark in marks.items() if mark not in _MARKS]:
            raise PureTopicsError(f"has_topic_{odd[0]} must be 0 or 1, and is {quoted(marks[odd[0]])}.")
        if marks:
            unlisted = [number for number in self._original.get_topics(row) if number not in marks]
            yield self._parse([*unlisted, *(number for number, mark in marks.items() if _MARKS[mark])])

    def _agree(self, before: Topics, found: Iterable[Topics]) -> Topics | None:
        """What the columns that were changed say."""
        changed = {frozenset(topics): topics for topics in found if set(topics) != set(before)}
        if len(changed) > 1:
            one, other, *_ = (listed(topics or [NO_TOPIC]) for topics in changed.values())
            raise PureTopicsError(f"one column was changed to {one}, and another to {other}. Change only one.")
        return next(iter(changed.values()), None)

    def _parse(self, codes: Sequence[TopicName]) -> Topics:
        cells = tuple(map(str, codes))
        if cells not in self._parsed:
            self._parsed[cells] = self._choices.parse(cells) or ()
        return self._parsed[cells]
