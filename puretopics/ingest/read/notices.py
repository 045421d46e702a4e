"""The wording that notices and errors share."""

import logging
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable

from puretopics.errors import PureTopicsWarning

Notify = Callable[[str], None]


class Caution(str):
    """A notice that the result may be wrong or incomplete, which must be seen even where notices are not shown."""


def log_notice(notice: str) -> None:
    if isinstance(notice, Caution):
        warnings.warn(str(notice), PureTopicsWarning, stacklevel=2)
    else:
        logging.getLogger("puretopics").info(notice)


class FewNotices:
    """Passes notices on, but for no more than a few files those that differ only in the file and its numbers."""

    _SAME = 3

    def __init__(self, notify: Notify) -> None:
        self.file = ""
        self._notify = notify
        self._times: Counter[str] = Counter()
        self._held: dict[str, list[str]] = {}

    def __call__(self, notice: str) -> None:
        rest = notice.removeprefix(self.file).lstrip(":, ")
        kind = re.sub(r"\d[\d,]*( [a-z ]+?s?\b)?", "#", rest)
        self._times[kind] += 1
        if self._times[kind] <= self._SAME:
            self._notify(notice)
        elif rest not in (held := self._held.setdefault(kind, [])) and len(held) < 2:
            held.append(rest)

    def once(self, notice: str) -> None:
        """For a notice that concerns all files of a kind."""
        if not self._times[notice]:
            self._times[notice] = 1
            self._notify(notice)

    def sum_up(self) -> None:
        for kind, held in self._held.items():
            files = counted(self._times[kind] - self._SAME, "more file")
            self._notify(f"{files}{', for example' * (len(held) > 1)}: {held[0]}")


def quoted(value: object) -> str:
    """A value as it appears in a message: on one line, short, and with control codes spelled out."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(values: Iterable[object], most: int = 30) -> str:
    names = list(values)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + rest


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
