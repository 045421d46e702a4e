"""The command that says how far to trust a model."""

from collections.abc import Sequence

import click

from puretopics.cli.common import inputs_argument, jobs_option, json_option, model_argument, opening
from puretopics.cli.display import print_json, print_table, say, suggest_again
from puretopics.cli.reading import reading_options
from puretopics.flags import in_flags
from puretopics.ingest.records import ReadOptions
from puretopics.output.safe import terminal_text


@click.command()
@model_argument
@inputs_argument
@click.option(
    "--stability", is_flag=True, help="Also fit again on resamples and at nearby k, and say which topics come back."
)
@json_option
@jobs_option
@reading_options
def check(
    model_path: str, inputs: tuple[str, ...], stability: bool, as_json: bool, jobs: int | None, reading: ReadOptions
) -> None:
    """Say whether one topic a document describes a corpus, and where it does not.

    Names the topics that are really two, those that are duplicates, and the documents that fit none.
    --json lists them all.

    \b
    puretopics check tickets.model tickets.csv
    puretopics check tickets.model tickets.csv --stability
    """
    with opening(model_path, inputs, reading, jobs) as workspace:
        result = workspace.check(stability=stability)
    verdict = in_flags(result.verdict, model_path, inputs)
    if as_json:
        print_json(result.to_dict() | {"verdict": verdict})
        return
    say(verdict)
    click.echo()
    _print_findings(result.findings(), model_path, inputs)
    if result.stability is not None:
        click.echo()
        say(result.stability.summary)
        if result.stability.resamples:
            click.echo()
            print_table(*result.stability.table(), left=(1, 4, 5))
        if findings := result.stability.findings():
            click.echo()
            _print_findings(findings, model_path, inputs)
    suggest_again("see the topics with their documents", "report", {"output": "report.html"})


def _print_findings(findings: Sequence[str], model_path: str, inputs: Sequence[str]) -> None:
    for finding in findings:
        first, *rest = in_flags(finding, model_path, inputs).split("\n")
        say(f"- {first}")
        for line in rest:  # Never wrapped, so that a command can be pasted.
            click.echo(f"  {terminal_text(line)}")
