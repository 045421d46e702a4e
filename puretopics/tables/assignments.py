"""One row of answers for each document, passage or sentence, in the order of the input."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from puretopics.documents.blocks import Block
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.notices import Notify
from puretopics.storage.spool import Spool
from puretopics.tables.columns import Columns, Extras, Rows, RowValues, add_input_columns
from puretopics.tables.topics import explain_gap


def list_assignments(model: Fitted, blocks: Iterable[Block], extras: Extras, notify: Notify) -> Rows:
    """After the last row, notices say how many have no topic, and why their counts differ from the shares."""
    with_names = extras.names or extras.level != 0 or any(topic.named_by_user for topic in model.topics)
    columns = Columns(model, extras, notify, with_names=with_names)
    tallied = _tally(model, columns.check(blocks), columns.unit, notify)
    parts: Iterable[RowValues] = (columns.fill(block)[0] for block in tallied)
    kept = dict.fromkeys(extras.keep)
    if extras.keep_all:  # The last record may bring a new column, so the rows wait.
        waiting: Spool[RowValues] = Spool()
        for cells in parts:
            kept |= dict.fromkeys(cells.kept)
            waiting.append(cells)
        parts = waiting
    types = add_input_columns(columns.types, kept, columns.mentions.types)
    if with_names:  # A kept column has had this name for longer, and keeps it.
        types = add_input_columns(types, ["topic_name" if "name" in types else "name"])

    def to_rows(cells: RowValues) -> Iterable[tuple[Any, ...]]:
        carried = [cells.kept.get(name) or [""] * len(cells.names) for name in kept]
        names = [cells.names] if with_names else []
        return zip(*cells.answers, *carried, *names, *cells.mentions, strict=True)

    return Rows(types | columns.mentions.types, map(to_rows, parts))


def _tally(model: Fitted, blocks: Iterable[Block], unit: Unit, notify: Notify) -> Iterator[Block]:
    """Hand the blocks on, and then tell of their rows."""
    rows = np.zeros(len(model), int)
    without_topic = 0
    units = 0
    for block in blocks:
        topics = block.answers.rows
        rows += np.bincount(topics[topics != NO_TOPIC], minlength=len(model))
        without_topic += int((topics == NO_TOPIC).sum())
        units += len(block.parts or block)
        yield block
    if without_topic:
        cause = "no known word" if model.mentions is None else "no clear theme"
        if model.dropped is not None:
            cause += " or a dropped topic"
        notify(f"{unit.capitalize()}s with {cause}, and so no topic: {without_topic:,}.")
    # Other documents than the model's own have other shares, which needs no explaining.
    if units == model.documents and (gap := explain_gap(model, model.shares, rows, unit)):
        notify(gap)
