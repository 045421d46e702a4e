"""The options that say how text becomes words, for every command that learns a vocabulary."""

import codecs
import functools
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from puretopics.errors import PureTopicsError
from puretopics.flags import in_flags
from puretopics.ingest.text.options import NORMALIZERS, TextOptions


def _read_stop_words(context: click.Context, parameter: click.Parameter, path: Path | None) -> tuple[str, ...]:
    if path is None:
        return ()
    try:
        data = path.read_bytes()
        utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16" if utf16 else "utf-8-sig")
    except OSError as error:
        raise click.BadParameter(f"{path} cannot be read: {error.strerror}.") from error
    except UnicodeDecodeError as error:
        raise click.BadParameter(f"{path} is not UTF-8 text. Save it as UTF-8.") from error
    lines = [line for line in text.splitlines() if not line.lstrip().startswith("# ")]
    return tuple(word for line in lines for word in line.replace(",", " ").split())


_OPTIONS = (
    click.option("--tokenized", is_flag=True, help="The text is already tokens: split it on whitespace only."),
    click.option(
        "--language",
        default="auto",
        show_default=True,
        metavar="NAME",
        help='Whose stop words to leave out: a code or name such as "de" or "German", or "none".',
    ),
    click.option(
        "--stop-words",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        callback=_read_stop_words,
        help="A file of further words to leave out, one a line.",
    ),
    click.option("--normalize", type=click.Choice(NORMALIZERS), help="Count the forms of a word as one."),
    click.option("--phrases", is_flag=True, help='Join words that belong together, such as "new york".'),
    click.option(
        "--min-df",
        type=int,
        metavar="N",
        help="Leave out words in fewer than N documents.  [default: 3; lower for tokens and small corpora]",
    ),
    click.option(
        "--max-df",
        type=float,
        metavar="SHARE",
        help="Leave out words in more than this share of the documents.  "
        "[default: 0.5; more for tokens and small corpora]",
    ),
    click.option("--max-words", type=int, metavar="N", help="Keep the N commonest words.  [default: 100000]"),
)


def with_text_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which receives them as one keyword, `text_options: TextOptions`."""

    @functools.wraps(command)
    def gathering(*arguments: Any, **keywords: Any) -> Any:
        chosen = {option.name: keywords.pop(option.name) for option in fields(TextOptions)}
        try:
            text_options = TextOptions(**chosen)
        except PureTopicsError as error:
            raise click.UsageError(in_flags(error.message)) from error
        return command(*arguments, text_options=text_options, **keywords)

    decorated: Callable[..., Any] = gathering
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
