"""What the commands print. Results go to standard output, and everything else to standard error."""

from __future__ import annotations

import csv
import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING, Any

import click

from puretopics.options import Progress, silent
from puretopics.output.atomic import atomic_write
from puretopics.output.safe import csv_cell, terminal_text

if TYPE_CHECKING:
    from puretopics.model.fitted import Fitted


def tell(message: str) -> None:
    print(terminal_text(message), file=sys.stderr, flush=True)


def say(text: str) -> None:
    """A paragraph of the result, wrapped if it goes to a terminal."""
    text = terminal_text(text)
    click.echo(textwrap.fill(text, shutil.get_terminal_size().columns) if sys.stdout.isatty() else text)


@contextmanager
def progress_line() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield silent
        return
    from rich.console import Console
    from rich.progress import Progress as Bar
    from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting")
        yield lambda message: bar.update(task, description=message, refresh=True)


@contextmanager
def destination(output: str | None) -> Iterator[IO[str]]:
    """A file that appears only once it is whole, or standard output; UTF-8 either way."""
    if output in (None, "-"):
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="")
        yield sys.stdout
    else:
        with atomic_write(str(output)) as file:
            yield file


def write_csv(file: IO[str], rows: Iterable[Iterable[Any]]) -> None:
    csv.writer(file, lineterminator="\n").writerows([_cell(value) for value in row] for row in rows)


def _cell(value: Any) -> Any:
    return csv_cell(value) if isinstance(value, str) else f"{value:.7g}" if isinstance(value, float) else value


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


def _wrapped_lines(cells: list[list[str]], left: Sequence[int], terminal: IO[str]) -> list[str]:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False)
    for place, name in enumerate(cells[0]):
        justify: Any = "left" if place in left else "right"
        table.add_column(Text(name), justify=justify, no_wrap=place not in left, overflow="fold")
    for row in cells[1:]:
        table.add_row(*map(Text, row))
    console = Console(file=terminal)
    with console.capture() as captured:
        console.print(table)
    return captured.get().splitlines()


def print_topics(model: Fitted, words: int = 10, file: IO[str] | None = None) -> None:
    from puretopics.model.tables import headline, topic_rows

    click.echo(f"{headline(model)}\n", file)
    rows = [
        (str(row["topic"]), f"{row['weight']:.1%}", row["name"], ", ".join(row["words"]))
        for row in topic_rows(model, words)
    ]
    print_table(("topic", "share", "name", "words"), rows, (2, 3), file)
    notes = list(model.notes)
    if model.choice is not None:
        scores = "; ".join(f"k={k}: {score:.3g}" for k, score in model.choice.candidates)
        notes += [model.choice.reason, f"{model.choice.measure} {scores}."]
    if notes:
        click.echo("\n" + "\n".join(map(terminal_text, notes)), file)
    for warning in model.warnings:
        tell(f"Warning: {warning}")
