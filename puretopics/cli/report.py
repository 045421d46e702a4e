"""The command that writes a model's topics as one web page."""

import click

from puretopics.cli.common import inputs_argument, model_argument, running
from puretopics.cli.display import destination, tell
from puretopics.cli.reading import reading_options
from puretopics.ingest.records import ReadOptions
from puretopics.output.atomic import check_output


@click.command()
@model_argument
@inputs_argument
@click.option("-o", "--output", default="report.html", show_default=True, metavar="FILE", help="The page to write.")
@click.option("--by", metavar="COLUMN", help="Show topic shares across this column's groups or dates.")
@reading_options
def report(model_path: str, inputs: tuple[str, ...], output: str, by: str | None, reading: ReadOptions) -> None:
    """Write one offline web page about the topics.

    It shows their sizes, a map, each topic's words and typical documents, and the verdict of `check`.
    The page quotes the documents, so send it only to those who may read them.

    \b
    puretopics report tickets.model tickets.csv -o report.html
    puretopics report tickets.model tickets.csv -o report.html --by date
    """
    from puretopics.model.file import load_model
    from puretopics.report import report_page

    check_output(output, [model_path, *inputs], reading)
    model = load_model(model_path)
    with running(inputs, reading, model) as job:
        page = report_page(model, job.batches(), by, tell)
    with destination(output) as file:
        file.write(page)
    if output != "-":
        tell(f"Wrote {output}. Open it in a browser.")
