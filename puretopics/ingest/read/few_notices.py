"""Keep a folder of many files from giving as many notices."""

import re
from collections import Counter

from puretopics.advice import Caution, Message, parts_of
from puretopics.notices import Notify, counted

#: So many notices of one kind are passed on.
_MOST_ALIKE = 3
_NUMBER_AND_NOUN = re.compile(r"\d[\d,]*( [a-z ]+?s?\b)?")


class FewNotices:
    """Passes notices on, but for no more than a few files those that differ only in the file and its numbers."""

    def __init__(self, notify: Notify) -> None:
        #: The name of the file that is being read, with which its notices begin.
        self.file = ""
        self._notify = notify
        self._times: Counter[str] = Counter()
        #: The first notice of each kind that was held back, and the kinds of which a later one differed from it.
        self._held: dict[str, Message] = {}
        self._varied: set[str] = set()

    def __call__(self, notice: str) -> None:
        rest = without_name(notice, self.file)
        kind = _NUMBER_AND_NOUN.sub("#", rest)
        self._times[kind] += 1
        if self._times[kind] <= _MOST_ALIKE:
            self._notify(notice)
        elif self._held.setdefault(kind, rest) != rest:
            self._varied.add(kind)

    def once(self, notice: str) -> None:
        """For a notice that concerns all files of a kind."""
        if not self._times[notice]:
            self._times[notice] = 1
            self._notify(notice)

    def sum_up(self) -> None:
        """One notice for each kind that was held back. It is a caution if they were."""
        for kind, notice in self._held.items():
            files = counted(self._times[kind] - _MOST_ALIKE, "more file")
            opening = f"{files}, for example: " if kind in self._varied else f"{files}: "
            self._notify(type(notice)(opening, notice))


def without_name(message: str, name: str) -> Message:
    """What a message says of the file that it begins with: "a.csv: is empty." gives "is empty."."""
    first, *others = parts_of(message)
    if isinstance(first, str):
        first = first.removeprefix(name).lstrip(":, ")
    return Caution(first, *others) if isinstance(message, Caution) else Message(first, *others)
