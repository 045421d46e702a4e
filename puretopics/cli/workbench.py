"""The command that opens the workbench."""

import os
from collections.abc import Sequence
from pathlib import Path
from threading import Thread

import click

from puretopics.cli.common import check_model_output, jobs_option
from puretopics.cli.display import progress_line, tell
from puretopics.cli.estimate_options import cluster_option, weights_option
from puretopics.cli.reading import reading_options
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import ReadOptions
from puretopics.output.tables import ending
from puretopics.pipeline.job import Job

_ENDING = ".model"


@click.command()
@click.argument("paths", metavar="[MODEL] INPUT...", nargs=-1, required=True)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Default: any free one.")
@click.option("--score", metavar="COLUMN", help="Begin with this column as the score whose drivers are shown.")
@weights_option
@cluster_option
@jobs_option
@reading_options
def open(
    paths: tuple[str, ...],
    no_browser: bool,
    port: int,
    score: str | None,
    weights: str | None,
    cluster_column: str | None,
    jobs: int | None,
    reading: ReadOptions,
) -> None:
    """Find, read and tidy the topics in your browser.

    Every change is saved in MODEL at once. With no model, the page asks which column holds the text, and fits
    one. Only this machine can reach the page, and only at the address that is printed. Ctrl+C stops it.

    \b
    puretopics open tickets.csv
    puretopics open tickets.model tickets.csv
    """
    import webbrowser

    from puretopics.workbench.messages import Messages
    from puretopics.workbench.opening import Opening
    from puretopics.workbench.routes import make_application
    from puretopics.workbench.scoring import Scoring
    from puretopics.workbench.server import Server

    has_model = _names_model(paths[0])
    inputs = paths[1:] if has_model else paths
    if not inputs:
        raise PureTopicsError(f"A model holds no documents. Give their file too: puretopics open {paths[0]} INPUT")
    path = Path(paths[0]) if has_model else _name_model(inputs[0])
    messages = Messages(tell, inputs)
    job = Job([Path(name) for name in inputs], reading, jobs=jobs, notify=messages.notify, progress=messages.progress)
    opening = Opening(job, path, messages, Scoring(score, weights, cluster_column))
    server = Server(make_application(opening), port)
    with progress_line() as progress, messages.showing(progress):
        if has_model and path.exists():
            check_model_output(str(path), inputs, reading)
            opening.open()
        else:
            _refuse_streams(inputs)
            opening.look_at_columns()
            _check_new_model(opening.find_free_path(), inputs, reading)
    click.echo(server.address)
    tell("The workbench is at that address, for as long as this command runs. Ctrl+C stops it.")
    if not no_browser:  # Some browsers do not return until they are closed.
        Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    server.run()


def _names_model(path: str) -> bool:
    """A model may have any name. One that is yet to be fitted is known by its ending."""
    from puretopics.model.file import load_model

    if ending(path) == _ENDING:
        return True
    if not os.path.isfile(path):  # A look into a pipe would take its start away.
        return False
    try:
        load_model(path)
    except PureTopicsError:
        return False
    return True


def _name_model(first_input: str) -> Path:
    """Beside the input: tickets.model for tickets.csv, and for tickets.csv.gz."""
    path = Path(os.path.abspath(first_input) if os.path.isdir(first_input) else first_input)
    stem = Path(path.stem).stem if ending(path) in (".gz", ".bz2", ".xz", ".zst") else path.stem
    return path.parent / f"{stem or 'topics'}{_ENDING}"


def _refuse_streams(inputs: Sequence[str]) -> None:
    for name in inputs:
        is_pipe = os.path.exists(name) and not (os.path.isfile(name) or os.path.isdir(name))
        if name == "-" or is_pipe:
            raise PureTopicsError(
                f"With no model the input is read twice, and {'standard input' if name == '-' else name} cannot be. "
                "Save it in a file."
            )


def _check_new_model(path: Path, inputs: Sequence[str], reading: ReadOptions) -> None:
    try:
        check_model_output(str(path), inputs, reading)
    except PureTopicsError as error:
        raise PureTopicsError(
            error.message, f" To say where the model goes: puretopics open PLACE/{path.name} INPUT"
        ) from error
