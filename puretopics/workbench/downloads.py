"""The workbook, as `assign --keep-all --names` writes it."""

from pathlib import Path
from tempfile import TemporaryDirectory

from puretopics.documents.typical import TypicalTexts
from puretopics.notices import Notify
from puretopics.output.tables import write_table
from puretopics.tables.columns import Extras
from puretopics.tables.topics import topic_sheet
from puretopics.workspace import Workspace


def make_workbook(workspace: Workspace, notify: Notify) -> bytes:
    typical = TypicalTexts(workspace.model)
    rows = workspace.assign(Extras(names=True, keep_all=True), typical)
    sheets = {"topics": topic_sheet(workspace.model, quote=typical.quote_topics)}
    with TemporaryDirectory() as folder:
        path = Path(folder, "topics.xlsx")
        write_table(path, list(rows.types), rows.batches, sheet="documents", other_sheets=sheets, notify=notify)
        return path.read_bytes()
