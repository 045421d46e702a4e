"""The steps from documents to the workbook."""

from collections.abc import Callable, Iterator
from itertools import chain

from puretopics.documents.blocks import Block, sum_to_documents
from puretopics.documents.documents import Documents
from puretopics.documents.typical import TypicalTexts
from puretopics.ingest.units import Unit
from puretopics.notices import Notify
from puretopics.output.atomic import PathName, atomic_write
from puretopics.output.workbook import Sheet, write_workbook
from puretopics.tables.assignments import list_assignments
from puretopics.tables.columns import Extras, list_text_columns
from puretopics.tables.topics import SHARE_COLUMNS, topic_sheet
from puretopics.workspace.handover.last_period import find_last_period
from puretopics.workspace.handover.summary import make_summary
from puretopics.workspace.handover.tally import Tally


def write_handover(
    get_units: Callable[[Unit | None], Documents],
    path: PathName,
    extras: Extras,
    notify: Notify,
    date_column: str | None = None,
    period: str | None = None,
) -> None:
    """`get_units` is a workspace's `units`. They are kept, so the input is read once, and may be a pipe."""
    documents = get_units(None)
    model = documents.model
    unit = extras.find_unit(model)

    def list_blocks() -> Iterator[Block]:
        """With a row for each of the sheet of documents."""
        if unit.is_whole:
            return (sum_to_documents(model, block) for block in documents)
        return iter(get_units(unit))

    typical = TypicalTexts(model)
    tally = Tally(model, extras.level, unit)
    rows = list_assignments(model, tally.watch(typical.watch(list_blocks())), extras, notify)
    last_period = find_last_period(documents, tally, list_blocks, date_column, period, notify)
    texts = list_text_columns(model, rows.types, next((batch.text_columns for batch in documents.source), ()))
    sheets = {
        "topics": Sheet(*topic_sheet(model, quote=typical.quote_topics), percent=SHARE_COLUMNS),
        "documents": Sheet(list(rows.types), chain.from_iterable(rows.batches), typed=set(rows.types) - texts),
    }
    with atomic_write(path, "wb") as file:
        write_workbook(file, sheets, notify, lambda: make_summary(tally, last_period))
