"""The command that writes a model's topics as one web page."""

from collections.abc import Iterable

import click

from puretopics.cli.common import inputs_argument, model_argument, opening
from puretopics.cli.display import tell
from puretopics.cli.estimate_options import adjust_option, cluster_option, weights_option
from puretopics.cli.reading import reading_options
from puretopics.flags import in_flags
from puretopics.ingest.records import ReadOptions
from puretopics.output.atomic import check_output
from puretopics.output.tables import open_output


def _documents(context: click.Context, parameter: click.Parameter, value: str) -> int | str:
    if value.lower() == "all":
        return "all"
    if not value.isdecimal():
        raise click.BadParameter(f"give a whole number from 0, or all, not {value!r}.")
    return int(value)


@click.command()
@model_argument
@inputs_argument
@click.option("-o", "--output", default="report.html", show_default=True, metavar="FILE", help="The page to write.")
@click.option(
    "--by", multiple=True, metavar="COLUMN", help="Chart topic shares across this column's groups or dates. Repeatable."
)
@click.option("--score", metavar="COLUMN", help="Show which topics drive this rating, duration, or yes or no.")
@weights_option
@cluster_option
@adjust_option
@click.option(
    "--documents",
    default="5",
    show_default=True,
    metavar="N|all",
    callback=_documents,
    help="How many documents to quote for each topic: 0 for none, or all to browse and search every one.",
)
@click.option("--title", metavar="TEXT", help="The page's title.")
@reading_options
def report(
    model_path: str,
    inputs: tuple[str, ...],
    output: str,
    by: tuple[str, ...],
    score: str | None,
    weights: str | None,
    cluster_column: str | None,
    adjust_for: tuple[str, ...],
    documents: int | str,
    title: str | None,
    reading: ReadOptions,
) -> None:
    """Write one offline web page about the topics.

    It has a summary, a map, and each topic's words and typical documents; an appendix gives the tests.
    The page quotes the documents, so send it only to those who may read them.

    \b
    puretopics report tickets.model tickets.csv -o report.html
    puretopics report tickets.model tickets.csv -o report.html --by date --by team --title "Tickets in 2024"
    puretopics report tickets.model tickets.csv -o report.html --score satisfaction --documents all
    """
    from puretopics.report import check_ending

    check_output(output, [model_path, *inputs], reading)
    check_ending(output)
    with opening(model_path, inputs, reading) as workspace:
        pieces = workspace.report(
            by=by,
            documents=documents,
            title=title,
            wording=in_flags,
            score=score,
            weights=weights,
            cluster_column=cluster_column,
            adjust_for=adjust_for,
        )
    write_page(pieces, output)


def write_page(pieces: Iterable[str], output: str) -> None:
    with open_output(output) as file:
        file.writelines(pieces)
    if output != "-":
        tell(f"Wrote {output}. Open it in a browser.")
