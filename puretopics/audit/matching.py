"""Which document each row of a sheet is. A spreadsheet may have changed its id or its text, and ids may repeat."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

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
    opening: str


def match_rows(rows: Sequence[Row], batches: Iterable[Batch], source: str) -> list[int | None]:
    """Each row's place in the input. Only a row that is not coded may have none."""
    hashes = hash_strings(row.text for row in rows).tolist()
    by_text, by_id = _gather(batches, set(hashes) - {BLANK}, {_plain_id(row.id) for row in rows} - {""})
    taken: set[int] = set()
    places: list[int | None] = []
    for row, hashed in zip(rows, hashes, strict=True):
        candidates = _narrow(row, by_text[hashed], by_id[_plain_id(row.id)])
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


def _gather(
    batches: Iterable[Batch], hashes: set[int], ids: set[str]
) -> tuple[dict[int, list[_Document]], dict[str, list[_Document]]]:
    """The documents with one of these texts, and those with one of these ids."""
    by_text = defaultdict(list)
    by_id = defaultdict(list)
    first = 0
    for batch in batches:
        texts = batch.as_texts() or [""] * len(batch)
        for row, (own_id, hashed) in enumerate(zip(batch.ids, hash_texts(batch).tolist(), strict=True)):
            if hashed in hashes:
                by_text[hashed].append(_Document(first + row, own_id, ""))
            if (plain := _plain_id(own_id)) in ids:
                by_id[plain].append(_Document(first + row, own_id, texts[row][:_OPENING]))
        first += len(batch)
    return by_text, by_id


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
