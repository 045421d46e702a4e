"""The command that changes a model's topics."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import click

from puretopics.cli.common import check_model_output, inputs_argument, model_argument, opening
from puretopics.cli.display import print_topics, suggest, suggest_again, tell
from puretopics.cli.reading import reading_options
from puretopics.ingest.records import ReadOptions

if TYPE_CHECKING:
    from puretopics.workspace import Workspace

_NO_READING = ReadOptions()
_output_option = click.option("-o", "--output", metavar="MODEL", help="Save the result here.  [default: in place]")
_topic_argument = click.argument("topic", metavar="T")


@dataclass(frozen=True)
class _Target:
    path: str
    output: str | None

    @contextmanager
    def editing(
        self, output: str | None, inputs: Sequence[str] = (), reading: ReadOptions = _NO_READING
    ) -> Iterator[Workspace]:
        """A workspace whose model is then saved and shown."""
        output = output or self.output or self.path
        with opening(self.path, inputs, reading) as workspace:
            check_model_output(output, inputs, reading)
            yield workspace
        workspace.save(output)
        tell(f"Saved the model in {output}.")
        print_topics(replace(workspace.model, notes=(), warnings=(), choice=None))
        if click.get_current_context().info_name == "grow":
            suggest("see the subtopics", "topics", output, "--tree")
        elif inputs:
            suggest_again("check the new topics", "check", {"model_path": output})
        else:
            suggest("save the topics as a table", "topics", output, "-o", "topics.csv")


@click.group(subcommand_metavar="EDIT ...", context_settings={"allow_interspersed_args": False})
@model_argument
@_output_option
@click.pass_context
def edit(context: click.Context, model_path: str, output: str | None) -> None:
    """Rename, merge, split or drop a model's topics. T is a topic's number or its name.

    No other topic changes its number, its name or its documents.

    \b
    puretopics edit tickets.model rename 0 Billing
    puretopics edit tickets.model merge 1 2 -o merged.model
    puretopics edit tickets.model split Billing tickets.csv --into 3
    puretopics edit tickets.model drop 4
    """
    context.obj = _Target(model_path, output)


@edit.command()
@_topic_argument
@click.argument("name")
@_output_option
@click.pass_obj
def rename(target: _Target, topic: str, name: str, output: str | None) -> None:
    """Give a topic a name of your own."""
    with target.editing(output) as workspace:
        workspace.rename(topic, name)


@edit.command()
@click.argument("topics", metavar="T T...", nargs=-1, required=True)
@_output_option
@click.pass_obj
def merge(target: _Target, topics: tuple[str, ...], output: str | None) -> None:
    """Make one topic of several. It keeps the first one's number, and the first name that you gave."""
    with target.editing(output) as workspace:
        workspace.merge(topics)


@edit.command()
@_topic_argument
@inputs_argument
@click.option("--into", type=click.IntRange(min=2), default=2, show_default=True, metavar="N", help="How many parts.")
@_output_option
@reading_options
@click.pass_obj
def split(
    target: _Target, topic: str, inputs: tuple[str, ...], into: int, output: str | None, reading: ReadOptions
) -> None:
    """Divide a topic by its documents in INPUT. The largest part keeps its number."""
    with target.editing(output, inputs, reading) as workspace:
        workspace.split(topic, into)


@edit.command()
@_topic_argument
@_output_option
@click.pass_obj
def drop(target: _Target, topic: str, output: str | None) -> None:
    """Remove a topic. Its documents then get no topic."""
    with target.editing(output) as workspace:
        workspace.drop(topic)


@edit.command()
@inputs_argument
@_output_option
@reading_options
@click.pass_obj
def grow(target: _Target, inputs: tuple[str, ...], output: str | None, reading: ReadOptions) -> None:
    """Look for subtopics in INPUT, as `fit --tree` does. `topics --tree` shows them."""
    with target.editing(output, inputs, reading) as workspace:
        workspace.grow()
