"""The command that names a model's topics afresh."""

from typing import Any

import click

from puretopics.cli.common import check_model_output, inputs_argument, jobs_option, model_argument, opening
from puretopics.cli.display import print_table, suggest_again, tell
from puretopics.cli.reading import reading_options
from puretopics.ingest.records import ReadOptions


@click.command()
@model_argument
@inputs_argument
@click.option("--llm", "namer", metavar="NAME", help="Ask this language model, which is sent excerpts of INPUT.")
@click.option(
    "--llm-url", metavar="URL", help="Its OpenAI-compatible server.  [default: OPENAI_BASE_URL, or OpenAI's own]"
)
@click.option("--llm-timeout", type=float, metavar="SECONDS", help="How long to wait for a reply.  [default: 60]")
@click.option(
    "--name-language", metavar="LANGUAGE", help="With --llm, such as German.  [default: that of the documents]"
)
@click.option("--dry-run", is_flag=True, help="Print the prompts, or the rules' names. Send and save nothing.")
@click.option("-o", "--output", metavar="MODEL", help="Save the result here.  [default: in place]")
@jobs_option
@reading_options
def name(
    model_path: str, inputs: tuple[str, ...], output: str | None, jobs: int | None, reading: ReadOptions, **choices: Any
) -> None:
    """Name topics, groups and subtopics afresh from INPUT. The names that you gave stay.

    Without --llm it uses the rules of `fit`, and nothing leaves this machine. A server's key is read from
    PURETOPICS_LLM_KEY, and OpenAI's from OPENAI_API_KEY. A local server needs none.

    \b
    puretopics name tickets.model tickets.csv
    puretopics name tickets.model tickets.csv --llm llama3.2 --llm-url http://localhost:11434/v1
    puretopics name tickets.model tickets.csv --llm gpt-4o-mini --name-language German --dry-run
    """
    from puretopics.workspace.naming import NamingRequest

    request = NamingRequest(**choices)
    output = output or model_path
    with opening(model_path, inputs, reading, jobs) as workspace:
        if not request.dry_run:
            check_model_output(output, inputs, reading)
        naming = workspace.name_topics(request)
    if not request.dry_run:
        workspace.save(output)
        tell(f"Saved the model in {output}.")
    for prompt in naming.write_prompts():
        click.echo(prompt)
    if naming.changes:
        rows = [(one.id, one.old, f"({one.remark})" if one.remark else one.new) for one in naming.changes]
        print_table(("id", "old name", "new name"), rows, (0, 1, 2))
    if request.dry_run:
        tell("This was a dry run: nothing was sent or saved.")
    else:
        suggest_again("see each topic with a quotation", "topics", {"model_path": output, "output": None})
