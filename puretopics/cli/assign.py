"""The command that gives documents their topics."""

from collections.abc import Callable
from typing import Any

import click

from puretopics.cli.common import inputs_argument, jobs_option, model_argument, opening, period_option
from puretopics.cli.display import suggest_again, tell
from puretopics.cli.reading import reading_options
from puretopics.ingest.records import ReadOptions
from puretopics.output.atomic import check_output
from puretopics.output.tables import table_format, write_table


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
@click.option(
    "--date-column", metavar="COLUMN", help="For a workbook's change since the last period.  [default: the evident one]"
)
@period_option("Cut those dates")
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
    date_column: str | None,
    period: str | None,
    jobs: int | None,
    reading: ReadOptions,
) -> None:
    """Write each document's id, topic and probability, in input order.

    A document with no word that the model knows gets an empty topic. A model of passages gives each
    document's main topic, and that topic's share of it; a model of sentences adds all its topics. A
    workbook opens on a summary of the topics, with a chart and the change since the last period.

    \b
    puretopics assign tickets.model tickets.csv --keep date -o topics.csv
    puretopics assign tickets.model tickets.csv --keep-all --names -o team.xlsx
    puretopics assign answers.model answers.csv --wide -o coded.csv
    """
    from puretopics.tables.columns import Extras

    form = table_format(output)
    if output is not None:
        check_output(output, [model_path, *inputs], reading)
    if form != "excel" and (date_column or period):
        raise click.UsageError("--date-column and --period are for a workbook's summary. Give -o a name in .xlsx.")
    extras = Extras(proportions, explain, keep, names, level, keep_all, passages, sentences, wide)
    with opening(model_path, inputs, reading, jobs) as workspace:
        if output is not None and form == "excel":
            workspace.write_workbook(output, extras, date_column, period)
        else:
            rows = workspace.assign(extras)
            write_table(output, list(rows.types), rows.batches, form=form, types=rows.types, notify=tell)
    if output not in (None, "-"):
        tell(f"Wrote {output}.")
    first = workspace.model.numbers[0]
    suggest_again("read a topic's documents", "documents", {"topic": first, "output": None, "form": None})
