"""The options of every command that reads documents."""

import functools
from collections.abc import Callable
from typing import Any

import click

from puretopics.ingest.records import FORMATS, ReadOptions

_OPTIONS = (
    click.option(
        "--text-column",
        "text_columns",
        multiple=True,
        metavar="NAME",
        help="The column that holds the text; repeat it to join several. Default: the evident one.",
    ),
    click.option("--id-column", metavar="NAME", help="The column of ids. Default: 'id', or numbers from 1."),
    click.option(
        "--input-format",
        type=click.Choice(FORMATS, case_sensitive=False),
        metavar="FORMAT",
        help=f"One of {', '.join(FORMATS)}. Default: by the file's name and content.",
    ),
    click.option("--encoding", metavar="NAME", help="Such as cp1252 or shift_jis. Default: detected."),
    click.option("--delimiter", metavar="CHAR", help="Such as ';' or tab, for CSV. Default: detected."),
    click.option(
        "--header-row",
        type=click.IntRange(min=0),
        metavar="N",
        help="The line or row of column names, 0 for none. Default: detected.",
    ),
    click.option("--sheet", metavar="NAME", help="The sheet of an Excel workbook."),
    click.option(
        "--speaker",
        "speakers",
        multiple=True,
        metavar="NAME",
        help="Read only this speaker in conversations: a name, user, assistant, interviewee or all; may be repeated. "
        "Default: user in a log of chats, else all.",
    ),
    click.option(
        "--vocabulary",
        type=click.Path(exists=True, dir_okay=False),
        help="The words of a bag-of-words file, one a line. Default: the .vocab file beside it.",
    ),
    click.option(
        "--encoder", metavar="NAME", help="Use vectors too: minilm, wordllama, or a sentence-transformers model."
    ),
    click.option("--embeddings", metavar="FILE", help="Use your own vectors too: a .npy file, or a column of lists."),
)
_FIELDS = (
    "text_columns",
    "id_column",
    "encoding",
    "delimiter",
    "header_row",
    "sheet",
    "speakers",
    "vocabulary",
    "encoder",
    "embeddings",
)


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which receives them as one `reading: ReadOptions`."""

    @functools.wraps(command)
    def with_reading(*arguments: Any, input_format: str | None, **keywords: Any) -> Any:
        reading = ReadOptions(format=input_format, **{name: keywords.pop(name) for name in _FIELDS})
        return command(*arguments, reading=reading, **keywords)

    for option in reversed(_OPTIONS):
        option(with_reading)
    return with_reading
