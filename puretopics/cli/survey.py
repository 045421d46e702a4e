"""The command that codes a survey's open answers."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from puretopics.advice import Message
from puretopics.cli.common import jobs_option, json_option, keep_repeats_option, n_topics_option, running, seed_option
from puretopics.cli.display import print_json, print_table, say, suggest_again, tell
from puretopics.cli.reading import reading_options
from puretopics.cli.text_options import with_text_options
from puretopics.errors import PureTopicsError
from puretopics.flags import in_flags
from puretopics.ingest.records import ReadOptions
from puretopics.ingest.text.options import TextOptions
from puretopics.notices import counted
from puretopics.options import FitOptions
from puretopics.surveys.request import SurveyRequest

if TYPE_CHECKING:
    from puretopics.surveys.results import Coded, Results

_WORDS = 6


@click.command()
@click.argument("file")
@click.option("-o", "--output", metavar="FOLDER", help="Where the models, the workbook and the report go.")
@click.option("--by", multiple=True, metavar="COLUMN", help="Compare this column's groups or dates. Repeatable.")
@click.option("--weights", metavar="COLUMN", help="Weight the shares by this column. Counts stay as they are.")
@click.option(
    "--question",
    "questions",
    multiple=True,
    metavar="TEXT",
    help="Code only this one: its key, a column, or some of its words. Repeatable.",
)
@click.option("--list", "list_only", is_flag=True, help="Only show the open questions that are found.")
@json_option
@click.option("--models", metavar="FOLDER", help="Keep the codes of the earlier wave in this folder.")
@click.option("--refit", is_flag=True, help="Fit new models in place of the folder's, which are moved aside.")
@click.option("--title", metavar="TEXT", help="The report's title.")
@n_topics_option(help="How many topics a question.")
@keep_repeats_option
@seed_option
@jobs_option
@reading_options
@with_text_options
def survey(
    file: str,
    as_json: bool,
    n_topics: int | None,
    keep_repeats: bool,
    seed: int,
    jobs: int | None,
    reading: ReadOptions,
    text_options: TextOptions,
    **choices: Any,
) -> None:
    """Find a survey's open questions, and give every answer its themes.

    FILE is the raw export. The folder gets a model for each question, a workbook of codebooks and coded
    respondents, and a report. Models that it has already are used, so a later wave keeps its codes.

    \b
    puretopics survey export.csv --list
    puretopics survey export.csv -o results --by region
    puretopics survey next_year.csv -o next_results --models results
    """
    fitting = FitOptions(n_topics, seed=seed, keep_repeats=keep_repeats)
    request = SurveyRequest(fitting=fitting, words=text_options, **choices)
    if not request.list_only and request.output in (None, "", "-"):
        raise click.UsageError("Give -o a folder for the results, or --list to see the questions only.")
    with running([file], reading, jobs) as job:
        from puretopics.surveys.running import run_survey

        results = run_survey(replace(job, data=Path(file)), request, in_flags)
    if request.list_only:
        _show_found(results, as_json=as_json)
    else:
        _show_coded(results, Path(request.output or ""), file, as_json=as_json)


def _show_found(results: Results, *, as_json: bool) -> None:
    from puretopics.surveys.tables import describe_found

    found = list(map(describe_found, results.questions))
    if as_json:
        print_json(found)
    elif found:
        rows = [
            (one["key"], f"{one['answers']:,}", f"{one['non_answers']:,}", str(len(one["columns"])), one["question"])
            for one in found
        ]
        print_table(("key", "answers", "non-answers", "boxes", "question"), rows, (0, 4))
    if not found:
        tell(f"{results.respondents.table.source} has no open text.")
    _tell_of_left(results)


def _show_coded(results: Results, folder: Path, file: str, *, as_json: bool) -> None:
    from puretopics.surveys.folder import PAGE, WORKBOOK
    from puretopics.surveys.tables import codebook_rows, question_row

    questions = results.questions
    if as_json:
        print_json([question_row(coded, in_flags) | {"codebook": list(codebook_rows(coded))} for coded in questions])
    else:
        for place, coded in enumerate(questions):
            if place:
                click.echo()
            _print_question(coded)
    _tell_of_left(results)
    modelled = [coded for coded in questions if coded.themes and coded.model_file]
    tell(f"Wrote {folder / WORKBOOK} and {folder / PAGE}, with {counted(len(modelled), 'model')}.")
    if failed := [coded.key for coded in questions if coded.has_failed]:
        raise PureTopicsError(f"Could not code {', '.join(failed)}, for the reasons above. The rest is written.")
    if modelled:
        model_path = folder / str(modelled[0].model_file)
        given = {"model_path": model_path, "inputs": [file], "topic": modelled[0].themes[0].number}
        suggest_again("read a topic's answers", "documents", given | {"output": None, "text_columns": None})


def _print_question(coded: Coded) -> None:
    say(coded.key if coded.key == coded.question.title else f"{coded.key}: {coded.question.title}")
    say(coded.answers.describe_base())
    if coded.themes:
        rows = [
            (
                str(theme.number),
                f"{theme.mentions:,}",
                f"{theme.share:.1%}",
                theme.name,
                ", ".join(theme.words[:_WORDS]),
            )
            for theme in coded.themes
        ]
        print_table(("topic", "mentions", "share", "name", "words"), rows, (3, 4))
        if coded.weights is not None:
            say(coded.weights.describe())
    for note in coded.notes:
        say(note if coded.themes else Message(note, " The workbook and the report list the answers."))


def _tell_of_left(results: Results) -> None:
    from puretopics.ingest.read.questions import describe_left

    if results.left:
        tell(f"Not taken for open text: {describe_left(results.left)}. --question codes any column.")
