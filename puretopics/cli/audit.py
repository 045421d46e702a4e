"""The command that measures a model against a sample that a person has coded."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from puretopics.advice import Message
from puretopics.cli.common import inputs_argument, jobs_option, json_option, model_argument, opening
from puretopics.cli.display import print_json, print_table, say, suggest_again, tell
from puretopics.cli.reading import reading_options
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import ReadOptions
from puretopics.notices import counted
from puretopics.output.atomic import check_output

if TYPE_CHECKING:
    from puretopics.audit.results import Audit
    from puretopics.workspace import Workspace

_SAMPLE = 200
#: The most confusions that are printed.
_TOLD = 5


@click.command()
@model_argument
@inputs_argument
@click.option(
    "--sample", type=click.IntRange(min=1), metavar="N", help=f"Draw so many documents to code.  [default: {_SAMPLE}]"
)
@click.option("--seed", type=click.IntRange(min=0), metavar="N", help="Another gives another sample.  [default: 0]")
@click.option("--coded", metavar="FILE", help="Read the coded sheet, and save the accuracy in MODEL for its report.")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="The sheet to code (.xlsx, .csv, .tsv). With --coded, the table of results (also .json, .jsonl, .parquet; "
    "- for CSV here).",
)
@json_option
@jobs_option
@reading_options
def audit(
    model_path: str,
    inputs: tuple[str, ...],
    sample: int | None,
    seed: int | None,
    coded: str | None,
    output: str | None,
    as_json: bool,
    jobs: int | None,
    reading: ReadOptions,
) -> None:
    """Measure the model's accuracy on a random sample that you code.

    First draw the sample, and fill in its column "topic". Then read it back, for the accuracy and for the shares of
    your categories, corrected for the model's errors.

    \b
    puretopics audit tickets.model tickets.csv --sample 200 -o sheet.xlsx
    puretopics audit tickets.model tickets.csv --coded sheet.xlsx
    """
    if coded is None:
        if output is None or as_json:
            raise click.UsageError("Give -o sheet.xlsx to draw a sample, or --coded sheet.xlsx for its results.")
        _draw(model_path, inputs, reading, jobs, sample or _SAMPLE, seed or 0, output)
    elif sample is not None or seed is not None:
        raise click.UsageError("--sample and --seed draw a sheet, and --coded reads one. Do one at a time.")
    elif as_json and output == "-":
        raise click.UsageError("--json and -o - would both print the results. Give one of them.")
    else:
        _measure(model_path, inputs, reading, jobs, coded, output, as_json=as_json)


def _draw(
    model_path: str, inputs: Sequence[str], reading: ReadOptions, jobs: int | None, size: int, seed: int, output: str
) -> None:
    from puretopics.audit.coded_sheet import refuse_to_overwrite_codes
    from puretopics.audit.sheet import check_sheet_name, locate_choices

    check_sheet_name(output)
    choices = locate_choices(output)
    for path in filter(None, [output, choices]):
        check_output(path, [model_path, *inputs], reading)
    refuse_to_overwrite_codes(output)
    with opening(model_path, inputs, reading, jobs) as workspace:
        places = workspace.draw_audit(size, seed)
        workspace.write_audit_sheet(output, places)
    where = f"from those in {choices}" if choices else "from the list in its cell"
    tell(f"Wrote {counted(len(places), 'document')} to {output}. Give each a topic {where}, or a name of your own.")
    suggest_again("read your codes back", "audit", {"coded": output, "output": None, "sample": None, "seed": None})


def _measure(
    model_path: str,
    inputs: Sequence[str],
    reading: ReadOptions,
    jobs: int | None,
    coded: str,
    output: str | None,
    *,
    as_json: bool,
) -> None:
    from puretopics.audit.coded_sheet import refuse_to_overwrite_codes
    from puretopics.audit.results import COLUMNS, CONFUSION_COLUMNS
    from puretopics.output.tables import table_format, write_table

    if output is not None:
        check_output(output, [model_path, coded, *inputs], reading)
        table_format(output)
        refuse_to_overwrite_codes(output)
    with opening(model_path, inputs, reading, jobs) as workspace:
        result = workspace.audit(Path(coded))
    if result.is_fair:
        _save(workspace, model_path)
    if output is not None:
        sheets = {
            "accuracy": (("figure", "value"), result.overall().items()),
            "confusions": (CONFUSION_COLUMNS, result.confusion_rows()),
        }
        write_table(output, COLUMNS, [result.rows()], sheet="topics", other_sheets=sheets, notify=tell)
    if as_json:
        print_json(result.to_dict())
    elif output != "-":
        _print_audit(result)
        if output is not None:
            sys.stdout.flush()
            tell(f"Wrote {output}.")
        suggest_again("share a page that states the accuracy", "report", {"output": "report.html"})


def _save(workspace: Workspace, path: str) -> None:
    """The results are worth having even if the model cannot be written."""
    try:
        workspace.save(path)
    except PureTopicsError as error:
        tell(Message("Warning: the accuracy was not saved in the model, so its report will lack it. ", error.message))
    else:
        tell(f"Saved the accuracy in {path}, for its report.")


def _print_audit(result: Audit) -> None:
    summary = result.summary
    low, high = summary.limits
    verb = "gives exactly your topics to" if result.of_mentions else "agrees with you on"
    kappa = "" if summary.kappa is None else f" Kappa, which discounts chance: {summary.kappa:.2f}."
    say(
        f"Accuracy: {summary.accuracy:.1%} (95% interval {low:.1%} to {high:.1%}). The model {verb} "
        f"{summary.agreed:,} of {counted(summary.coded, 'coded document')}.{kappa}"
    )
    click.echo()
    _print_categories(result)
    click.echo()
    share = "mention your category" if result.of_mentions else "are of your category"
    say(
        f"Share: how many of all {counted(summary.documents, 'document')} {share}, corrected for the model's errors. "
        "Precision: how often the model is right when it gives the topic. Recall: how much of your category it finds. "
        "In brackets, 95% intervals."
    )
    if confusions := result.agreement.confusions[:_TOLD]:
        click.echo()
        say("The commonest confusions:")
        rows = [(f"{documents:,}", coded.name, found.name) for coded, found, documents in confusions]
        print_table(("documents", "you said", "the model said"), rows, (1, 2))


def _print_categories(result: Audit) -> None:
    lines = []
    for row in result.to_dict()["topics"]:
        share = f"{row['share']:.1%} ({100 * row['low']:.1f}-{100 * row['high']:.1f})"
        rates = [
            "-"
            if row[rate] is None
            else f"{row[rate]:.0%} ({100 * row[f'{rate}_low']:.0f}-{100 * row[f'{rate}_high']:.0f})"
            for rate in ("precision", "recall")
        ]
        lines.append([_show_number(row["topic"]), share, *rates, f"{row['coded']:,}", row["name"]])
    print_table(("topic", "share", "precision", "recall", "coded", "name"), lines, (5,))


def _show_number(topic: int | None) -> str:
    """A category that the model lacks has no number, and that of "no topic" is negative."""
    if topic is None:
        return "new"
    return "" if topic < 0 else str(topic)
