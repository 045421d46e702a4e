"""Help in sections, and errors that are wrapped like any other message."""

import sys
from collections.abc import Iterable
from typing import IO, Any

import click

from puretopics.cli.display import wrapped

#: The sections after a command's own options, and the options that go into each, whichever command has them.
_SECTIONS = {
    "Reading the input": "--text-column --id-column --input-format --encoding --delimiter --header-row --sheet "
    "--vocabulary --speaker",
    "Choosing the words": "--tokenized --language --stop-words --normalize --phrases --min-df --max-df --max-words "
    "--keep-repeats",
    "Using meaning as well as words": "--encoder --embeddings",
    "The method": "--mode --no-refine --order --seed",
    "Running": "--jobs --scheduler",
}
_SECTION_OF = {flag: title for title, flags in _SECTIONS.items() for flag in flags.split()}
#: A command with no more options than this has them in one list.
_FEW = 8


def group_options(command: click.Command) -> click.Command:
    """Make the help of a command, and of its subcommands, list the options in sections."""

    def format_options(context: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Options", *_SECTIONS)}
        options = [p for p in command.get_params(context) if isinstance(p, click.Option)]
        records = [(p, record) for p in options if (record := p.get_help_record(context))]
        for parameter, record in records:
            title = _SECTION_OF.get(parameter.opts[-1], "Options") if len(records) > _FEW else "Options"
            sections[title].append(record)
        write_sections(formatter, sections.items())

    if isinstance(command, click.Group):
        for subcommand in command.commands.values():
            group_options(subcommand)
    else:
        command.format_options = format_options  # type: ignore[method-assign, assignment]
    return command


def write_sections(formatter: click.HelpFormatter, sections: Iterable[tuple[str, list[tuple[str, str]]]]) -> None:
    for title, rows in sections:
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows, col_max=22)


class Refusal(click.ClickException):
    """An error that the user can mend."""

    def show(self, file: IO[Any] | None = None) -> None:
        for line in f"Error: {self.message}".split("\n"):
            click.echo(wrapped(line, file or sys.stderr), file, err=True)


def wrap_usage_error(error: click.UsageError) -> None:
    """click puts "Error: ", and perhaps the option's name, before the message."""
    text = error.format_message()
    if sys.stderr.isatty() and "\n" not in text:
        error.format_message = lambda: wrapped(text, sys.stderr, len("Error: "))  # type: ignore[method-assign]
