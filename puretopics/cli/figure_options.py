"""The options of every command that draws a figure."""

import functools
from collections.abc import Callable
from typing import Any

import click

from puretopics.output.figures import WIDTHS, FigureOptions

Command = Callable[..., Any]

#: In centimetres.
_NARROWEST = 5
_WIDEST = 100


def _read_width(context: click.Context, parameter: click.Parameter, value: str | None) -> float | None:
    if value is None:
        return None
    try:
        width = WIDTHS.get(value.lower()) or float(value.lower().removesuffix("cm").replace(",", "."))
    except ValueError:
        width = 0
    if not _NARROWEST <= width <= _WIDEST:
        raise click.BadParameter(f'give "column", "page", or {_NARROWEST} to {_WIDEST} centimetres; not {value!r}.')
    return width


_TOPIC = click.option(
    "--topic",
    "figure_topics",
    multiple=True,
    metavar="TOPIC",
    help='Draw this topic, by its number or its name; or "all". Repeatable.  [default: those that stand out]',
)
_GROUP = click.option(
    "--group",
    "figure_groups",
    multiple=True,
    metavar="VALUE",
    help="Draw only this group of a --by column. Repeatable.",
)
_COLOUR = click.option(
    "--colour",
    "--color",
    "figure_colours",
    multiple=True,
    metavar="[NAME=]COLOUR",
    help="A figure's colour, such as navy or 0072B2: in turn, or for the one so named. Repeatable.",
)
_WIDTH = click.option(
    "--width",
    "figure_width",
    metavar="CM",
    callback=_read_width,
    help='A figure\'s width: centimetres, "column" (8.5) or "page" (18).  [default: a column, if it fits]',
)


def figure_options(*, groups: bool = True) -> Callable[[Command], Command]:
    """Add the options to a command, which receives them as one `drawing: FigureOptions`."""

    def add_options(command: Command) -> Command:
        @functools.wraps(command)
        def with_drawing(*arguments: Any, **keywords: Any) -> Any:
            drawing = FigureOptions(
                topics=keywords.pop("figure_topics"),
                groups=keywords.pop("figure_groups", ()),
                colours=keywords.pop("figure_colours"),
                width=keywords.pop("figure_width"),
            )
            return command(*arguments, drawing=drawing, **keywords)

        for option in reversed([_TOPIC, _GROUP, _COLOUR, _WIDTH] if groups else [_TOPIC, _COLOUR, _WIDTH]):
            option(with_drawing)
        return with_drawing

    return add_options
