"""Everything that a person has changed in a table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Self

from puretopics.advice import Setting
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.notices import Notify, counted
from puretopics.tables.edited.names import (
    PastNames,
    find_name_column,
    find_new_names,
    find_renamed_by_rows,
    give_names,
    unite_names,
)
from puretopics.tables.edited.original import Original, find_original, locate_rows
from puretopics.tables.edited.rows import RowReader
from puretopics.tables.edited.sheet import EditedSheet
from puretopics.taxonomy.codes import Codes
from puretopics.taxonomy.tree import build_tree


@dataclass(frozen=True, eq=False)
class Changes:
    #: With the new names, of which there are so many.
    model: Fitted
    renamed: int
    #: By the rows' places in the input; for passages and sentences, by their positions.
    codes: Codes

    @classmethod
    def of_names(cls, model: Fitted, names: dict[int, str], past: PastNames, notify: Notify) -> Self:
        new = find_new_names(model, names, past, notify)
        return cls(give_names(model, new, notify), len(new), {})

    @classmethod
    def of_rows(
        cls,
        sheet: EditedSheet,
        states: Iterator[Documents],
        past: PastNames,
        notify: Notify,
        *,
        checked: bool,
    ) -> Self:
        """`states` has the documents under the model, and then as they were before each of its changes."""
        present = next(states)
        model = present.model
        _refuse_other_levels(sheet, model)
        places = locate_rows(sheet, present)
        is_whole = sheet.find_unit(model) is Unit.DOCUMENT
        originals = (
            Original.of(state, places, age, is_whole=is_whole) for age, state in enumerate(chain([present], states))
        )
        original, is_found = find_original(sheet, originals)
        if not is_found and not checked:
            raise PureTopicsError(
                f"{sheet.source} does not hold this model's answers for these documents, so it cannot be told which "
                "rows were changed. It may be of another model, or of a change that was undone. Write it again; or "
                "take every row as it stands, with ",
                Setting("checked", True),
                ".",
            )
        if original.age and is_found:
            notify(
                f"{sheet.source} is older than the model's last {counted(original.age, 'change')}. "
                "Only the cells that were changed in it count."
            )
        sheet = replace(sheet, names=unite_names(sheet, model, past))
        names = find_name_column(sheet, original, past, notify)
        given = find_renamed_by_rows(sheet, names, original, model)
        for number, name in sheet.names.items():
            if number in original.model.numbers and not (number in given and past.had(number, name)):
                given[number] = name
        named = cls.of_names(model, given, past, notify)
        codes = RowReader(named.model, sheet, original, past, names).read(places, notify, checked=checked)
        return replace(named, codes=codes)


def _refuse_other_levels(sheet: EditedSheet, model: Fitted) -> None:
    others = {node.id for group in build_tree(model) for node, _ in group.walk() if node.level}
    cells = [cell.strip() for cell in sheet.get_column("topic") if cell.strip()]
    if sum(cell in others for cell in cells) > len(cells) / 2:
        raise PureTopicsError(
            f"{sheet.source} holds groups or subtopics, and corrections are of topics. Write it without ",
            Setting("level"),
            ".",
        )
