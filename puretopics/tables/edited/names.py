"""The names that a person has changed in a table. Topics that got one name are merged."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

from puretopics.advice import Caution
from puretopics.errors import PureTopicsError
from puretopics.model.fitted import Fitted
from puretopics.notices import Notify, quoted
from puretopics.tables.edited.original import Original
from puretopics.tables.edited.sheet import SCORES, EditedSheet, parse_number
from puretopics.taxonomy import edits
from puretopics.taxonomy.edits import NO_TOPIC_NAME, check_name, plain_name

#: A topic's rows that were all given one new name rename it, if they are so many, or half of its documents.
_ENOUGH_ROWS = 20


@dataclass(frozen=True)
class PastNames:
    """Every name that each topic is known to have had."""

    by_number: dict[int, set[str]]

    @classmethod
    def of(cls, named: Iterable[tuple[int, str]]) -> Self:
        by_number = defaultdict(set)
        for number, name in named:
            by_number[number].add(plain_name(name))
        return cls(dict(by_number))

    def had(self, number: int, name: str) -> bool:
        return plain_name(name) in self.by_number.get(number, ())


def unite_names(sheet: EditedSheet, model: Fitted, past: PastNames) -> dict[int, str]:
    """Of the sheet of topics and the summary. Where they differ, the name that was changed counts."""
    present = dict(zip(model.numbers, model.names, strict=True))
    names = sheet.summary_names | sheet.names
    for number, shown in sheet.summary_names.items():
        in_topics = names[number]
        if plain_name(shown) == plain_name(in_topics):
            is_changed = in_topics == present.get(number)
        elif past.had(number, shown):
            is_changed = shown == present.get(number) and past.had(number, in_topics)  # And was applied before.
        elif past.had(number, in_topics):
            is_changed = True
        else:
            raise PureTopicsError(
                f"In {sheet.source}, topic {number} is named {quoted(shown)} on the summary, but {quoted(in_topics)} "
                "on the sheet 'topics'. Give it one name."
            )
        if is_changed:
            names[number] = shown
    return names


def find_name_column(sheet: EditedSheet, original: Original, past: PastNames, notify: Notify) -> list[str]:
    """The cells of the topics' names. A column "name" may be one of the input's own."""
    if cells := sheet.get_column("topic_name"):
        return cells
    cells = sheet.get_column("name")
    if not cells or any(map(past.had, original.numbers.tolist(), cells)):
        return cells
    if any(map(sheet.get_column, ("input_name", *SCORES))):
        return cells
    notify(f"The column 'name' of {sheet.source} has no topic's name, and so is not read. Use the column 'topic'.")
    return []


def find_renamed_by_rows(sheet: EditedSheet, names: list[str], original: Original, model: Fitted) -> dict[int, str]:
    """The new names that have replaced a topic's name in all its rows."""
    given = defaultdict(list)
    for number, cell, name in zip(original.numbers.tolist(), sheet.get_column("topic"), names, strict=False):
        if parse_number(cell) == number:
            given[number].append(name.strip())
    renamed = {}
    for number, size in zip(model.numbers, model.sums.documents, strict=True):
        own = given[number]
        is_new = len(set(own)) == 1 and own[0] and not own[0].isdigit() and edits.look_up(model, own[0]) is None
        if is_new and len(own) >= min(_ENOUGH_ROWS, size / 2):
            renamed[number] = own[0]
    return renamed


def find_new_names(model: Fitted, given: Mapping[int, str], past: PastNames, notify: Notify) -> dict[int, str]:
    """Those of the names that are the person's, for topics that the model has."""
    present = dict(zip(model.numbers, model.names, strict=True))
    new = {}
    for number, name in given.items():
        was_its_name = past.had(number, name)
        if number not in present:
            if number < model.mixture.next_number and not was_its_name:
                notify(Caution(f"Topic {number} was merged or dropped, and so cannot be named {quoted(name)}."))
        elif was_its_name and plain_name(name) != plain_name(present[number]):
            notify(f"Topic {number} is no longer {quoted(name)}, and keeps its later name {quoted(present[number])}.")
        elif " ".join(name.split()) != present[number]:
            new[number] = check_name(name)
    return new


def give_names(model: Fitted, names: Mapping[int, str], notify: Notify) -> Fitted:
    """All at once, so that two topics can swap theirs. One that is named "(no topic)" is dropped."""
    rows = {model.numbers.index(number): name for number, name in names.items()}
    model = model.with_topics(
        {row: replace(model.topics[row], name=name, named_by_user=True) for row, name in rows.items()}
    )
    sharing = defaultdict(list)
    # The topic that had a name first keeps its number.
    for topic in sorted(model.topics, key=lambda topic: topic.number in names):
        sharing[plain_name(topic.name or "")].append(topic.number)
    for name in dict.fromkeys(map(plain_name, names.values())):
        numbers = sharing[name]
        if name == NO_TOPIC_NAME:
            for number in numbers:
                model = edits.drop(model, number)
                notify(f"Dropped topic {number}.")
        elif numbers[1:]:
            shared = model.names[model.numbers.index(numbers[0])]
            model = edits.rename(edits.merge(model, numbers, lambda _: None), numbers[0], shared)
            notify(f"Merged topics {', '.join(map(str, numbers))}, which were all named {quoted(shared)}.")
    return model
