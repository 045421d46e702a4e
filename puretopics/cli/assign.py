"""The command that gives documents their topics."""

from itertools import chain

import click

from puretopics.cli.common import inputs_argument, jobs_option, model_argument, running
from puretopics.cli.display import destination, tell, write_csv
from puretopics.cli.reading import reading_options
from puretopics.ingest.records import ReadOptions
from puretopics.output.atomic import check_output


@click.command()
@model_argument
@inputs_argument
@click.option("-o", "--output", metavar="FILE", help="Write the CSV here, not to standard output.")
@click.option("--proportions", is_flag=True, help="Add each topic's share of the document.")
@click.option("--explain", is_flag=True, help="Add the words that decided against the runner-up.")
@click.option("--keep", multiple=True, metavar="COLUMN", help="Carry this column of the input through; repeatable.")
@click.option("--names", is_flag=True, help="Add the topic's name.  [default: once you have named a topic]")
@click.option("--level", type=int, default=0, metavar="N", help="Of the tree: -1 for groups, 1 and up for subtopics.")
@jobs_option
@reading_options
def assign(
    model_path: str,
    inputs: tuple[str, ...],
    output: str | None,
    proportions: bool,
    explain: bool,
    keep: tuple[str, ...],
    names: bool,
    level: int,
    jobs: int | None,
    reading: ReadOptions,
) -> None:
    """Write each document's id, topic and probability as CSV, in input order.

    A document with no word that the model knows gets an empty topic.

    \b
    puretopics assign tickets.model tickets.csv --keep date -o topics.csv
    """
    from puretopics.model.assignments import Extras, assignments, column_names
    from puretopics.model.file import load_model

    model, extras = load_model(model_path), Extras(proportions, explain, keep, names, level)
    if output is not None:
        check_output(output, [model_path, *inputs], reading)
    unknown = 0
    with running(inputs, reading, model) as job, destination(output) as file:
        parts = assignments(model, job.batches(), extras, jobs)
        first = next(parts, None)  # Most bad input shows here, before anything is written.
        write_csv(file, [column_names(model, extras)])
        for columns in chain([first] if first else [], parts):
            write_csv(file, zip(*columns.values(), strict=True))
            unknown += columns["topic"].count(None)
    if unknown:
        cause = "no known word" if model.dropped is None else "no known word or a dropped topic"
        tell(f"Documents with {cause}, and so no topic: {unknown:,}.")
