"""The front door to surveys in Python."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from puretopics.ingest.records import ReadOptions
from puretopics.ingest.text.options import TextOptions
from puretopics.options import FitOptions
from puretopics.output.atomic import PathName
from puretopics.pipeline.job import Job
from puretopics.surveys.request import SurveyRequest

if TYPE_CHECKING:
    import pandas

    from puretopics.surveys.results import Results


@dataclass(frozen=True, eq=False, repr=False)
class Survey:
    """The tables of a survey's workbook. `key` is the short name of a question."""

    #: A row a question, with its base.
    questions: pandas.DataFrame
    #: A row for each topic of each question.
    codebook: pandas.DataFrame
    #: Every row and column of the input, and the codes.
    respondents: pandas.DataFrame
    #: A row for each topic and each group of `by`.
    shares: pandas.DataFrame

    def __repr__(self) -> str:
        return self.questions[["key", "question", "answers", "non_answers", "topics"]].to_string(index=False)


def survey(
    X: Any,
    output: PathName | None = None,
    *,
    by: str | Sequence[str] = (),
    questions: str | Sequence[str] = (),
    models: PathName | None = None,
    refit: bool = False,
    list_only: bool = False,
    title: str | None = None,
    n_topics: int | str = "auto",
    encoder: Any = None,
    random_state: int | None = 0,
    n_jobs: int | None = None,
    keep_repeats: bool = False,
    text_column: str | Sequence[str] = (),
    id_column: str | None = None,
    input_format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    weights: str | None = None,
    **word_options: Any,
) -> Survey:
    """Find the open questions of a survey's export, and give every answer its themes. See docs/surveys.md.

    Parameters
    ----------
    X : a file's path, or a DataFrame
    output : a folder, optional
        For a model a question, the workbook and the page. Models that it has already are used, and keep their codes.
    by : columns whose groups to compare
    questions : those to code, each by a column, its key or some of its words. By default, all that are open
    models : an earlier wave's folder, whose codes are kept
    refit : fit new models in place of those in `output`, which move to its folder "replaced"
    list_only : only find the questions. Nothing is fitted or written
    title : of the page
    text_column : columns to join into one question, where they were not found to be its boxes
    weights : the column of the respondents' weights. All shares are then weighted, and no count is

    The rest are as in `PureTopicModel`, and so are `word_options`, such as `language` and `stop_words`.
    """
    from puretopics.surveys.running import run_survey

    is_auto = isinstance(n_topics, str) and n_topics == "auto"
    k: Any = None if is_auto else n_topics
    request = SurveyRequest(
        output=None if output is None else os.fspath(output),
        by=_as_names(by),
        questions=_as_names(questions),
        models=None if models is None else os.fspath(models),
        refit=refit,
        list_only=list_only,
        title=title,
        fitting=FitOptions(k, seed=0 if random_state is None else random_state, keep_repeats=keep_repeats),
        words=TextOptions(**word_options),
        weights=weights,
    )
    reading = ReadOptions(
        text_columns=_as_names(text_column),
        id_column=id_column,
        format=input_format,
        encoding=encoding,
        delimiter=delimiter,
        sheet=sheet,
        header_row=header_row,
        encoder=encoder,
    )
    data = Path(X) if isinstance(X, str) else X
    return _tabulate(run_survey(Job(data, reading, jobs=n_jobs), request), data)


def _as_names(names: str | Sequence[str] | None) -> tuple[str, ...]:
    return (str(names),) if isinstance(names, str | int) else tuple(map(str, () if names is None else names))


def _tabulate(results: Results, data: Any) -> Survey:
    import pandas

    from puretopics.surveys import tables

    questions = results.questions
    codebook = [
        {"key": coded.key, "question": coded.question.title} | row
        for coded in questions
        for row in tables.codebook_rows(coded)
    ]
    columns = tables.respondent_columns(results)
    given = list(results.respondents.table.columns)
    flags = [name for name, values in columns.items() if name not in given and not isinstance(values[0], str)]
    respondents = pandas.DataFrame(columns).astype(dict.fromkeys(flags, "Int64"))
    if isinstance(data, pandas.DataFrame):  # Its rows keep their labels, and its columns their types.
        respondents.index = data.index
        for name in data.columns.drop_duplicates(keep=False):
            if str(name) in given:
                respondents[str(name)] = data[name].array
    return Survey(
        pandas.DataFrame([tables.question_row(coded, str) for coded in questions], columns=tables.QUESTION_COLUMNS),
        pandas.DataFrame(codebook, columns=["key", "question", *tables.CODEBOOK_COLUMNS]),
        respondents,
        pandas.DataFrame(
            [row for coded in questions for row in tables.share_rows(coded)], columns=tables.SHARE_COLUMNS
        ),
    )
