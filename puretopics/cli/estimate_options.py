"""The options of the commands that estimate shares and drivers, and the test of where their results are to go."""

import os
from collections.abc import Sequence

import click

from puretopics.errors import PureTopicsError
from puretopics.ingest.records import ReadOptions
from puretopics.output.atomic import check_output
from puretopics.output.figures import FIGURE_ENDINGS, FigureOptions
from puretopics.output.tables import TABLE_ENDINGS, ending, require_ending, table_format

weights_option = click.option(
    "--weights", metavar="COLUMN", help="A survey's weights: for how many people each row stands."
)
cluster_option = click.option(
    "--cluster-column", metavar="COLUMN", help="Rows with one value here, such as a customer, are not independent."
)
adjust_option = click.option(
    "--adjust-for",
    multiple=True,
    metavar="COLUMN",
    help="Compare the groups of --by at equal values of this column, such as the year or the region. Repeatable.",
)
results_option = click.option(
    "-o",
    "--output",
    multiple=True,
    metavar="FILE",
    help="Write a table (.csv, .tsv, .json, .jsonl, .parquet, .xlsx; - for CSV here) or a figure (.svg, .pdf, .png). "
    "Repeatable.",
)


def check_results(
    noun: str,
    output: Sequence[str],
    tables: Sequence[str],
    read: list[str],
    reading: ReadOptions,
    drawing: FigureOptions,
) -> None:
    """Before any work is done. `output` has the files of `results_option`, and `tables` any others."""
    paths = [*output, *tables]
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise PureTopicsError("Two results would go to the same place. Give each a file of its own.")
    for path in output:
        require_ending(path, [*TABLE_ENDINGS, *FIGURE_ENDINGS], noun)
    for path in tables:
        table_format(path)
    for path in paths:
        check_output(path, read, reading)
    drawing.check(has_figure=any(ending(path) in FIGURE_ENDINGS for path in output))
