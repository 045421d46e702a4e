"""What every template of the page is told of a model and its documents."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from puretopics.advice import Action, Message, Setting
from puretopics.drivers import Drivers
from puretopics.model.audits import find_audit
from puretopics.model.journal import Entry, Origin
from puretopics.notices import counted
from puretopics.report.charts import Chart
from puretopics.report.methods import Methods, write_methods
from puretopics.report.methods_script import write_script
from puretopics.report.placement import Placement
from puretopics.tables.topics import headline
from puretopics.trust.check import ENOUGH, MOSTLY


def make_context(placement: Placement) -> dict[str, Any]:
    documents = placement.documents
    model = documents.model
    return {
        "model": model,
        "headline": headline(model),
        "scope": f"{counted(len(model), 'topic')} in {counted(documents.n_parents, 'document')}",
        "noun": model.unit,
        "source": "document" if model.unit.is_whole else f"{model.unit} of document",
        "total": len(documents),
        "parents": documents.n_parents,
        "placement": placement,
        "of_mentions": placement.mentions is not None,
        "sizes": placement.sizes,
        "shares": placement.shares,
        "outline": placement.outline,
        "audit": find_audit(model),
        "enough": ENOUGH,
        "mostly": MOSTLY,
        "counted": counted,
        "more_pages": (),
        "test_stability": Message(Action("check", settings=(Setting("stability", True),))),
        "account_for": partial(_account_for, placement),
    }


def _account_for(
    placement: Placement,
    asked: Entry | None,
    charts: Sequence[Chart],
    drivers: Drivers | None,
    wording: Callable[[str], str],
) -> tuple[Methods, str]:
    """The methods paragraph and the commands. The appendix calls for them, so that no other pane waits."""
    asked = asked or Entry("report", origin=Origin("memory"))
    script = write_script(placement.documents, asked, in_python=wording is str)
    return write_methods(placement, asked, charts, drivers), script
