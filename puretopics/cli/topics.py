"""The command that shows a model."""

from itertools import chain
from typing import IO, Any

import click

from puretopics.cli.common import model_argument
from puretopics.cli.display import destination, print_json, print_table, print_topics, tell, write_csv
from puretopics.output.atomic import check_output


@click.command()
@model_argument
@click.option("--format", "form", type=click.Choice(["table", "json", "csv"]), default="table", show_default=True)
@click.option("--words", type=click.IntRange(min=1), default=10, show_default=True, metavar="N", help="Words a topic.")
@click.option("--full", is_flag=True, help="With csv or json: every word's probability in every topic.")
@click.option("--tree", is_flag=True, help="Show the groups above the topics, and any subtopics below them.")
@click.option("-o", "--output", metavar="FILE", help="Write here, not to standard output.")
def topics(model_path: str, form: str, words: int, full: bool, tree: bool, output: str | None) -> None:
    """Show a model's topics, or export them with their intervals.

    \b
    puretopics topics tickets.model
    puretopics topics tickets.model --format csv --full -o distributions.csv
    """
    from puretopics.model import tables
    from puretopics.model.file import load_model

    if full and form == "table":
        raise click.UsageError("--full needs --format csv or --format json.")
    if full and tree:
        raise click.UsageError("--full lists words, and --tree lists names. Give one of them.")
    model = load_model(model_path)
    if output is not None:
        check_output(output, [model_path])
    with destination(output) as file:
        if tree:
            _print_tree(tables.tree_rows(model), form, file)
        elif form == "table":
            print_topics(model, words, file)
        elif form == "json":
            print_json(tables.description(model, words, full), file)
        else:
            summary = (row | {"words": ", ".join(row["words"])} for row in tables.topic_rows(model, words))
            rows = tables.word_rows(model, None) if full else summary
            first = next(rows)
            write_csv(file, chain([first, first.values()], (row.values() for row in rows)))


def _print_tree(rows: list[dict[str, Any]], form: str, file: IO[str]) -> None:
    if form == "json":
        print_json(rows, file)
    elif form == "csv":
        write_csv(file, [rows[0], *(row.values() for row in rows)])
    else:
        cells = [
            ("  " * (row["level"] + 1) + row["id"], f"{row['weight']:.1%}", "  " * (row["level"] + 1) + row["name"])
            for row in rows
        ]
        print_table(("topic", "share", "name"), cells, (0, 2), file)
        if max(row["level"] for row in rows) == 0:
            tell("The model has no subtopics. `fit --tree` and `puretopics edit MODEL grow INPUT` look for them.")
