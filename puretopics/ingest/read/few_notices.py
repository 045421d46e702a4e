"""Keep a folder of many files from giving as many notices."""

import re
from collections import Counter

from puretopics.notices import Notify, counted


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
