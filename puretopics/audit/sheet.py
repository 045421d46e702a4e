"""The sheet on which a person codes a sample. It shows nothing of the model's answers."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from puretopics.advice import Caution
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.model.top_words import top_words
from puretopics.naming.describing import describe_topics
from puretopics.notices import Notify
from puretopics.output.atomic import PathName, atomic_write
from puretopics.output.tables import ending, write_table
from puretopics.taxonomy.codes import Codes
from puretopics.taxonomy.edits import NO_TOPIC_NAME

SAMPLE = "sample"
CHOICES = "choices"
COLUMNS = ("number", "id", "text", "topic")
_FURTHER_THEMES = ("topic 2", "topic 3")
_CHOICE_COLUMNS = ("name", "description", "words", "topic")
_ENDINGS = (".xlsx", ".csv", ".tsv")
_WORDS = 8
_TEXT_WIDTH = 90
_STEPS = (
    f"Read each text on the sheet '{SAMPLE}', and choose its topic from the list in the column 'topic'. The sheet "
    f"'{CHOICES}' describes the topics.",
    f"If a text is about something that the list lacks, type a name of your own. If it is about nothing, choose "
    f"{NO_TOPIC_NAME}.",
    "Go from the top, and skip no row for being hard. You may stop early: the rows are in a random order.",
    "Do not look up what the model made of a text.",
)
_SEVERAL = "A text may have several topics. Use the further columns, or put semicolons between names."


def check_sheet_name(path: PathName) -> None:
    if ending(path) not in _ENDINGS:
        raise PureTopicsError(f"Cannot write the sample to {path}. Give a name that ends in .xlsx, .csv or .tsv.")


def locate_choices(path: PathName) -> str | None:
    """The file beside a sheet that lists the topics. A workbook needs none."""
    stem, end = os.path.splitext(path)
    return None if ending(path) == ".xlsx" else f"{stem}.{CHOICES}{end}"


def write_sample(
    path: PathName, model: Fitted, batches: Iterable[Batch], places: Sequence[int], codes: Codes, notify: Notify
) -> None:
    """A row for each of the documents at these places in the input, in this order, with any codes that it has."""
    check_sheet_name(path)
    further = _FURTHER_THEMES if model.unit is Unit.SENTENCE else ()
    names = dict(zip(model.numbers, model.names, strict=True))
    documents = fetch_documents(batches, places)
    rows: list[list[Any]] = []
    for number, place in enumerate(places, 1):
        topics = [topic if isinstance(topic, str) else names[topic] for topic in codes.get(place, ())]
        cell = ("; ".join(topics) or NO_TOPIC_NAME) if place in codes else None
        rows.append([number, *documents[place], cell, *[None] * len(further)])
    if not any(text for _, text in documents.values()):
        notify(Caution("The input holds no text, so the sheet has only ids. Look the documents up by those."))
    columns = [*COLUMNS, *further]
    if (beside := locate_choices(path)) is None:
        _write_workbook(path, model, columns, rows, notify)
    else:
        write_table(path, columns, [rows], notify=notify)
        write_table(beside, _CHOICE_COLUMNS, [_list_choices(model)], notify=notify)


def fetch_documents(batches: Iterable[Batch], places: Sequence[int]) -> dict[int, tuple[str, str]]:
    """The id and the text at each of these places in the input."""
    documents: dict[int, tuple[str, str]] = {}
    first = 0
    for batch in batches:
        rows = np.flatnonzero(np.isin(first + np.arange(len(batch)), places))
        chosen = batch.take(rows)
        texts = chosen.as_texts() or [""] * len(chosen)
        documents.update(zip((first + rows).tolist(), zip(chosen.ids, texts, strict=True), strict=True))
        first += len(batch)
    return documents


def _list_choices(model: Fitted) -> list[list[Any]]:
    """By name, for a person to find them. With the numbers, a code can be read after its topic has been renamed."""
    words = top_words(model, _WORDS)
    order = sorted(range(len(model)), key=lambda row: (model.topics[row].is_remainder, model.names[row].casefold()))
    descriptions = describe_topics(model)
    rows = [[model.names[row], descriptions[row], ", ".join(words[row]), model.numbers[row]] for row in order]
    return [*rows, [NO_TOPIC_NAME, "The text has no subject that you would count.", None, NO_TOPIC]]


def _write_workbook(path: PathName, model: Fitted, columns: list[str], rows: list[list[Any]], notify: Notify) -> None:
    from puretopics.output.workbook import DropDown, Sheet, write_workbook

    choices = _list_choices(model)
    to_fill = columns[COLUMNS.index("topic") :]
    drop_down = DropDown(CHOICES, len(choices), "This is not on the list of topics. Keep it all the same?")
    name_width = min(max(len(name) for name, *_ in choices) + 4, 45)
    widths = {"text": _TEXT_WIDTH} | dict.fromkeys(to_fill, name_width)
    steps = [*_STEPS, _SEVERAL] if model.unit is Unit.SENTENCE else _STEPS
    sheets = {
        SAMPLE: Sheet(columns, rows, wrap=True, widths=widths, drop_downs=dict.fromkeys(to_fill, drop_down)),
        CHOICES: Sheet(_CHOICE_COLUMNS, choices, wrap=True),
        "how to code": Sheet(
            ["How to code"], ([step] for step in steps), wrap=True, widths={"How to code": _TEXT_WIDTH}
        ),
    }
    with atomic_write(path, "wb") as file:
        write_workbook(file, sheets, notify)
