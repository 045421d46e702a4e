"""A survey's results as rows, for the workbook, the terminal and Python alike."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from puretopics.surveys.coding import EXAMPLES
from puretopics.surveys.results import Coded, Results

Row = dict[str, Any]
#: A table by its columns.
Columns = dict[str, Sequence[Any]]

QUESTION_COLUMNS = (
    *("key", "question", "answers", "non_answers", "blank", "topics", "uncoded", "note", "model", "columns"),
    "weights",
)
CODEBOOK_COLUMNS = (
    *("topic", "name", "mentions", "share", "low", "high", "words"),
    *(f"example_{number}" for number in range(1, EXAMPLES + 1)),
    "description",
)
SHARE_COLUMNS = "key", "by", "group", "answers", "topic", "name", "share", "low", "high"


def describe_found(coded: Coded) -> Row:
    """What is known of a question before it is coded."""
    answers = coded.answers
    return {
        "question": coded.question.title,
        "columns": list(coded.question.columns),
        "answers": len(answers.texts),
        "non_answers": len(answers.non_answers),
        "blank": answers.n_blank,
        "key": coded.key,
    }


def question_row(coded: Coded, wording: Callable[[str], str]) -> Row:
    row = describe_found(coded) | {
        "topics": len(coded.themes),
        "uncoded": coded.n_uncoded if coded.themes else None,
        "note": " ".join(map(wording, coded.notes)),
        "model": coded.model_file,
        "weights": coded.weights and coded.weights.column,
    }
    return {name: row[name] for name in QUESTION_COLUMNS}


def codebook_rows(coded: Coded) -> Iterator[Row]:
    for theme in coded.themes:
        examples = [str(quote.text) for quote in theme.examples]
        examples += [""] * (EXAMPLES - len(examples))
        figures = theme.mentions, theme.share, theme.low, theme.high
        values = theme.number, theme.name, *figures, ", ".join(theme.words), *examples, theme.description
        yield dict(zip(CODEBOOK_COLUMNS, values, strict=True))


def share_rows(coded: Coded) -> Iterator[Row]:
    """A row for each topic and each group of each column to compare by."""
    for chart in coded.charts:
        for theme in coded.themes:
            for group, level in enumerate(chart.levels):
                estimate = chart.estimate(theme.row, group)
                who = coded.key, chart.column.name, level.label, int(chart.table.documents[group])
                values = *who, theme.number, theme.name, estimate.value, estimate.low, estimate.high
                yield dict(zip(SHARE_COLUMNS, values, strict=True))


def respondent_columns(results: Results) -> Columns:
    """Every row and column of the export. A question's topics follow its answers, and the 0/1 columns come last."""
    respondents = results.respondents
    given = respondents.table.columns
    place = {name: at for at, name in enumerate(given)}
    table: Columns = {}

    def add(added: Columns) -> None:
        for name, values in added.items():
            while name in given or name in table:
                name = f"new_{name}"
            table[name] = values

    if respondents.id_column is None:
        add({"respondent": respondents.ids})
    for name, cells in given.items():
        table[name] = cells
        for coded in results.questions:
            if coded.themes and name == max(coded.question.columns, key=place.__getitem__):
                add(_list_topics(coded))
    for coded in results.questions:
        if coded.themes:
            add(_flag_topics(coded))
    return table


def _list_topics(coded: Coded) -> Columns:
    names = {theme.number: theme.name for theme in coded.themes}
    codes = [coded.codes.get(row, ()) for row in range(coded.answers.n_respondents)]
    return {
        f"{coded.key}_topics": [";".join(map(str, numbers)) for numbers in codes],
        f"{coded.key}_topic_names": ["; ".join(names[number] for number in numbers) for numbers in codes],
    }


def _flag_topics(coded: Coded) -> Columns:
    """Those who did not answer have no value, so that a column's mean is its topic's share."""
    codes = [coded.codes.get(row) for row in range(coded.answers.n_respondents)]
    flags: Columns = {f"{coded.key}_answered": [int(numbers is not None) for numbers in codes]}
    for topic in sorted(theme.number for theme in coded.themes):
        values = [None if numbers is None else int(topic in numbers) for numbers in codes]
        flags[f"{coded.key}_has_topic_{topic}"] = values
    return flags
