"""Find the column that tells when each document was written."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from puretopics.ingest.read.column_names import names_code, split_name
from puretopics.ingest.read.dates import drop_time, read_dates
from puretopics.ingest.records import Batch

#: A column is judged by so many of its first cells that are filled.
_CELLS = 500
#: Words of a column's name. Four digits are a year only under a name that says so.
_YEAR = re.compile(r"\b(?:years?|yr|py|dates?|jahr|ann[ée]e|año|ano|anno|jaar|rok|год)\b|年")
_WRITTEN = re.compile(r"\b(?:creat|open|submit|receiv|post|publi|sent\b|start|record|erstell)|^(?:date|datum|fecha)$")
_LATER = re.compile(r"\b(?:updat|modif|edit|clos|resol|solv|due\b|end\b|last\b|complet|crawl|scrap|access)")
_OF_A_PERSON = re.compile(r"birth|\b(?:dob|born|geburt|naissance|nacimiento|join|sign ?up|hire|expir|since)")


def choose_date_column(batches: Iterable[Batch]) -> str | None:
    """Of several, the one whose name says that the document began then; else the finest, and then the first."""
    samples: dict[str, Counter[str]] = defaultdict(Counter)
    for batch in batches:
        for name, cells in batch.metadata.items():
            if name not in batch.text_columns and samples[name].total() < _CELLS:
                filled = [cell for cell in map(str.strip, cells) if cell]
                samples[name].update(drop_time(cell[:100]) for cell in filled[:_CELLS])
    ranks = {name: rank for name, cells in samples.items() if (rank := _rank(name, cells)) is not None}
    return min(ranks, key=ranks.__getitem__, default=None)


def _rank(name: str, cells: Counter[str]) -> tuple[bool, bool, bool] | None:
    """The least is the best. None for a column that does not date the documents."""
    words = " ".join(split_name(name))
    dates = read_dates(cells)
    if not (dates.days or dates.note) or _OF_A_PERSON.search(words) or names_code(name):
        return None
    is_coarse = dates.precision == "year" and not dates.note
    if is_coarse and not (_YEAR.search(words) or _WRITTEN.search(words)):
        return None
    return bool(_LATER.search(words)), is_coarse, not _WRITTEN.search(words)
