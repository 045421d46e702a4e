"""The command that changes a model's topics."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import click

from puretopics.cli.common import check_model_output, inputs_argument, model_argument, running
from puretopics.cli.display import print_topics, suggest, suggest_again, tell
from puretopics.cli.reading import reading_options
from puretopics.ingest.records import ReadOptions

if TYPE_CHECKING:
    from puretopics.model.fitted import Fitted

_output_option = click.option("-o", "--output", metavar="MODEL", help="Save the result here.  [default: in place]")
_topic_argument = click.argument("topic", metavar="T")


@dataclass(frozen=True)
class _Target:
    path: str
    output: str | None

    def change(
        self, edit: Callable[[Fitted], Fitted], output: str | None, inputs: Any = (), reading: ReadOptions | None = None
    ) -> None:
        from puretopics.model.file import load_model, save_model

        before, output = load_model(self.path), output or self.output or self.path
        check_model_output(output, inputs, reading or ReadOptions())
        after = edit(before)
        save_model(after, output)
        tell(f"Saved the model in {output}.")
        print_topics(replace(after, notes=(), warnings=(), choice=None))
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
    from puretopics.model import edits

    target.change(lambda model: edits.rename(model, topic, name), output)


@edit.command()
@click.argument("topics", metavar="T T...", nargs=-1, required=True)
@_output_option
@click.pass_obj
def merge(target: _Target, topics: tuple[str, ...], output: str | None) -> None:
    """Make one topic of several. It keeps the first one's number."""
    from puretopics.model import edits

    target.change(lambda model: edits.merge(model, topics), output)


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
    from puretopics.model.passages import unit_batches
    from puretopics.taxonomy import splitting

    def divided(model: Fitted) -> Fitted:
        with running(inputs, reading, model) as job:
            return splitting.split(model, topic, unit_batches(model, job.batches()), into)

    target.change(divided, output, inputs, reading)


@edit.command()
@_topic_argument
@_output_option
@click.pass_obj
def drop(target: _Target, topic: str, output: str | None) -> None:
    """Remove a topic. Its documents then get no topic."""
    from puretopics.model import edits

    target.change(lambda model: edits.drop(model, topic), output)


@edit.command()
@inputs_argument
@_output_option
@reading_options
@click.pass_obj
def grow(target: _Target, inputs: tuple[str, ...], output: str | None, reading: ReadOptions) -> None:
    """Look for subtopics in INPUT, as `fit --tree` does. `topics --tree` shows them."""
    from puretopics.model.passages import unit_batches
    from puretopics.taxonomy.growing import TreeGrower, describe_growth

    def grown(model: Fitted) -> Fitted:
        with running(inputs, reading, model) as job:
            model = TreeGrower().grow_from(model, unit_batches(model, job.batches()), job.progress)
        tell(describe_growth(model))
        return model

    target.change(grown, output, inputs, reading)
