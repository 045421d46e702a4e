"""The score whose drivers the page shows, and the columns that could be one."""

from typing import Any, NamedTuple

import numpy as np

from puretopics.documents.documents import Documents
from puretopics.drivers.score_column import holds_scores

#: So many documents of the first block show whether a column holds scores.
_GLANCE = 500


class Scoring(NamedTuple):
    """Each is a column's name, and a keyword of `Workspace.report`."""

    score: str | None = None
    weights: str | None = None
    cluster_column: str | None = None

    def list_options(self) -> dict[str, Any]:
        """Without a score, a report has no use for the others."""
        return {} if self.score is None else self._asdict()


def find_likely_scores(documents: Documents) -> list[str]:
    """The columns that begin with scores. The page offers the others too, after these."""
    block = next(iter(documents))
    rows = np.unique(block.units.parents)[:_GLANCE]
    return [name for name, cells in block.source(rows, contents=False).metadata.items() if holds_scores(cells, 0.8)]
