"""A survey's results as one offline web page."""

from collections.abc import Callable
from pathlib import PurePath

from puretopics.ingest.read.questions import describe_left
from puretopics.notices import counted
from puretopics.report.page import render
from puretopics.surveys.folder import WORKBOOK
from puretopics.surveys.results import Results

#: So many answers of a question without topics are shown. The workbook has them all.
_LISTED = 200


def make_page(results: Results, title: str | None, wording: Callable[[str], str]) -> str:
    respondents = results.respondents
    return render(
        "survey.html",
        title=title or f"Open answers in {PurePath(respondents.table.source).name}",
        questions=results.questions,
        ids=respondents.ids,
        weights=respondents.weights,
        left=describe_left(results.left),
        n_left=len(results.left),
        workbook=WORKBOOK,
        most_listed=_LISTED,
        shorten=_shorten,
        counted=counted,
        wording=wording,
        # What the report's shared parts ask for.
        noun="answer",
        source="respondent",
        every=False,
        of_mentions=True,
    )


def _shorten(title: str) -> str:
    """From the middle, since the parts of a question differ at their ends."""
    words = title.split()
    return title if len(words) <= 18 else " ".join([*words[:11], "…", *words[-5:]])
