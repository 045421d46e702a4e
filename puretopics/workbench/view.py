"""What the page shows of one state of a workspace: the report's own panes, and the figures of each document."""

import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from puretopics.advice import Caution
from puretopics.audit.results import Audit
from puretopics.documents.documents import Documents
from puretopics.documents.typical import Typicality
from puretopics.drivers import estimate_drivers
from puretopics.mixture.similarity import similarities
from puretopics.report.cards import make_cards
from puretopics.report.context import make_context
from puretopics.report.drivers import DriversPane
from puretopics.report.every_document import write_document_elements
from puretopics.report.mapping import DocumentMap, make_map
from puretopics.report.outline import Outline
from puretopics.report.page import Templates, with_data
from puretopics.report.placement import Placement
from puretopics.report.writing import quote_misfits, try_check
from puretopics.shards.threads import serial_blas
from puretopics.workbench.scoring import Scoring, find_likely_scores
from puretopics.workspace import Workspace

TEMPLATES = Templates("puretopics.workbench")
_MORE_PAGES = (
    ("drivers", "What drives a score"),
    ("doubtful", "Review doubtful ones"),
    ("coding", "Measure the accuracy"),
)


class View:
    """Making one does all the work that the page's next update needs, and raises any fault in the input."""

    def __init__(self, workspace: Workspace, earlier: "View | None" = None) -> None:
        self.workspace = workspace
        self.documents = workspace.units()
        #: A tab names it with every change, to show which topics it means.
        self.version: int = earlier.version + 1 if earlier else 0
        self._units: int = self.documents.remember(_sum_up_units)
        is_same_input = earlier is not None and earlier._units == self._units
        model = workspace.model
        with serial_blas():
            self._placement = Placement(self.documents, Outline(model))
            cosines = similarities(model.sums.counts, model.frequency)[0]
            atlas = earlier._layout.atlas if earlier and is_same_input else None
            self._layout: DocumentMap = make_map(self._placement, cosines, every=True, atlas=atlas)
            self._nearness = self.documents.remember(_measure_typicality)
        self._cards = make_cards(model, cosines, None)
        self._sections = np.concatenate([placed.sections for _, placed in self._placement])
        self._runners_up = np.concatenate([placed.runners_up for _, placed in self._placement])
        self._corrected = np.flatnonzero(np.concatenate([block.answers.corrected for block in self.documents]))

    def write_page(
        self, title: str, file_name: str, notes: list[str], scoring: Scoring, wording: Callable[[str], str]
    ) -> Iterator[str]:
        columns = list_columns(self.documents)
        cautions = [note for note in notes if isinstance(note, Caution)]
        context = self._make_context(wording) | {"layout": self._layout, "columns": columns, "cautions": cautions}
        context |= {"scoring": scoring, "likely_scores": find_likely_scores(self.documents)}
        page = TEMPLATES.render(
            "workbench.html", **context, title=title, file_name=file_name, notes=notes, status=self._tell_status()
        )
        return with_data(page, write_document_elements(self._placement, columns))

    def write_update(self, wording: Callable[[str], str]) -> dict[str, Any]:
        """All that differs from the page of another state of the same input."""
        return {
            "status": self._tell_status(),
            "panes": TEMPLATES.render_part("update.html", **self._make_context(wording)),
            "sections": self._sections.tolist(),
            "runnersUp": self._runners_up.tolist(),
            "nearness": self._nearness.round(4).tolist(),
            "map": self._layout.data,
        }

    def write_appendix(self, wording: Callable[[str], str]) -> str:
        """The tests take seconds, so they wait until they are asked for."""
        with serial_blas():
            verdict, unchecked = try_check(self.documents)
        misfits = quote_misfits(self.documents, verdict) if verdict else []
        tests = {
            "check": verdict,
            "unchecked": unchecked,
            "misfits": misfits,
            "asked": self.workspace.describe_report(),
        }
        return TEMPLATES.render_part("appendix.html", **self._make_context(wording) | tests)

    def write_drivers(self, scoring: Scoring, wording: Callable[[str], str]) -> str:
        pane = DriversPane(estimate_drivers(self.documents, *scoring))
        return TEMPLATES.render_part("scored.html", **self._make_context(wording) | {"drivers_pane": pane})

    def write_accuracy(self, audit: Audit, notes: list[str], wording: Callable[[str], str]) -> str:
        cautions = [note for note in notes if isinstance(note, Caution)]
        found = {"result": audit.to_dict(), "notes": notes, "cautions": cautions}
        return TEMPLATES.render_part("accuracy.html", **self._make_context(wording) | found)

    def _tell_status(self) -> dict[str, Any]:
        history = self.workspace.history
        return {
            "version": self.version,
            "units": self._units,
            "undo": history.last,
            "redo": history.next,
            "corrected": self._corrected.tolist(),
        }

    def _make_context(self, wording: Callable[[str], str]) -> dict[str, Any]:
        """A topic's pane quotes nothing, since its list begins with the most typical."""
        return make_context(self._placement) | {
            "cards": self._cards,
            "every": True,
            "quoted": 0,
            "quotations": [None] * len(self._cards),
            "charts": [],
            "share_notes": [],
            "drivers": None,
            "drivers_pane": None,
            "weights": None,
            "layout": None,
            "check": None,
            "unchecked": "",
            "more_pages": _MORE_PAGES,
            "wording": wording,
        }


def _sum_up_units(documents: Documents) -> int:
    """A checksum of how the documents are cut. A model that another command has saved may cut them elsewhere."""
    checksum = len(documents)
    for block in documents:
        if block.units.spans is not None:
            checksum = zlib.crc32(block.units.spans.tobytes(), checksum)
    return checksum


def list_columns(documents: Documents) -> list[str]:
    """Those of the input, but for the one that is the whole text."""
    names: dict[str, None] = {}
    for block in documents:
        batch = block.source(np.arange(0), contents=False)
        whole_text = batch.text_columns if len(batch.text_columns) == 1 else ()
        names |= dict.fromkeys(name for name in batch.metadata if name not in whole_text)
    return list(names)


def _measure_typicality(documents: Documents) -> np.ndarray:
    typicality = Typicality(documents.model)
    return np.concatenate([typicality.measure_own(block.counts, block.answers.rows) for block in documents])
