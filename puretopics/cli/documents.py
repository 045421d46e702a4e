"""The command that lists documents to read."""

from itertools import chain

import click

from puretopics.cli.assign import keep_options
from puretopics.cli.common import inputs_argument, jobs_option, model_argument, opening
from puretopics.cli.display import print_table, suggest, suggest_again, tell
from puretopics.cli.reading import reading_options
from puretopics.ingest.openings import opening_of
from puretopics.ingest.records import ReadOptions
from puretopics.output.atomic import check_output
from puretopics.output.tables import open_output, table_format, write_table

_SHOWN_CHARACTERS = 200


@click.command()
@model_argument
@inputs_argument
@click.option("--topic", metavar="TOPIC", help="Only this topic, by its number or its name.")
@click.option("--like", metavar="TEXT|ID", help="The documents most like this text, or like the one with this id.")
@click.option("--doubtful", is_flag=True, help="The documents most worth checking, to correct with `edit apply`.")
@click.option(
    "--limit",
    type=click.IntRange(min=1),
    metavar="N",
    help="At most so many.  [default: all; 20 with --like, 200 with --doubtful]",
)
@click.option("--passages", is_flag=True, help="List passages, with their offsets.")
@click.option("--sentences", is_flag=True, help="List sentences and clauses, for a model of sentences.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "tsv", "json", "jsonl"]),
    help="[default: by the ending of -o, or table]",
)
@click.option("-o", "--output", metavar="FILE", help="Write here: .csv, .tsv, .json, .jsonl, .parquet or .xlsx.")
@keep_options
@jobs_option
@reading_options
def documents(
    model_path: str,
    inputs: tuple[str, ...],
    topic: str | None,
    like: str | None,
    doubtful: bool,
    limit: int | None,
    passages: bool,
    sentences: bool,
    form: str | None,
    output: str | None,
    keep: tuple[str, ...],
    keep_all: bool,
    jobs: int | None,
    reading: ReadOptions,
) -> None:
    """List a topic's documents, those like a text, or the doubtful ones.

    The most typical, or the most alike, come first. A table shows how each begins; other formats hold it whole.

    \b
    puretopics documents tickets.model tickets.csv --topic 3
    puretopics documents tickets.model tickets.csv --topic Refunds --keep-all -o refunds.xlsx
    puretopics documents tickets.model tickets.csv --like "card was charged twice"
    puretopics documents tickets.model tickets.csv --doubtful -o doubtful.xlsx
    """
    from puretopics.tables.columns import Extras, list_text_columns
    from puretopics.tables.listing import Query
    from puretopics.tables.topics import SHARE_COLUMNS, topic_sheet

    form = table_format(output, form, default="table")
    if output is not None:
        check_output(output, [model_path, *inputs], reading)
    with opening(model_path, inputs, reading, jobs) as workspace:
        extras = Extras(keep=keep, keep_all=keep_all, passages=passages, sentences=sentences)
        rows = workspace.documents(Query(topic, like, limit, doubtful), extras)
    first = next(rows.batches, [])
    if form != "table":
        write_table(
            output,
            list(rows.types),
            chain([first], rows.batches),
            form=form,
            types=rows.types,
            sheet="documents",
            other_sheets={"topics": topic_sheet(workspace.model)},
            as_text=list_text_columns(workspace.model, rows.types, reading.text_columns),
            percent=SHARE_COLUMNS,
            notify=tell,
        )
        if output not in (None, "-"):
            tell(f"Wrote {output}.")
    else:
        names = list(rows.types)
        shown = [at for at, name in enumerate(names) if topic is None or name not in ("topic", "name")]
        left = [place for place, at in enumerate(shown) if rows.types[names[at]] is str and at]
        with open_output(output) as file:
            for batch in chain([first], rows.batches):
                cells = [[_shown(row[at]) for at in shown] for row in batch]
                print_table([names[at] for at in shown], cells, left, file)
    if not first:
        tell("No document matches.")
    if not doubtful:
        suggest_again("make a page to share", "report", {"output": "report.html"})
    elif output is None or form == "table":
        suggest_again("save them to correct in a spreadsheet", "documents", {"output": "doubtful.xlsx", "form": None})
    else:
        suggest("mend the wrong topics in it, and then", "edit", model_path, "apply", output, *inputs, "--checked")


def _shown(value: object) -> str:
    if isinstance(value, str):
        return opening_of(value, _SHOWN_CHARACTERS)
    if isinstance(value, float):
        return f"{value:.2f}"
    return "" if value is None else str(value)
