"""The summary on which a survey's workbook opens: every question's topics."""

from collections.abc import Iterator
from typing import Any

from puretopics.advice import Action, Message
from puretopics.documents.marking import Marked
from puretopics.flags import in_flags
from puretopics.ingest.openings import opening_of
from puretopics.notices import counted
from puretopics.output.summary_sheet import COUNT, Column, Section, Summary
from puretopics.surveys.results import Coded, Results
from puretopics.taxonomy.edits import NO_TOPIC_NAME
from puretopics.workspace.handover.last_period import LastPeriod
from puretopics.workspace.handover.summary import ABOUT, NAME, SHARE, tell_about

SUMMARY = "Summary"
_LONGEST_TITLE = 300
_NO_DATES = LastPeriod(
    "No change since the last period is shown: that takes a column to compare by, with dates in two periods."
)


def make_summary(results: Results) -> Summary:
    respondents = results.respondents
    periods = [_find_last_period(coded) for coded in results.questions]
    # The columns are of two periods. A question that was asked in others has no change here.
    latest = max(periods, key=lambda period: tuple(reversed(period.periods)))
    columns = [NAME, Column("mentions", 12, COUNT), SHARE, *latest.columns, *ABOUT]
    sections = []
    for coded, own in zip(results.questions, periods, strict=True):
        period = own if own.periods == latest.periods else LastPeriod("", latest.columns)
        sections.append(_make_section(coded, period, len(columns)))
    title = f"{counted(len(results.questions), 'open question')}, {counted(len(respondents.ids), 'respondent')}"
    line = latest.headline if respondents.weights is None else f"{respondents.weights.describe()} {latest.headline}"
    return Summary(SUMMARY, [title, line], list(_explain(latest)), columns, sections, SHARE)


def _find_last_period(coded: Coded) -> LastPeriod:
    """By the first column of dates that is compared."""
    chart = next((chart for chart in coded.charts if chart.column.unit is not None), None)
    return LastPeriod.of(chart.changes, chart.table) if chart and chart.changes else _NO_DATES


def _make_section(coded: Coded, period: LastPeriod, n_columns: int) -> Section:
    question = opening_of(coded.question.title, _LONGEST_TITLE)
    title = question if question == coded.key else f"{coded.key}: {question}"
    rows = [
        [
            theme.name,
            theme.mentions,
            theme.share,
            *period.get_cells(str(theme.number)),
            *tell_about(theme.number, theme.description, [_quote_theme(quote.text) for quote in theme.examples]),
        ]
        for theme in coded.themes
    ]
    closing: list[list[Any]] = [[NO_TOPIC_NAME, coded.n_uncoded]] if coded.n_uncoded else []
    closing.append(["All who answered", len(coded.answers.texts)])
    if coded.answers.texts and not coded.themes:
        title += " (no topics: its sheet lists the answers)"
    return Section(rows, [row + [None] * (n_columns - len(row)) for row in closing], title)


def _quote_theme(text: str) -> str:
    """Of an answer, the words that carry the theme."""
    return text.words if isinstance(text, Marked) else text


def _explain(period: LastPeriod) -> Iterator[str]:
    yield (
        "Mentions are the 1s in the topic's column on the sheet 'Respondents'. A share is of those who answered the "
        "question. An answer may have several topics, so the shares need not add up to 100%."
    )
    yield from period.notes
    command = in_flags(Message(Action("rename")))
    yield f"Changes to this workbook do not reach the models. Rename a topic with `{command}`, and run again."
