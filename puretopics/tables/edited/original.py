"""What a table said when we wrote it. The model may have changed since, if only by this very table."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Self

import numpy as np

from puretopics.audit.matching import Row, match_rows
from puretopics.documents.blocks import sum_to_documents
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.tables.edited.sheet import EditedSheet, parse_number

#: Probabilities may differ by so much between machines.
_NOISE = 1e-4
#: A table is of the model whose probabilities so many of its rows have. The texts of others may have been changed.
_LEAST_AGREEMENT = 0.8
#: So many probabilities that are clearly under 1 tell the states apart. Long texts have 1 under any model.
_TELLING = 20


@dataclass(frozen=True, eq=False)
class Original:
    """One state of the model's answers, with a row for each of the table's."""

    model: Fitted
    numbers: np.ndarray
    probabilities: np.ndarray
    #: (rows, topics)
    mentions: np.ndarray
    #: How many changes the model has had since.
    age: int

    @classmethod
    def of(cls, units: Documents, places: np.ndarray, age: int, *, is_whole: bool) -> Self:
        """`is_whole` if the places are of documents, and not of their parts."""
        model = units.model
        blocks = (sum_to_documents(model, block) if is_whole else block for block in units)
        parts = [(b.answers.numbers(model), b.answers.probabilities.max(1), b.find_mentions()) for b in blocks]
        numbers, probabilities, mentions = (np.concatenate(column)[places] for column in zip(*parts, strict=True))
        return cls(model, numbers, probabilities, mentions, age)

    def get_topics(self, row: int) -> list[int]:
        return [self.model.numbers[column] for column in np.flatnonzero(self.mentions[row])]


def find_original(sheet: EditedSheet, states: Iterator[Original]) -> tuple[Original, bool]:
    """The state, the latest first, that the table's probabilities are of; and whether any is."""
    shown, tolerance = _read_probabilities(sheet.get_column("probability") or [""] * len(sheet))
    known = ~np.isnan(shown)
    topics = np.array([parse_number(cell) for cell in sheet.get_column("topic")])
    are_telling = (shown[known] < 1 - 10 * tolerance).sum() >= _TELLING

    def agree(state: Original) -> tuple[int, bool, int]:
        """In probabilities, in the list of topics, and in the rows' topics."""
        is_near = (np.abs(state.probabilities - shown) <= tolerance) & (state.numbers != NO_TOPIC)
        return int(is_near.sum()), sheet.written == set(state.model.numbers), int((state.numbers == topics).sum())

    def is_beyond_doubt(state: Original) -> bool:
        return bool(are_telling and agree(state)[0] == known.sum())

    best = next(states)
    if not known.any():
        return best, True
    # Each earlier state takes a pass over the input.
    while not is_beyond_doubt(best) and (state := next(states, None)):
        best = max(best, state, key=agree)
    return best, agree(best)[0] >= _LEAST_AGREEMENT * known.sum()


def _read_probabilities(cells: list[str]) -> tuple[np.ndarray, float]:
    """Each cell's value, or NaN; and how far a spreadsheet may have rounded them."""
    values = np.full(len(cells), np.nan)
    decimals = 0
    for row, cell in enumerate(cells):
        with suppress(InvalidOperation):
            number = Decimal(cell.replace(",", ".").replace("%", "e-2").replace(" ", ""))
            if number.is_finite() and 0 <= number <= 1:
                values[row] = number
                decimals = max(decimals, -int(number.as_tuple().exponent))
    return values, 0.5 * 0.1 ** min(decimals, 9) + _NOISE


def locate_rows(sheet: EditedSheet, documents: Documents) -> np.ndarray:
    """Each row's place in the input; or its position among the units, if it is a passage or a sentence."""
    is_whole = sheet.find_unit(documents.model) is Unit.DOCUMENT
    if is_whole:
        cells = zip(sheet.get_column("id"), *sheet.find_texts(documents.model), strict=True)
        rows = [Row("", own_id, "\n".join(texts), ()) for own_id, *texts in cells]
        places = match_rows(rows, documents.source, sheet.source)
    else:
        places = _locate_parts(sheet, documents)
    if missing := [row for row, place in enumerate(places) if place is None]:
        others = f", nor {len(missing) - 1:,} more" if missing[1:] else ""
        raise PureTopicsError(
            f"{sheet.describe_row(missing[0])} is not in the input{others}, or has another text there. Give the input "
            "that the table was made from, or delete such rows."
        )
    return np.array(places)


def _locate_parts(sheet: EditedSheet, documents: Documents) -> list[int | None]:
    positions = defaultdict(list)
    for block in documents:
        assert block.units.spans is not None
        ids = block.source(contents=False).ids
        for position, parent, span in zip(block.positions, block.units.parents, block.units.spans, strict=True):
            positions[ids[parent].strip(), *span.tolist()].append(int(position))
    starts = map(parse_number, sheet.get_column("start"))
    ends = map(parse_number, sheet.get_column("end"))
    found = (positions[key] for key in zip(map(str.strip, sheet.get_column("id")), starts, ends, strict=True))
    return [candidates.pop(0) if candidates else None for candidates in found]
