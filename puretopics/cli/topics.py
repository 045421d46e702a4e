"""The command that shows a model."""

from collections import Counter
from itertools import chain
from typing import IO, Any

import click

from puretopics.cli.common import model_argument, opening
from puretopics.cli.display import print_json, print_table, print_topics, suggest, suggest_again, tell
from puretopics.cli.reading import reading_options
from puretopics.flags import in_flags
from puretopics.ingest.records import ReadOptions
from puretopics.output.atomic import check_output
from puretopics.output.tables import Rows, in_batches, open_output, table_format, write_table

verbose_option = click.option("--verbose", is_flag=True, help="Also show the evidence, in the method's own terms.")


@click.command()
@model_argument
@click.argument("inputs", metavar="[INPUT]...", nargs=-1)
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "csv", "tsv", "jsonl"]),
    help="[default: by the ending of -o, or table]",
)
@click.option("--words", type=click.IntRange(min=1), default=10, show_default=True, metavar="N", help="Words a topic.")
@click.option("--full", is_flag=True, help="In a file or with --format: every word's probability in every topic.")
@click.option("--tree", is_flag=True, help="Show the groups above the topics, and any subtopics below them.")
@click.option("-o", "--output", metavar="FILE", help="Write here: .csv, .tsv, .json, .jsonl, .parquet or .xlsx.")
@verbose_option
@reading_options
def topics(
    model_path: str,
    inputs: tuple[str, ...],
    form: str | None,
    words: int,
    full: bool,
    tree: bool,
    output: str | None,
    verbose: bool,
    reading: ReadOptions,
) -> None:
    """Show a model's topics, or export them with their intervals.

    With INPUT, each topic also gets a typical quotation. The model itself holds none.

    \b
    puretopics topics tickets.model
    puretopics topics tickets.model tickets.csv -o topics.xlsx
    puretopics topics tickets.model --format csv --full -o distributions.csv
    """
    from puretopics.tables import topics as tables

    form = table_format(output, form, default="table")
    lists_topics = not tree and (form == "json" or not full)
    _check_request(form, full=full, tree=tree, quotes_in_vain=bool(inputs) and not lists_topics)
    with opening(model_path, inputs, reading) as workspace:
        if output is not None:
            check_output(output, [model_path, *inputs], reading)
        model = workspace.model
        quotations = workspace.quote_topics() if inputs else None
    if form in ("table", "json"):
        with open_output(output) as file:
            if form == "json":
                value = tables.tree_rows(model) if tree else tables.describe(model, words, full, in_flags, quotations)
                print_json(value, file)
            elif tree:
                _print_tree(tables.tree_rows(model), file)
            else:
                print_topics(model, words, file, verbose=verbose, described=True, quotations=quotations)
    else:
        rows: Rows
        if tree or full:
            records = iter(tables.tree_rows(model) if tree else tables.word_rows(model, None))
            first = next(records)
            columns = list(first)
            rows = (list(record.values()) for record in chain([first], records))
        else:
            columns, rows = tables.topic_sheet(model, words, (lambda: quotations) if quotations else None)
        write_table(
            output,
            columns,
            in_batches(rows),
            form=form,
            sheet="words" if full else "topics",
            as_text=columns,
            percent=() if full else tables.SHARE_COLUMNS,
            notify=tell,
        )
    first_topic = model.numbers[model.listed_rows[0]]
    if inputs:
        suggest_again("read a topic's documents", "documents", {"topic": first_topic, "output": None, "form": None})
    elif lists_topics:
        suggest("add a typical quotation for each topic", "topics", model_path, "INPUT")
    else:
        suggest("read a topic's documents", "documents", model_path, "INPUT", "--topic", first_topic)


def _check_request(form: str, *, full: bool, tree: bool, quotes_in_vain: bool) -> None:
    if full and form == "table":
        raise click.UsageError("--full needs --format csv or --format json, or -o with an ending such as .csv.")
    if full and tree:
        raise click.UsageError("--full lists words, and --tree lists names. Give one of them.")
    if quotes_in_vain:
        flag = "--tree" if tree else "--full"
        raise click.UsageError(
            f"INPUT is for the topics' quotations, which {flag} does not list. Leave out one of them."
        )


def _print_tree(rows: list[dict[str, Any]], file: IO[str]) -> None:
    """A topic that is a group by itself stands at the top, with no group above it."""
    children = Counter(row["parent"] for row in rows)
    indents: dict[str, str] = {}
    cells = []
    for row in rows:
        if row["parent"] is None and children[row["id"]] == 1:
            continue
        indent = indents.get(row["parent"], "")
        indents[row["id"]] = indent + "  "
        cells.append((indent + row["id"], f"{row['weight']:.1%}", indent + row["name"]))
    print_table(("topic", "share", "name"), cells, (0, 2), file)
    if max(row["level"] for row in rows) == 0:
        tell("The model has no subtopics. `fit --tree` and `puretopics edit MODEL grow INPUT` look for them.")
