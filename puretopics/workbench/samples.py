"""The audit's samples, kept beside the model as the sheets that `audit --coded` reads. The last is being coded."""

from itertools import count, takewhile
from pathlib import Path
from typing import Any

from puretopics.audit.sheet import fetch_documents
from puretopics.errors import PureTopicsError
from puretopics.output.atomic import check_output
from puretopics.pipeline.job import Job
from puretopics.taxonomy.codes import parse_cell
from puretopics.taxonomy.edits import NO_TOPIC_NAME, TopicName
from puretopics.workspace import Workspace


class Samples:
    """The files are all that there is, so two tabs, or a tab and a spreadsheet, can take turns."""

    def __init__(self, workspace: Workspace, model_path: Path) -> None:
        self._workspace = workspace
        self._model_path = model_path
        self._drawn = list(takewhile(Path.exists, map(self._locate, count(1))))

    @property
    def latest(self) -> Path:
        if not self._drawn:
            raise PureTopicsError(f"There is no sample in {self._locate(1)}. Draw one.")
        return self._drawn[-1]

    def draw(self, size: int, job: Job) -> None:
        """The earlier sheets stay."""
        path = self._locate(len(self._drawn) + 1)
        check_output(path, job.rereadable_paths(), job.reading)
        self._workspace.write_audit_sheet(path, self._workspace.draw_audit(size, seed=len(self._drawn)))
        self._drawn.append(path)

    def code(self, name: str, places: list[int], topics: list[list[TopicName]]) -> None:
        """Give each of these documents its topics, in the sheet that has this name."""
        sheet = self._workspace.read_audit_sheet(self.latest)
        if name != self.latest.name or not set(places) <= set(sheet.places):
            raise PureTopicsError("Another sample has been drawn meanwhile, so this answer was not kept.")
        cells = (parse_cell(self._workspace.model, own or NO_TOPIC_NAME) or () for own in topics)
        codes = sheet.codes | dict(zip(places, cells, strict=True))
        self._workspace.write_audit_sheet(self.latest, sheet.places, codes)

    def describe(self) -> dict[str, Any] | None:
        """The sheet's rows, with nothing of the model's answers; or None if no sample has been drawn."""
        if not self._drawn:
            return None
        sheet = self._workspace.read_audit_sheet(self.latest)
        documents = fetch_documents(self._workspace.units().source, sheet.places)
        texts = {place: text for place, (_, text) in documents.items()}
        rows = [{"place": place, "text": texts[place], "topics": sheet.codes.get(place)} for place in sheet.places]
        return {"name": self.latest.name, "rows": rows}

    def _locate(self, number: int) -> Path:
        ending = ".audit.csv" if number == 1 else f".audit-{number}.csv"
        return self._model_path.with_name(self._model_path.name.removesuffix(".model") + ending)
