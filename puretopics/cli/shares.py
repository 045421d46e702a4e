"""The command that compares the topics' shares across groups and over time."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from puretopics.cli.common import inputs_argument, model_argument, opening
from puretopics.cli.display import print_table, say, suggest_again, tell
from puretopics.cli.reading import reading_options
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import ReadOptions
from puretopics.output.atomic import check_output

if TYPE_CHECKING:
    from puretopics.shares import Shares

_PERIODS = ("day", "week", "month", "quarter", "year", "decade", "century")
#: The most differences that are put in words, for each column.
_TOLD = 8


@click.command()
@model_argument
@inputs_argument
@click.option(
    "--by", multiple=True, required=True, metavar="COLUMN", help="Group by this column's values or dates. Repeatable."
)
@click.option(
    "--period",
    type=click.Choice(_PERIODS, case_sensitive=False),
    metavar="PERIOD",
    help=f"Cut dates by {', '.join(_PERIODS)}.  [default: to suit their span]",
)
@click.option(
    "--cluster-column", metavar="COLUMN", help="Rows with one value here, such as an author, are not independent."
)
@click.option(
    "--coded", metavar="FILE", help="A coded sheet from `audit`: give the shares of your categories, not the model's."
)
@click.option(
    "-o",
    "--output",
    multiple=True,
    metavar="FILE",
    help="Write a table (.csv, .tsv, .json, .jsonl, .parquet, .xlsx; - for CSV here) or a figure (.svg, .pdf, .png). "
    "Repeatable.",
)
@click.option("--differences", metavar="FILE", help="Write the table of all differences between groups.")
@reading_options
def shares(
    model_path: str,
    inputs: tuple[str, ...],
    by: tuple[str, ...],
    period: str | None,
    cluster_column: str | None,
    coded: str | None,
    output: tuple[str, ...],
    differences: str | None,
    reading: ReadOptions,
) -> None:
    """Compare the topics' shares across groups and over time.

    Each share has a 95% interval. Differences allow for the number of comparisons.

    \b
    puretopics shares talks.model talks.csv --by party
    puretopics shares talks.model talks.csv --by party --by year -o shares.pdf
    """
    paths = [*output, *filter(None, [differences])]
    _check_outputs(output, paths, [model_path, *inputs, *filter(None, [coded])], reading)
    with opening(model_path, inputs, reading) as workspace:
        result = workspace.shares(by, period, cluster_column, None if coded is None else Path(coded))
    _write(result, output, differences)
    if "-" in paths:
        return
    if not output:
        _print_shares(result)
    _print_differences(result, hint=differences is None)
    if paths:
        sys.stdout.flush()
        tell(f"Wrote {', '.join(paths)}.")
    if not output:
        suggest_again("draw it", "shares", {"output": "shares.svg", "differences": None})
    else:
        suggest_again("share a page about the topics", "report", {"output": "report.html"})


def _check_outputs(output: Sequence[str], paths: Sequence[str], read: list[str], reading: ReadOptions) -> None:
    """Before any work is done. `paths` are those of `output`, and that of the differences."""
    from puretopics.output.tables import TABLE_ENDINGS, ending, require_ending, table_format
    from puretopics.shares.figure import FIGURE_ENDINGS, require_matplotlib

    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise PureTopicsError("Two results would go to the same place. Give each a file of its own.")
    for path in output:
        require_ending(path, [*TABLE_ENDINGS, *FIGURE_ENDINGS], "the shares")
    for path in paths:
        check_output(path, read, reading)
        if path in output and ending(path) in FIGURE_ENDINGS:
            require_matplotlib()
        else:
            table_format(path)


def _write(result: Shares, output: Sequence[str], differences: str | None) -> None:
    from puretopics.output.tables import ending, write_table
    from puretopics.shares.figure import FIGURE_ENDINGS, write_figure
    from puretopics.shares.results import DIFFERENCE_COLUMNS

    for path in output:
        if ending(path) in FIGURE_ENDINGS:
            write_figure(result, path, tell)
        else:
            sheets = {"differences": (DIFFERENCE_COLUMNS, result.difference_rows())}
            write_table(path, result.columns, [result.rows()], sheet="shares", other_sheets=sheets, notify=tell)
    if differences is not None:
        write_table(differences, DIFFERENCE_COLUMNS, [result.difference_rows()], sheet="differences", notify=tell)


def _print_shares(result: Shares) -> None:
    """A table for each topic, so that a share stands beside those that it is compared with."""
    from puretopics.shares.results import is_topic

    table = result.table
    by = [grouping.name for grouping in table.groupings]
    sizes = ["documents", "coded"] if result.is_coded else ["documents"]
    for row in result.listed_rows:
        number = result.topics[row]
        say(f"Topic {number}: {result.names[row]}" if is_topic(number) else result.names[row])
        rows = [
            [
                *(level.label for level in table.levels(cell)),
                f"{table.share[cell, row]:.1%}",
                f"{table.low[cell, row]:.1%} to {table.high[cell, row]:5.1%}",
                f"{documents:,}",
                *([f"{table.clusters[cell]:,}"] if result.is_coded else []),
            ]
            for cell, documents in enumerate(table.documents)
        ]
        print_table([*by, "share", "95% interval", *sizes], rows, range(len(by)))
        click.echo()


def _print_differences(result: Shares, *, hint: bool) -> None:
    names = [grouping.name for grouping in result.table.groupings]
    for name in names:
        clearest = result.clearest(name)
        others = " and ".join(other for other in names if other != name)
        subject = f"By {name}" + (f", regardless of {others}" if others else "")
        if not any(found.by == name for found in result.differences):
            say(f"{subject}, there are not two groups to compare.")
        elif not clearest:
            say(f"{subject}, no difference is larger than chance could make it.")
        else:
            verb = "differs" if len(clearest) == 1 else "differ"
            say(f"{subject}, {len(clearest)} of the {len(result.topics)} topics clearly {verb}. The widest gaps:")
        for found in clearest[:_TOLD]:
            say(f"- {found.sentence(of_mentions=result.of_mentions)}")
        click.echo()
    if len(result.differences) > 1:
        listing = " --differences FILE lists them." if hint else ""
        say(f"This allows for all {len(result.differences):,} comparisons, at 95% confidence.{listing}")
