"""The list of general headings. Needs the standard library alone."""

from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path


@dataclass(frozen=True, eq=False)
class Headings:
    """A heading comes after its parent."""

    names: list[str]
    #: The place of the heading that each is a part of, or -1.
    parents: list[int]
    #: The words that each one's texts use.
    words: list[list[str]]

    @cached_property
    def cues(self) -> frozenset[str]:
        return frozenset(word for words in self.words for word in words)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.names)}

    def __contains__(self, name: str) -> bool:
        return name in self._places

    def has_parts(self, name: str) -> bool:
        return len(self.list_within(self._places[name])) > 1

    def list_within(self, place: int) -> list[int]:
        """A heading's place, and those of all its parts."""
        end = place + 1
        while end < len(self.parents) and self.parents[end] >= place:
            end += 1
        return list(range(place, end))

    def list_above(self, name: str) -> list[str]:
        """The headings that this is a part of, the nearest first."""
        parent = self.parents[self._places[name]] if name in self._places else -1
        return [] if parent < 0 else [self.names[parent], *self.list_above(self.names[parent])]


@cache
def load_headings() -> Headings:
    headings = Headings([], [], [])
    above: list[int] = []
    for line in Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines():
        if not line or line.startswith("#"):
            continue
        name, _, words = line.partition(": ")
        del above[(len(name) - len(name.lstrip())) // 2 :]
        headings.parents.append(above[-1] if above else -1)
        above.append(len(headings.names))
        headings.names.append(name.strip())
        headings.words.append(words.split())
    return headings
