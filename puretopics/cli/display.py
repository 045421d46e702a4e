"""What the commands print. Results go to standard output, and everything else to standard error."""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, Any

import click

from puretopics.advice import Message, is_technical
from puretopics.flags import in_flags, shell_line
from puretopics.options import Progress, silent
from puretopics.output.safe import terminal_text
from puretopics.output.standard_streams import Step

if TYPE_CHECKING:
    from puretopics.model.fitted import Choice, Fitted
    from puretopics.tables.topics import Quotations, Row


#: A command to paste, which runs to the end of its line.
_COMMAND = re.compile(r"(?:^ *|(?<=: ))(?:puretopics|pip install) .*")
#: The columns that a terminal needs beside the longest name, to show a topic's number, share and words on its line.
_BESIDE_NAMES = 85
_TYPED = (click.core.ParameterSource.COMMANDLINE,)
_HANGING = re.compile(r" *(?:- )?")


def wrapped(text: str, stream: IO[str], margin: int = 0) -> str:
    """The text as one line in a pipe, and broken at spaces on a terminal. A command or a path is never broken.

    `margin` is how much of the first line is taken already.
    """
    text = terminal_text(in_flags(text))
    if not _is_terminal(stream):
        return text
    columns = _columns(stream)
    if margin + _width(text) <= columns:
        return text
    command = _COMMAND.search(text)
    prose = text[: command.start()] if command else text
    indent = " " * len(_HANGING.match(prose)[0])  # type: ignore[index]
    lines = textwrap.wrap(
        prose,
        columns,
        initial_indent=" " * margin,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join([*lines, f"  {command[0].lstrip()}"] if command else lines)[margin if lines else 0 :]


def _is_terminal(stream: IO[str]) -> bool:
    """While a bar is shown, standard error is rich's stand-in for it."""
    return getattr(stream, "rich_proxied_file", stream).isatty()


def _columns(terminal: IO[str]) -> int:
    """Standard output may be a file while standard error is the terminal."""
    try:
        own = 0 if "COLUMNS" in os.environ else os.get_terminal_size(terminal.fileno()).columns
    except (OSError, ValueError):
        own = 0
    return max(own or shutil.get_terminal_size().columns, 20)


def tell(message: str) -> None:
    """A notice, on standard error."""
    print(wrapped(message, sys.stderr), file=sys.stderr, flush=True)


def say(text: str, file: IO[str] | None = None) -> None:
    """A paragraph of the result."""
    click.echo(wrapped(text, file or sys.stdout), file)


def suggest(purpose: str, *arguments: object) -> None:
    """End with the next command: `suggest("see the topics", "topics", path)`. Arguments are quoted for the shell."""
    command = shell_line(["puretopics", *map(str, arguments)])
    sys.stdout.flush()
    if sys.stderr.isatty():
        tell("")
    tell(f"Next, {purpose}: {command}")


def suggest_again(purpose: str, command: str, changes: Mapping[str, object] | None = None) -> None:
    """Suggest a command on the same model and input, with those of the options just given that it has too.

    `changes` gives other values by parameter name, or None to leave one out.
    """
    context = click.get_current_context()
    root = context.find_root()
    given: dict[str, Any] = {}
    level: click.Context | None = context
    while level is not None:
        typed = {p.name for p in level.command.params if level.get_parameter_source(str(p.name)) in _TYPED}
        given = {name: value for name, value in level.params.items() if name in typed} | given
        level = level.parent
    given |= changes or {}
    if "-" in given.get("inputs", ()):  # Standard input cannot be read again.
        given["inputs"] = ["INPUT" if name == "-" else name for name in given["inputs"]]
    words: list[object] = []
    for parameter in root.command.get_command(root, command).params:  # type: ignore[attr-defined]
        value = given.get(parameter.name)
        if value is None:
            continue
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(parameter, click.Argument):
                words.append(f"./{item}" if str(item).startswith("-") else item)
            else:
                words += parameter.opts[:1] if parameter.is_flag else [parameter.opts[0], item]
    suggest(purpose, command, *words)


@contextmanager
def progress_line() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield silent
        return
    from rich.console import Console
    from rich.progress import BarColumn, SpinnerColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    class KnownBar(BarColumn):
        def render(self, task: Any) -> Any:
            return "" if task.total is None else super().render(task)

    label = TextColumn("{task.description}", markup=False)
    columns = SpinnerColumn(), label, KnownBar(24), TaskProgressColumn(), TimeElapsedColumn()
    # With soft wrapping, a notice that is printed above the bar keeps its own line breaks.
    console = Console(stderr=True, soft_wrap=True)
    with Bar(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        bar.add_task("Starting", total=None)
        (task,) = bar.tasks

        def show(message: str) -> None:
            done = message.done if isinstance(message, Step) else None
            task.total = None if done is None else 1  # `update` cannot make a total unknown again.
            bar.update(task.id, description=message, completed=min(done or 0, 0.994))
            bar.refresh()

        yield show


def print_json(value: Any, file: IO[str] | None = None) -> None:
    """Only ASCII, so that no character of the corpus can drive a terminal."""
    click.echo(json.dumps(value, indent=2).replace("\x7f", "\\u007f"), file)


def print_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    left: Sequence[int] = (),
    file: IO[str] | None = None,
) -> None:
    """Columns are aligned right but for those in `left`, which wrap on a terminal."""
    file = file or sys.stdout
    cells = [[terminal_text(cell) for cell in row] for row in (header, *rows)]
    lines = _wrapped_lines(cells, left, file) if file.isatty() else _plain_lines(cells, left)
    file.write("".join(f"{line.rstrip()}\n" for line in lines))


def _plain_lines(cells: list[list[str]], left: Sequence[int]) -> Iterator[str]:
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        gaps = (" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        yield "  ".join(row[at] + gap if at in left else gap + row[at] for at, gap in enumerate(gaps))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _wrapped_lines(
    cells: list[list[str]], left: Sequence[int], terminal: IO[str], styles: Sequence[str] = ()
) -> list[str]:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False, row_styles=styles)
    for place, name in enumerate(cells[0]):
        justify: Any = "left" if place in left else "right"
        table.add_column(Text(name), justify=justify, no_wrap=place not in left, overflow="fold")
    for row in cells[1:]:
        table.add_row(*map(Text, row))
    console = Console(file=terminal)
    with console.capture() as captured:
        console.print(table)
    return captured.get().splitlines()


def print_topics(
    model: Fitted,
    words: int = 10,
    file: IO[str] | None = None,
    *,
    verbose: bool = False,
    described: bool = False,
    quotations: Quotations | None = None,
) -> None:
    """`verbose` adds the evidence, in the method's own terms. `described` adds descriptions, and any `quotations`."""
    from puretopics.tables.topics import headline, listed_topic_rows

    say(headline(model, technical=verbose), file)
    click.echo(file=file)
    rows = listed_topic_rows(model, words, quotations)
    stream = file or sys.stdout
    if stream.isatty() and (described or not _fits_side_by_side(rows, stream)):
        _print_stacked(rows, stream, described=described)
    else:
        cells = [(str(row["topic"]), f"{row['weight']:.1%}", row["name"], row["words"]) for row in rows]
        print_table(("topic", "share", "name", "words"), cells, (2, 3), file)
    _print_notes(model, file, verbose=verbose)
    if described and not stream.isatty():
        _print_descriptions(rows, file)
    for warning in model.warnings:
        tell(Message("Warning: ", warning))


def _print_notes(model: Fitted, file: IO[str] | None, *, verbose: bool) -> None:
    from puretopics.tables.topics import explain_shares

    notes = [note for note in (*explain_shares(model), *model.notes) if verbose or not is_technical(note)]
    if (choice := model.choice) is not None and verbose:
        scores = "; ".join(f"k={k}: {score:.3g}" for k, score in choice.candidates)
        notes += [choice.reason, f"{choice.measure} {scores}."]
    elif choice is not None:
        notes.append(_plain_choice(choice))
    if notes:
        click.echo(file=file)
    for note in notes:
        say(note, file)


def _fits_side_by_side(rows: Sequence[Row], terminal: IO[str]) -> bool:
    return max(_width(row["name"]) for row in rows) + _BESIDE_NAMES <= _columns(terminal)


def _print_stacked(rows: Sequence[Row], terminal: IO[str], *, described: bool) -> None:
    """What is said of each topic goes under its name."""
    lines = [("topic", "share", "name" if described else "name and words")]
    styles = []
    for row in rows:
        below = [(row["words"], "")]
        if described:
            below = [(row["description"], ""), (f"Words: {row['words']}", "dim")]
            if row.get("quotation"):
                below.append((_in_quotes(row["quotation"]), "italic"))
            if row is not rows[-1]:
                below.append(("", ""))
        lines += [(str(row["topic"]), f"{row['weight']:.1%}", row["name"]), *(("", "", text) for text, _ in below)]
        styles += ["bold", *(style for _, style in below)]
    cells = [[terminal_text(cell) for cell in line] for line in lines]
    terminal.write("".join(f"{line.rstrip()}\n" for line in _wrapped_lines(cells, (2,), terminal, styles)))


def _print_descriptions(rows: Sequence[Row], file: IO[str] | None) -> None:
    """In a pipe they come last, on lines that no script will take for rows of the table."""
    click.echo(file=file)
    for row in rows:
        say(f"Topic {row['topic']}: {row['description']}", file)
        if row.get("quotation"):
            say(f"  {_in_quotes(row['quotation'])}", file)


def _in_quotes(quotation: str) -> str:
    return quotation if quotation.startswith('"') else f'"{quotation}"'


def _plain_choice(choice: Choice) -> str:
    k, *others = (k for k, _ in choice.candidates)
    if k == 1:
        return choice.reason.replace("k=1", "1 topic")
    if is_technical(choice.reason):
        return f"Chose {k} topics: that many stand out clearly in these documents."
    instead = f" Try -k {others[0]}, for example." if others else ""
    return f"Chose {k} topics. This text has no sharp number of them, so another may serve you as well.{instead}"
