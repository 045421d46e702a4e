"""Every document, as data for the page's script."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from puretopics.documents.typical import Typicality
from puretopics.ingest.read.column_names import column_values
from puretopics.report.page import data_element, printable
from puretopics.report.placement import Placement
from puretopics.report.quotes import spell_counts

_ROWS_AN_ELEMENT = 1000


def write_document_elements(placement: Placement, columns: Sequence[str]) -> Iterator[str]:
    rows = _list_rows(placement, columns)
    while some := list(islice(rows, _ROWS_AN_ELEMENT)):
        yield data_element(some)


def _list_rows(placement: Placement, columns: Sequence[str]) -> Iterator[list[Any]]:
    """Id, text, deepest section, row of the runner-up, typicality, and then its values in the columns."""
    model = placement.documents.model
    typicality = Typicality(model)
    for block, placed in placement:
        batch = block.batch()
        texts = batch.as_texts() or spell_counts(block.counts, model.words)
        scores = [float(f"{score:.4g}") for score in typicality.measure_own(block.counts, block.answers.rows)]
        figures = placed.sections.tolist(), placed.runners_up.tolist(), scores
        values = [map(printable, column_values(batch, name)) for name in columns]
        yield from map(list, zip(map(printable, batch.ids), map(printable, texts), *figures, *values, strict=True))
