"""The command that finds what is new."""

import click

from puretopics.cli.common import inputs_argument, jobs_option, json_option, model_argument, opening, scheduler_option
from puretopics.cli.display import print_json, say, suggest_again
from puretopics.cli.reading import reading_options
from puretopics.ingest.records import ReadOptions
from puretopics.notices import counted


@click.command()
@model_argument
@inputs_argument
@json_option
@jobs_option
@scheduler_option
@reading_options
def discover(
    model_path: str,
    inputs: tuple[str, ...],
    as_json: bool,
    jobs: int | None,
    scheduler: str | None,
    reading: ReadOptions,
) -> None:
    """Name the subjects in new documents that a model lacks. The model is not changed.

    \b
    puretopics discover tickets.model this_month.csv
    """
    with opening(model_path, inputs, reading, jobs, scheduler) as workspace:
        subjects = workspace.discover()
    if as_json:
        print_json(subjects)
        return
    if not subjects:
        say("No new subjects: these documents show none that the model lacks.")
        suggest_again("fold them into the model", "update")
        return
    say(f"{counted(len(subjects), 'new subject')}:")
    for subject in subjects:
        click.echo()
        say(f"{subject['name']}: {subject['size']:,} documents ({subject['share']:.1%})")
        say(f"  Words: {', '.join(subject['words'])}")
        for example in subject["examples"]:
            say(f'  "{example}"')
    suggest_again("give each a topic", "update", {"add_topics": True})
