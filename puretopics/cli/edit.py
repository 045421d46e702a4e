"""The command that changes a model's topics."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import click

from puretopics.cli.common import check_model_output, inputs_argument, model_argument, opening
from puretopics.cli.display import print_topics, say, suggest, suggest_again, tell
from puretopics.cli.reading import reading_options
from puretopics.ingest.records import ReadOptions

if TYPE_CHECKING:
    from puretopics.workspace import Workspace

_NO_READING = ReadOptions()
_output_option = click.option("-o", "--output", metavar="MODEL", help="Save the result here.  [default: in place]")
_topic_argument = click.argument("topic", metavar="T")


@dataclass
class _Target:
    path: str
    output: str | None
    #: What the edit has to tell once it is saved, and the topics that it left with no document.
    outcome: str | None = None
    emptied: tuple[int, ...] = ()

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
        if self.outcome:
            say(self.outcome)
        verb = click.get_current_context().info_name
        if self.emptied:
            suggest("remove the empty topics", "edit", output, "drop", *self.emptied)
        elif verb in ("move", "apply"):
            changes = {"model_path": output, "inputs": inputs or ["INPUT"], "output": None, "doubtful": True}
            suggest_again("see which others may be misfiled", "documents", changes)
        elif verb == "grow":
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
    """Change a model's topics, correct its documents, or undo a change. T is a topic's number or its name.

    No other topic changes its number or its name. Only a correction moves documents of other topics.

    \b
    puretopics edit tickets.model rename 0 Billing
    puretopics edit tickets.model merge 1 2 -o merged.model
    puretopics edit tickets.model split Billing tickets.csv --into 3
    puretopics edit tickets.model drop 4
    puretopics edit tickets.model move tickets.csv 17 52 --to Billing
    puretopics edit tickets.model apply team.xlsx tickets.csv
    puretopics edit tickets.model undo
    """
    context.obj = _Target(model_path, output)


@edit.command()
@_topic_argument
@click.argument("name")
@_output_option
@click.pass_obj
def rename(target: _Target, topic: str, name: str, output: str | None) -> None:
    """Give a topic a name of your own. T may also be a group's letter or name."""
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
@click.argument("topics", metavar="T...", nargs=-1, required=True)
@_output_option
@click.pass_obj
def drop(target: _Target, topics: tuple[str, ...], output: str | None) -> None:
    """Remove topics. Their documents then get no topic."""
    with target.editing(output) as workspace:
        workspace.drop(*topics)


@edit.command()
@click.argument("input_path", metavar="INPUT")
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@click.option(
    "--to",
    "topics",
    multiple=True,
    required=True,
    metavar="T",
    help="A new name makes a new topic, and -1 is no topic. Repeatable for a model of sentences.",
)
@_output_option
@reading_options
@click.pass_obj
def move(
    target: _Target,
    input_path: str,
    ids: tuple[str, ...],
    topics: tuple[str, ...],
    output: str | None,
    reading: ReadOptions,
) -> None:
    """Move documents of INPUT to a topic. They stay there, and others like them may follow."""
    with target.editing(output, [input_path], reading) as workspace:
        corrected = workspace.move_by_ids(ids, topics)
        target.outcome = corrected.describe()
        target.emptied = corrected.emptied


@edit.command()
@click.argument("file", metavar="FILE")
@click.argument("inputs", metavar="[INPUT...]", nargs=-1)
@click.option("--checked", is_flag=True, help="You have read every row, so the unchanged ones are right and hold too.")
@_output_option
@reading_options
@click.pass_obj
def apply(
    target: _Target, file: str, inputs: tuple[str, ...], checked: bool, output: str | None, reading: ReadOptions
) -> None:
    """Take in the names and topics that you changed in a table from `assign`, `documents` or `topics`.

    Give the INPUT that the table was made from, unless the table holds all of it with its text.
    """
    check_model_output(output or target.output, [file], _NO_READING)
    with target.editing(output, inputs, reading) as workspace:
        applied = workspace.apply(file, checked=checked)
        target.outcome = applied.describe()
        target.emptied = applied.corrected.emptied if applied.corrected else ()


@edit.command()
@_output_option
@click.pass_obj
def undo(target: _Target, output: str | None) -> None:
    """Take back the last edit, correction or update. Repeat it to go further back."""
    with target.editing(output) as workspace:
        target.outcome = f"Took back {workspace.undo()}."


@edit.command()
@inputs_argument
@_output_option
@reading_options
@click.pass_obj
def grow(target: _Target, inputs: tuple[str, ...], output: str | None, reading: ReadOptions) -> None:
    """Look for subtopics in INPUT, as `fit --tree` does. `topics --tree` shows them."""
    with target.editing(output, inputs, reading) as workspace:
        workspace.grow()
