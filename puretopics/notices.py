"""The wording that notices and errors share."""

import logging
import warnings
from collections.abc import Callable, Iterable, Sequence

from puretopics.advice import Caution
from puretopics.errors import PureTopicsWarning

Notify = Callable[[str], None]


def log_notice(notice: str) -> None:
    if isinstance(notice, Caution):
        warnings.warn(str(notice), PureTopicsWarning, stacklevel=2)
    else:
        logging.getLogger("puretopics").info(notice)


def quoted(value: object) -> str:
    """A value as it appears in a message: on one line, short, and with control codes spelled out."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(values: Iterable[object], most: int = 30) -> str:
    names = list(values)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + rest


def enumerate_words(words: Sequence[str], conjunction: str = "and") -> str:
    """As in "a, b and c"."""
    return f" {conjunction} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
