"""The command that gives documents their topics."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import click

from puretopics.cli.common import inputs_argument, jobs_option, model_argument, opening
from puretopics.cli.display import suggest_again, tell
from puretopics.cli.reading import reading_options
from puretopics.ingest.records import ReadOptions
from puretopics.output.atomic import check_output
from puretopics.output.tables import Rows, table_format, write_table

if TYPE_CHECKING:
    from puretopics.model.fitted import Fitted
    from puretopics.tables.topics import Quotations


def keep_options(command: Callable[..., Any]) -> Callable[..., Any]:
    one = click.option(
        "--keep", multiple=True, metavar="COLUMN", help="Carry this column, or text, through; repeatable."
    )
    return one(click.option("--keep-all", is_flag=True, help="Carry every column of the input through.")(command))


@click.command()
@model_argument
@inputs_argument
@click.option("-o", "--output", metavar="FILE", help="Write here: .csv, .tsv, .json, .jsonl, .parquet or .xlsx.")
@click.option("--proportions", is_flag=True, help="Add each topic's share of the document.")
@click.option("--explain", is_flag=True, help="Add the words that decided against the runner-up.")
@keep_options
@click.option("--passages", is_flag=True, help="Give a row a passage, with its offsets in the document.")
@click.option("--sentences", is_flag=True, help="Give a row a sentence or clause, for a model of sentences.")
@click.option("--wide", is_flag=True, help="Add a 0/1 column has_topic_N for each topic.")
@click.option("--names", is_flag=True, help="Add the topic's name.  [default: once you have named a topic]")
@click.option("--level", type=int, default=0, metavar="N", help="Of the tree: -1 for groups, 1 for subtopics.")
@jobs_option
@reading_options
def assign(
    model_path: str,
    inputs: tuple[str, ...],
    output: str | None,
    proportions: bool,
    explain: bool,
    keep: tuple[str, ...],
    keep_all: bool,
    passages: bool,
    sentences: bool,
    wide: bool,
    names: bool,
    level: int,
    jobs: int | None,
    reading: ReadOptions,
) -> None:
    """Write each document's id, topic and probability, in input order.

    A document with no word that the model knows gets an empty topic. A model of passages gives each
    document's main topic, and that topic's share of it; a model of sentences adds all its topics. A
    workbook also lists the topics, and quotes a document for each.

    \b
    puretopics assign tickets.model tickets.csv --keep date -o topics.csv
    puretopics assign tickets.model tickets.csv --keep-all --names -o team.xlsx
    puretopics assign answers.model answers.csv --wide -o coded.csv
    """
    from puretopics.documents.typical import TypicalTexts
    from puretopics.tables.columns import Extras

    form = table_format(output)
    if output is not None:
        check_output(output, [model_path, *inputs], reading)
    extras = Extras(proportions, explain, keep, names, level, keep_all, passages, sentences, wide)
    with opening(model_path, inputs, reading, jobs) as workspace:
        model = workspace.model
        typical = TypicalTexts(model) if form == "excel" else None
        rows = workspace.assign(extras, typical)
        write_documents(output, form, model, rows.types, rows.batches, typical.quote_topics if typical else None)
    suggest_again("read a topic's documents", "documents", {"topic": model.numbers[0], "output": None, "form": None})


def write_documents(
    output: str | None,
    form: str,
    model: Fitted,
    types: dict[str, type],
    batches: Iterable[Rows],
    quote: Callable[[], Quotations] | None = None,
) -> None:
    """A workbook also gets a sheet of the topics, with what `quote` gives once the batches have been read."""
    from puretopics.tables.topics import topic_sheet

    sheets = {"topics": topic_sheet(model, quote=quote)} if form == "excel" else None
    write_table(
        output, list(types), batches, form=form, types=types, sheet="documents", other_sheets=sheets, notify=tell
    )
    if output not in (None, "-"):
        tell(f"Wrote {output}.")
