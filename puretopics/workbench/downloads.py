"""The workbook, as `assign --keep-all --names` writes it."""

from pathlib import Path
from tempfile import TemporaryDirectory

from puretopics.notices import Notify
from puretopics.tables.columns import Extras
from puretopics.workspace import Workspace
from puretopics.workspace.handover import write_handover


def make_workbook(workspace: Workspace, notify: Notify) -> bytes:
    with TemporaryDirectory() as folder:
        path = Path(folder, "topics.xlsx")
        write_handover(workspace.units, path, Extras(names=True, keep_all=True), notify)
        return path.read_bytes()
