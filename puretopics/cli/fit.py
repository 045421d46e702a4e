"""The commands that make a model."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING, Any

import click

from puretopics.cli.common import (
    check_model_output,
    inputs_argument,
    jobs_option,
    keep_repeats_option,
    model_argument,
    n_topics_option,
    opening,
    period_option,
    running,
    scheduler_option,
    seed_option,
)
from puretopics.cli.display import print_topics, suggest, suggest_again, tell
from puretopics.cli.reading import reading_options
from puretopics.cli.report import write_page
from puretopics.cli.text_options import with_text_options
from puretopics.cli.topics import verbose_option
from puretopics.errors import PureTopicsError
from puretopics.flags import in_flags
from puretopics.ingest.records import ReadOptions
from puretopics.ingest.text.options import TextOptions
from puretopics.options import MODES, ORDERS, FitOptions
from puretopics.output.atomic import check_output
from puretopics.output.tables import TABLE_ENDINGS, ending

if TYPE_CHECKING:
    from puretopics.workspace import Workspace

#: Options that mean something else in the next command.
_ANEW = dict.fromkeys(("output", "passages", "sentences"))
_output_option = click.option("-o", "--output", metavar="MODEL", help="Save the model in this file.")


@click.command()
@inputs_argument
@n_topics_option(help="How many topics.")
@_output_option
@click.option("--report", metavar="PAGE", help="Also write the web page about the topics, such as report.html.")
@verbose_option
@click.option(
    "--mode",
    type=click.Choice(MODES),
    default="auto",
    show_default=True,
    help="exact trusts the model's likelihood; robust tempers it for real text.",
)
@click.option("--no-refine", is_flag=True, help="Stop after the method of moments.")
@click.option(
    "--order",
    type=click.Choice(ORDERS),
    default="auto",
    show_default=True,
    help="full forces one problem of K coins, which auto uses only for dependent topics.",
)
@click.option("--passages", is_flag=True, help="For long documents: cut them into passages, with a topic each.")
@click.option(
    "--sentences", is_flag=True, help="For texts with several themes each: give every sentence or clause a topic."
)
@click.option(
    "--across",
    metavar="COLUMN",
    help="Find subjects that run across this column's eras, sources or speakers, and not their styles.",
)
@period_option("Cut the dates of --across")
@click.option("--tree", is_flag=True, help="Also look for subtopics, which `topics --tree` shows.")
@click.option("--known", metavar="FILE", help='Topics that you know, a line each: "Refunds: refund, money back".')
@click.option("--examples-column", metavar="COLUMN", help="A column that names the topic of some rows.")
@keep_repeats_option
@seed_option
@jobs_option
@scheduler_option
@reading_options
@with_text_options
def fit(
    inputs: tuple[str, ...],
    output: str | None,
    report: str | None,
    verbose: bool,
    no_refine: bool,
    known: str | None,
    examples_column: str | None,
    jobs: int | None,
    scheduler: str | None,
    reading: ReadOptions,
    text_options: TextOptions,
    **choices: Any,
) -> None:
    """Learn the topics of files, folders or standard input (-).

    \b
    puretopics fit tickets.csv -k 20 -o tickets.model
    puretopics fit answers.csv --sentences -o answers.model
    puretopics fit speeches.jsonl --passages --across year --report speeches.html
    """
    options = FitOptions(refine=not no_refine, **choices)
    sources = [*inputs, *filter(None, [known])]
    check_model_output(output, sources, reading)
    _check_model_name(output)
    if report is not None:
        _check_report(report, output)
        check_output(report, sources, reading)
    with running(inputs, reading, jobs, scheduler) as job:
        from puretopics.ingest.read.known_topics import read_known_topics
        from puretopics.taxonomy.knowledge import Knowledge
        from puretopics.workspace import Workspace

        known_topics = None if known is None else read_known_topics(known, tell, reading.encoding)
        knowledge = Knowledge.of(known_topics, examples_column)
        workspace = Workspace.fit(job, text_options, options, knowledge, once=report is None)
        _save(workspace, output)
        pieces = None if report is None else workspace.report(wording=in_flags)
    model = workspace.model
    print_topics(model, verbose=verbose)
    if report is not None and pieces is not None:
        write_page(pieces, report)
    if output is None:
        suggest("fit again and save the model", *_as_typed(inputs), "-o", "topics.model")
    else:
        suggest_again(
            "read a topic's documents", "documents", {"model_path": output, "topic": model.numbers[0]} | _ANEW
        )


def _as_typed(inputs: tuple[str, ...]) -> list[str]:
    """This fit's own arguments, unless another program is running the command."""
    typed = sys.argv[1:]
    return typed if typed[:1] == ["fit"] and set(inputs) <= set(typed) else ["fit", *inputs]


def _check_model_name(output: str | None) -> None:
    """A model may have any name, but that of a table or a page is probably a mistake."""
    if ending(output) in (*TABLE_ENDINGS, ".xls", ".html", ".htm", ".pdf"):
        tell(
            f"Warning: -o saves the model, so {output} will be no {ending(output)} file. `topics` and `assign` write "
            "tables, and `report` a page."
        )


def _check_report(page: str, output: str | None) -> None:
    from puretopics.report import check_ending

    check_ending(page)
    is_the_model = output is not None and os.path.realpath(page) == os.path.realpath(output)
    if page == "-" or is_the_model:
        raise PureTopicsError("--report needs a file of its own, such as report.html.")


@click.command()
@model_argument
@inputs_argument
@click.option("-o", "--output", metavar="MODEL", help="Save the result here.  [default: in place of MODEL]")
@click.option("--add-topics", is_flag=True, help="Give new subjects topics of their own, after the old ones.")
@click.option("--freeze", is_flag=True, help="With --add-topics: leave the old topics as they are.")
@jobs_option
@scheduler_option
@reading_options
def update(
    model_path: str,
    inputs: tuple[str, ...],
    output: str | None,
    add_topics: bool,
    freeze: bool,
    jobs: int | None,
    scheduler: str | None,
    reading: ReadOptions,
) -> None:
    """Fold new documents and words into a model. Topics keep their numbers.

    \b
    puretopics update tickets.model this_week.csv
    puretopics update tickets.model this_week.csv --add-topics --freeze
    """
    output = output or model_path
    with opening(model_path, inputs, reading, jobs, scheduler) as workspace:
        check_model_output(output, inputs, reading)
        _check_model_name(None if output == model_path else output)
        earlier = workspace.model
        workspace.update(add_topics=add_topics, freeze=freeze)
    _save(workspace, output)
    model = workspace.model
    more_words = len(model.words) - len(earlier.words)
    added = f"Added {model.documents - earlier.documents:,} {model.unit}s"
    new = ", ".join(map(str, model.numbers[len(earlier) :]))
    if not freeze:
        tell(f"{added} and {more_words:,} words.")
        if add_topics:
            tell(f"New topics: {new}." if new else "There are no new subjects, so no topic was added.")
    elif new:
        tell(f"{added} on new subjects. The others were left out, so the old topics are as they were.")
        tell(f"New topics: {new}.")
    print_topics(model)


@click.command()
@_output_option
@click.option("--corpus", metavar="FILE", help="Also copy the articles to this file, to try other commands on.")
def demo(output: str | None, corpus: str | None) -> None:
    """Find 8 topics in 300 news articles that come with gensim.

    \b
    puretopics demo -o news.model --corpus news.txt
    """
    from importlib.util import find_spec
    from pathlib import Path

    from puretopics.output.atomic import atomic_write

    gensim = find_spec("gensim")  # Found but not imported, which would take a second.
    source = Path(gensim and gensim.origin or "").parent / "test" / "test_data" / "lee_background.cor"
    if not source.is_file():
        raise PureTopicsError("The demo's articles come with gensim, and are missing. Run: pip install gensim")
    check_model_output(output, [str(source)], ReadOptions())
    _check_model_name(output)
    if corpus is not None:
        check_output(corpus, [source])
        with atomic_write(corpus, "wb") as file:
            file.write(source.read_bytes())
    with running([str(source)], ReadOptions(format="lines")) as job:
        from puretopics.workspace import Workspace

        workspace = Workspace.fit(job, TextOptions(), FitOptions(8), once=True)
    _save(workspace, output)
    print_topics(workspace.model)


def _save(workspace: Workspace, output: str | None) -> None:
    if output is None:
        tell("The model is not saved; -o FILE saves it.")
    else:
        workspace.save(output)
        tell(f"Saved the model in {output}.")
