"""The arguments that several commands share, and how they become a job and a workspace."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from puretopics.cli.display import progress_line, tell
from puretopics.errors import PureTopicsError
from puretopics.ingest.periods import PERIODS
from puretopics.ingest.records import ReadOptions
from puretopics.options import silent
from puretopics.output.atomic import check_output
from puretopics.pipeline.job import Job

if TYPE_CHECKING:
    from puretopics.workspace import Workspace

model_argument = click.argument("model_path", metavar="MODEL")
inputs_argument = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
jobs_option = click.option(
    "--jobs",
    type=int,
    metavar="N",
    help="Threads to use. The result is the same for any number.  [default: all]",
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Let the workers of this Dask scheduler do the work."
)
seed_option = click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, metavar="N")
keep_repeats_option = click.option(
    "--keep-repeats", is_flag=True, help="Let signatures, copies, quoted replies and @handles shape the topics."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def period_option(verb: str) -> Callable[..., Any]:
    """`verb` opens its help, as in "Cut dates"."""
    text = f"{verb} by {', '.join(PERIODS)}.  [default: to suit their span]"
    return click.option("--period", type=click.Choice(list(PERIODS), case_sensitive=False), metavar="PERIOD", help=text)


def _topic_count(context: click.Context, parameter: click.Parameter, value: str) -> int | None:
    if value.lower() == "auto":
        return None
    is_number = value.isascii() and value.isdigit() and len(value) < 10
    if not is_number or int(value) == 0:
        raise click.BadParameter(f'give a whole number, 1 or more, or "auto"; not {value!r}.')
    return int(value)


#: Each command gives it its own `help`.
n_topics_option = partial(
    click.option, "-k", "n_topics", default="auto", show_default=True, metavar="K", callback=_topic_count
)


@contextmanager
def running(
    inputs: Sequence[str], reading: ReadOptions, jobs: int | None = None, scheduler: str | None = None
) -> Iterator[Job]:
    """A job that shows its progress on a terminal."""
    with progress_line() if inputs else nullcontext(silent) as progress:
        yield Job([Path(name) for name in inputs], reading, None, jobs, scheduler, tell, progress)


@contextmanager
def opening(
    model_path: str, inputs: Sequence[str], reading: ReadOptions, jobs: int | None = None, scheduler: str | None = None
) -> Iterator[Workspace]:
    """A workspace for one verb, which shows its progress on a terminal."""
    with running(inputs, reading, jobs, scheduler) as job:
        from puretopics.workspace import Workspace

        yield Workspace.open(model_path, job, once=True)


def check_model_output(output: str | None, inputs: Sequence[str], reading: ReadOptions) -> None:
    if output == "-":
        raise PureTopicsError("A model cannot go to standard output. Give -o a file's name.")
    if output is not None:
        check_output(output, inputs, reading)
