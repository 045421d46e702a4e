"""The command that says which topics go with a low or a high score."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from puretopics.cli.common import inputs_argument, model_argument, opening
from puretopics.cli.display import print_table, say, suggest_again, tell
from puretopics.cli.estimate_options import check_results, cluster_option, results_option, weights_option
from puretopics.cli.figure_options import figure_options
from puretopics.cli.reading import reading_options
from puretopics.ingest.records import ReadOptions
from puretopics.output.figures import FIGURE_ENDINGS, FigureOptions
from puretopics.output.tables import ending, write_table

if TYPE_CHECKING:
    from puretopics.drivers import Drivers
    from puretopics.drivers.results import Driver

#: The most topics that are put in words: on the more pressing side, and on the other.
_TOLD = (5, 2)
#: A terminal gets so many rows from each end of a longer table, so that the findings stay in view.
_AT_EACH_END = 6


@click.command()
@model_argument
@inputs_argument
@click.option("--score", required=True, metavar="COLUMN", help="A rating, a duration, an amount, or a yes or no.")
@weights_option
@cluster_option
@results_option
@figure_options(groups=False)
@reading_options
def drivers(
    model_path: str,
    inputs: tuple[str, ...],
    score: str,
    weights: str | None,
    cluster_column: str | None,
    output: tuple[str, ...],
    drawing: FigureOptions,
    reading: ReadOptions,
) -> None:
    """Say which topics go with a low or a high score.

    Each topic gets its size, its mean score with a 95% interval, and its impact: how far it moves the overall mean.
    This is association, not cause.

    \b
    puretopics drivers tickets.model tickets.csv --score satisfaction
    puretopics drivers tickets.model tickets.csv --score time_to_close -o drivers.xlsx -o drivers.pdf
    """
    check_results("the drivers", output, (), [model_path, *inputs], reading, drawing)
    with opening(model_path, inputs, reading) as workspace:
        result = workspace.drivers(score, weights, cluster_column)
    _write(result, output, drawing)
    if "-" in output:
        return
    _print_findings(result)
    if not output:
        _print_ranking(result)
    _print_meaning(result)
    if output:
        sys.stdout.flush()
        tell(f"Wrote {', '.join(output)}.")
    suggest_again("share a page with the chart and the documents", "report", {"output": "report.html"})


def _write(result: Drivers, paths: Sequence[str], drawing: FigureOptions) -> None:
    """Figures first, since a topic or a colour that was asked for may be refused."""
    from puretopics.drivers.figure import write_figure
    from puretopics.drivers.results import COLUMNS
    from puretopics.drivers.workbook import write_drivers_workbook

    for path in sorted(paths, key=lambda path: ending(path) not in FIGURE_ENDINGS):
        if ending(path) in FIGURE_ENDINGS:
            write_figure(result, path, drawing, tell)
        elif ending(path) == ".xlsx":
            write_drivers_workbook(result, path, tell)
        else:
            write_table(path, list(COLUMNS), [result.rows()], types=COLUMNS, notify=tell)


def _print_findings(result: Drivers) -> None:
    from puretopics.drivers.findings import choose_findings, sum_up, tell_driver

    say(sum_up(result))
    for driver in choose_findings(result, _TOLD):
        say(f"- {driver.name} (topic {driver.topic}) {tell_driver(result, driver)}")
    click.echo()


def _print_ranking(result: Drivers) -> None:
    from puretopics.drivers.findings import rank_by_urgency

    rows = [_format_row(result, driver) for driver in rank_by_urgency(result)]
    n_between = len(rows) - 2 * _AT_EACH_END
    if sys.stdout.isatty() and n_between > _AT_EACH_END:
        rows[_AT_EACH_END:-_AT_EACH_END] = [["", f"… {n_between:,} more (-o FILE has all)", *[""] * 5]]
    print_table(["topic", "name", "documents", "share", "mean", "95% interval", "impact  "], rows, [1])
    click.echo()
    if any(driver.clear for driver in result.ranked):
        say("* More than chance could make it, allowing for the number of topics.")


def _format_row(result: Drivers, driver: Driver) -> list[str]:
    mean, low, high = (result.units.show(score, bare=True) for score in (driver.mean, driver.low, driver.high))
    interval = f"{low} to {high}" if driver.has_interval else ""
    impact = f"{result.units.show_impact(driver.impact)} {'*' if driver.clear else ' '}"
    return [str(driver.topic), driver.name, f"{driver.documents:,}", f"{driver.share:.1%}", mean, interval, impact]


def _print_meaning(result: Drivers) -> None:
    from puretopics.drivers.findings import NOT_CAUSE, define_impact, name_units

    say(f"{define_impact(result)}{name_units(result)} {NOT_CAUSE}")
