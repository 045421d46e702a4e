"""Which document each row of a sheet is. A spreadsheet may have changed its id or its text, and ids may repeat."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.model.corrections import BLANK, hash_strings, hash_texts
from puretopics.notices import quoted
from puretopics.output.safe import without_codes

#: A text that was cut short or lost its accents is known by how alike so many of its first characters are.
_OPENING = 200
_ALIKE = 0.8


class Row(NamedTuple):
    number: str
    id: str
    text: str
    #: One for each column of topics.
    cells: tuple[str, ...]

    @property
    def is_coded(self) -> bool:
        return any(map(str.strip, self.cells))

    def describe(self) -> str:
        if self.id.strip():
            return f"the row with the id {quoted(self.id)}"
        return (
            f"the row {quoted(self.text)}" if self.text.strip() else f"the row with only {quoted(''.join(self.cells))}"
        )


class _Document(NamedTuple):
    place: int
    id: str
    hashed: int
    opening: str


def match_rows(rows: Sequence[Row], batches: Iterable[Batch], source: str) -> list[int | None]:
    """Each row's place in the input. Only a row that is not coded may have none."""
    hashes = hash_strings(row.text for row in rows).tolist()
    by_id = _gather_by_id(batches, {_plain_id(row.id) for row in rows} - {""})
    intact = [
        [document for document in by_id[_plain_id(row.id)] if document.hashed == hashed != BLANK]
        for row, hashed in zip(rows, hashes, strict=True)
    ]
    sought = {hashed for hashed, with_both in zip(hashes, intact, strict=True) if not with_both} - {BLANK}
    by_text = _gather_by_text(batches, sought) if sought else {}  # It hashes the whole input.
    taken: set[int] = set()
    places: list[int | None] = []
    for row, hashed, with_both in zip(rows, hashes, intact, strict=True):
        candidates = _narrow(row, with_both or by_text.get(hashed, []), by_id[_plain_id(row.id)])
        if hashed == BLANK and len(candidates) > 1 and row.is_coded:
            raise PureTopicsError(
                f"In {source}, {row.describe()} could be any of {len(candidates):,} documents. Keep the column 'text'."
            )
        # Rows that are alike in every way stand for different documents, as long as there are any.
        choice = ([place for place in candidates if place not in taken] or candidates)[:1]
        taken.update(choice)
        places.append(choice[0] if choice else None)
    if lost := [row for row, place in zip(rows, places, strict=True) if place is None and row.is_coded]:
        others = f", nor {len(lost) - 1:,} more of the coded rows" if lost[1:] else ""
        raise PureTopicsError(
            f"The input does not have {lost[0].describe()} of {source}{others}. Give the input that the sample was "
            "drawn from. If the sheet's texts were changed, delete that column, and the ids alone will be used."
        )
    return places


def _gather_by_id(batches: Iterable[Batch], ids: set[str]) -> dict[str, list[_Document]]:
    found = defaultdict(list)
    first = 0
    for batch in batches:
        rows = np.flatnonzero([_plain_id(own_id) in ids for own_id in batch.ids])
        for document in _list_documents(batch.take(rows), first + rows):
            found[_plain_id(document.id)].append(document)
        first += len(batch)
    return found


def _gather_by_text(batches: Iterable[Batch], hashes: set[int]) -> dict[int, list[_Document]]:
    found = defaultdict(list)
    first = 0
    for batch in batches:
        for document in _list_documents(batch, first + np.arange(len(batch))):
            if document.hashed in hashes:
                found[document.hashed].append(document)
        first += len(batch)
    return found


def _list_documents(batch: Batch, places: np.ndarray) -> Iterator[_Document]:
    openings = [text[:_OPENING] for text in batch.as_texts() or [""] * len(batch)]
    return map(_Document, places.tolist(), batch.ids, hash_texts(batch).tolist(), openings)


def _narrow(row: Row, with_text: list[_Document], with_id: list[_Document]) -> list[int]:
    """The text counts for more, since ids that are numbers of rows change when the input is sorted."""
    found = with_text or [document for document in with_id if _may_be(row.text, document.opening)]
    found = [document for document in found if _plain_id(document.id) == _plain_id(row.id)] or found
    found = [document for document in found if _tidy(document.id) == _tidy(row.id)] or found
    return [document.place for document in found]


def _may_be(text: str, opening: str) -> bool:
    if not text.strip() or not opening:
        return True
    return SequenceMatcher(None, text[:_OPENING], opening, autojunk=False).ratio() >= _ALIKE


def _tidy(own_id: str) -> str:
    return " ".join(without_codes(own_id).split())


def _plain_id(own_id: str) -> str:
    """A spreadsheet makes 7 of 007, and pandas 7.0."""
    plain = _tidy(own_id).removesuffix(".0")
    return plain.lstrip("0") or plain[:1]
