"""The sheets of a survey's workbook."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from puretopics.ingest.read.questions import title_of
from puretopics.output.workbook import Sheet
from puretopics.surveys import tables
from puretopics.surveys.results import Coded, Results
from puretopics.surveys.summary import SUMMARY

#: Excel's rules for the name of a sheet.
_LONGEST_NAME = 31
_NOT_IN_NAME = re.compile(r"[^\w ,()-]|[\U00010000-\U0010ffff]")
_SHARES = ("share", "low", "high")


def make_sheets(results: Results, wording: Callable[[str], str]) -> dict[str, Sheet]:
    questions = [
        tables.question_row(coded, wording) | {"columns": "\n".join(coded.question.columns)}
        for coded in results.questions
    ]
    first = {"Questions": _from_rows(tables.QUESTION_COLUMNS, questions)}
    last = {}
    if shares := [row for coded in results.questions for row in tables.share_rows(coded)]:
        last["Groups"] = replace(_from_rows(tables.SHARE_COLUMNS, shares), typed=["group"])
    last["Respondents"] = _list_respondents(results)
    last["Columns"] = _explain_columns(results)
    own: dict[str, Sheet] = {}
    for coded in results.questions:
        heading = [coded.question.title, coded.answers.describe_base(), *map(wording, coded.notes)]
        sheet = _make_codebook(coded, heading) if coded.themes else _list_answers(coded, heading, results)
        own[_name_sheet(coded, [*first, *own, *last, SUMMARY])] = sheet
    return first | own | last


def _name_sheet(coded: Coded, taken: Iterable[str]) -> str:
    title = "" if coded.question.title == coded.key else _NOT_IN_NAME.sub("", coded.question.title)
    name = f"{coded.key} {title}"[:_LONGEST_NAME].strip()
    return f"{coded.key} (codes)"[:_LONGEST_NAME] if name.lower() in map(str.lower, taken) else name


def _from_rows(columns: Sequence[str], rows: Iterable[tables.Row]) -> Sheet:
    return Sheet(columns, [list(row.values()) for row in rows], percent=_SHARES, wrap=True)


def _make_codebook(coded: Coded, heading: list[str]) -> Sheet:
    """Each group's share comes after the whole share."""
    groups = [(chart, group) for chart in coded.charts for group in range(len(chart.levels))]
    labels = [
        f"{chart.column.name[:40]}: {chart.levels[group].label} (n={int(chart.table.documents[group]):,})"
        for chart, group in groups
    ]
    at = tables.CODEBOOK_COLUMNS.index("words")
    rows = []
    for theme, row in zip(coded.themes, tables.codebook_rows(coded), strict=True):
        values = list(row.values())
        rows.append([*values[:at], *(chart.estimate(theme.row, group).value for chart, group in groups), *values[at:]])
    columns = [*tables.CODEBOOK_COLUMNS[:at], *labels, *tables.CODEBOOK_COLUMNS[at:]]
    key = "Low to high is a 95% interval. In an example, the words between ** carry the topic."
    return Sheet(columns, rows, [*heading, coded.describe_codes(), key], percent=(*_SHARES, *labels), wrap=True)


def _list_answers(coded: Coded, heading: list[str], results: Results) -> Sheet:
    respondents = results.respondents
    rows = [
        [respondents.ids[row], text, *(values[row] for values in respondents.groups.values())]
        for row, text in coded.answers.texts.items()
    ]
    return Sheet(["respondent", "answer", *respondents.groups], rows, heading, typed=respondents.groups, wrap=True)


def _list_respondents(results: Results) -> Sheet:
    columns = tables.respondent_columns(results)
    texts = {name for coded in results.questions for name in coded.question.columns}
    typed = results.respondents.table.columns.keys() - texts - {results.respondents.id_column}
    return Sheet(list(columns), zip(*columns.values(), strict=True), typed=typed)


def _explain_columns(results: Results) -> Sheet:
    """What each column of the export was taken for, so that none is passed over in silence."""
    table = results.respondents.table
    coded = {name: f"open text ({one.key})" for one in results.questions for name in one.question.columns}
    rows = [
        [
            name,
            title_of(name, table.labels) if name in table.labels else None,
            coded.get(name) or str(results.left.get(name, "open text, not chosen")),
        ]
        for name in table.columns
    ]
    return Sheet(["column", "label", "holds"], rows, wrap=True)
