"""What every template of the page is told of a model and its documents."""

from typing import Any

from puretopics.model.audits import find_audit
from puretopics.notices import counted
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
    }
