"""The command that compares the topics' shares across groups and over time."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from puretopics.cli.common import inputs_argument, model_argument, opening, period_option
from puretopics.cli.display import print_table, say, suggest_again, tell
from puretopics.cli.estimate_options import adjust_option, check_results, cluster_option, results_option, weights_option
from puretopics.cli.figure_options import figure_options
from puretopics.cli.reading import reading_options
from puretopics.ingest.records import ReadOptions
from puretopics.output.figures import FIGURE_ENDINGS, FigureOptions

if TYPE_CHECKING:
    from puretopics.shares import Shares

#: The tables are printed unasked if they have no more rows than this.
_FEW_ROWS = 24
#: The columns that a workbook shows in per cent.
_PERCENTAGES = (
    *("share", "low", "high", "difference", "versus_share"),
    *("slope", "previous_share", "change", "change_low", "change_high"),
)


@click.command()
@model_argument
@inputs_argument
@click.option(
    "--by", multiple=True, required=True, metavar="COLUMN", help="Group by this column's values or dates. Repeatable."
)
@period_option("Cut dates")
@cluster_option
@adjust_option
@weights_option
@click.option(
    "--coded", metavar="FILE", help="A coded sheet from `audit`: give the shares of your categories, not the model's."
)
@results_option
@click.option("--differences", metavar="FILE", help="Write the table of all differences between groups.")
@click.option("--trends", metavar="FILE", help="Write the table of each topic's trend and latest change.")
@click.option("--tables", is_flag=True, help="Print every share after the findings, however many there are.")
@figure_options()
@reading_options
def shares(
    model_path: str,
    inputs: tuple[str, ...],
    by: tuple[str, ...],
    period: str | None,
    cluster_column: str | None,
    adjust_for: tuple[str, ...],
    weights: str | None,
    coded: str | None,
    output: tuple[str, ...],
    differences: str | None,
    trends: str | None,
    tables: bool,
    drawing: FigureOptions,
    reading: ReadOptions,
) -> None:
    """Compare the topics' shares across groups and over time.

    It tells the few findings that matter: the widest gaps between groups, or each topic's trend and what changed in
    the last period. They allow for the number of comparisons, and each share has a 95% interval.

    \b
    puretopics shares talks.model talks.csv --by party --adjust-for year
    puretopics shares talks.model talks.csv --by year --cluster-column speaker
    puretopics shares talks.model talks.csv --by party --by year -o shares.pdf
    """
    further = list(filter(None, [differences, trends]))
    paths = [*output, *further]
    check_results("the shares", output, further, [model_path, *inputs, *filter(None, [coded])], reading, drawing)
    with opening(model_path, inputs, reading) as workspace:
        codes = None if coded is None else Path(coded)
        result = workspace.shares(by, period, cluster_column, codes, adjust_for=adjust_for, weights=weights)
    if trends is not None:
        result.require_trends()
    _write(result, output, differences, trends, drawing)
    if "-" in paths:
        return
    _print_findings(result)
    if tables or (not output and result.table.share.size <= _FEW_ROWS):
        _print_shares(result)
    elif not output:
        say(f"--tables prints all {result.table.share.size:,} shares, and -o FILE writes them.")
    if paths:
        sys.stdout.flush()
        tell(f"Wrote {', '.join(paths)}.")
    _suggest_next(result, has_output=bool(output))


def _write(
    result: Shares, output: Sequence[str], differences: str | None, trends: str | None, drawing: FigureOptions
) -> None:
    """The figures come first, so that a mistyped topic or group leaves no half of the files."""
    from puretopics.output.tables import ending, write_table
    from puretopics.shares.figure import write_figure
    from puretopics.shares.results import TREND_COLUMNS

    figures = [path for path in output if ending(path) in FIGURE_ENDINGS]
    for path in figures:
        write_figure(result, path, tell, drawing)
    write = partial(write_table, notify=tell, percent=_PERCENTAGES)
    for path in output:
        if path in figures:
            continue
        sheets = {"differences": (result.difference_columns, result.difference_rows())}
        if result.trends or result.changes:
            sheets["trends"] = (TREND_COLUMNS, result.trend_rows())
        write(path, result.columns, [result.rows()], sheet="shares", other_sheets=sheets)
    if differences is not None:
        write(differences, result.difference_columns, [result.difference_rows()], sheet="differences")
    if trends is not None:
        write(trends, TREND_COLUMNS, [result.trend_rows()], sheet="trends")


def _print_findings(result: Shares) -> None:
    from puretopics.shares.summary import summarise

    for grouping in result.table.groupings:
        for opening_words, findings in summarise(result, grouping.name):
            say(opening_words)
            for found in findings:
                say(f"- {found.sentence(of_mentions=result.of_mentions)}")
            click.echo()
    over_time = {trend.by for trend in result.trends}
    if over_time:
        say(f"Trends allow for all {len(result.topics)} topics, at 95% confidence. --trends FILE lists them.")
    if len(result.differences) > 1 and len(over_time) < len(result.margins):
        say(
            f"Gaps allow for all {len(result.differences):,} comparisons, at 95% confidence. --differences FILE lists "
            "them."
        )


def _suggest_next(result: Shares, *, has_output: bool) -> None:
    scores = [grouping.name for grouping in result.table.groupings if grouping.is_numeric]
    if scores and not result.is_coded:
        purpose = f"if {scores[0]} is a score, see which topics pull it up or down"
        suggest_again(purpose, "drivers", {"score": scores[0], "by": None, "output": None})
    elif result.era_column and not result.is_coded:
        adjusting = (*result.adjusted_for, result.era_column)
        suggest_again("compare the groups at the same time", "shares", {"adjust_for": adjusting})
    elif has_output:
        suggest_again("share a page about the topics", "report", {"output": "report.html"})
    else:
        changes = {"output": "shares.svg", "differences": None, "trends": None, "tables": None}
        suggest_again("draw it", "shares", changes)


def _print_shares(result: Shares) -> None:
    """A table for each topic, so that a share stands beside those that it is compared with."""
    from puretopics.shares.findings import is_topic

    table = result.table
    by = [grouping.name for grouping in table.groupings]
    sizes = ["documents", "coded"] if result.is_coded else ["documents"]
    for row in result.listed_rows:
        click.echo()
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
