"""The command that shows a model."""

from itertools import chain

import click

from puretopics.cli.common import model_argument
from puretopics.cli.display import destination, print_json, print_topics, write_csv
from puretopics.output.atomic import check_output


@click.command()
@model_argument
@click.option("--format", "form", type=click.Choice(["table", "json", "csv"]), default="table", show_default=True)
@click.option("--words", type=click.IntRange(min=1), default=10, show_default=True, metavar="N", help="Words a topic.")
@click.option("--full", is_flag=True, help="With csv or json: every word's probability in every topic.")
@click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
def topics(model_path: str, form: str, words: int, full: bool, output: str | None) -> None:
    """Show a model's topics, or export them with their intervals.

    \b
    puretopics topics tickets.model
    puretopics topics tickets.model --format csv --full -o distributions.csv
    """
    from puretopics.model import tables
    from puretopics.model.file import load_model

    if full and form == "table":
        raise click.UsageError("--full needs --format csv or --format json.")
    model = load_model(model_path)
    if output is not None:
        check_output(output, [model_path])
    with destination(output) as file:
        if form == "table":
            print_topics(model, words, file)
        elif form == "json":
            print_json(tables.description(model, words, full), file)
        else:
            summary = (row | {"words": ", ".join(row["words"])} for row in tables.topic_rows(model, words))
            rows = tables.word_rows(model, None) if full else summary
            first = next(rows)
            write_csv(file, chain([first, first.values()], (row.values() for row in rows)))
