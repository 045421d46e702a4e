"""What is found about one topic: a difference between groups, a trend, or the latest change. Each has its sentence."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from puretopics.ingest.grouping import Grouping

_YES_OR_NO = frozenset(("yes", "no", "true", "false"))
#: A longer value is cut short in a sentence.
_LONGEST_VALUE = 60


def is_topic(number: int | None) -> bool:
    """Among a person's categories, one that the model lacks has no number, and no topic has -1."""
    return number is not None and number >= 0


class Value(str):
    """A part of a sentence that comes from the user's table, which a page must set apart from the words around it."""

    is_value = True


def show_value(label: str) -> Value:
    return Value(label if len(label) <= _LONGEST_VALUE else f"{label[: _LONGEST_VALUE - 3]}...")


class Labels(StrEnum):
    """What a column's groups are called by."""

    NAMES = "names"
    #: Such as "4" or "yes", which say nothing without the column's name.
    ANSWERS = "answers"
    PERIODS = "periods"

    @classmethod
    def of(cls, grouping: Grouping) -> "Labels":
        if grouping.unit:
            return cls.PERIODS
        proper = [level.label.casefold() for level in grouping.levels if not level.rest]
        are_bare = all(label in _YES_OR_NO or (len(label) == 1 and label.isascii()) for label in proper)
        return cls.ANSWERS if grouping.is_numeric or are_bare else cls.NAMES


class Finding:
    by: str
    topic: int | None
    name: str

    def predicate(self, *, of_mentions: bool = False) -> list[str]:
        """The parts of what is said after the topic's name."""
        raise NotImplementedError

    def sentence(self, *, of_mentions: bool = False) -> str:
        subject = f"{self.name} (topic {self.topic})" if is_topic(self.topic) else self.name
        return f"{subject} {''.join(self.predicate(of_mentions=of_mentions))}"


@dataclass(frozen=True)
class Difference(Finding):
    """A topic's share in `group` less that in `versus`. Limits and p-value allow for all the comparisons made."""

    by: str
    group: str
    versus: str
    topic: int | None
    difference: float
    low: float
    high: float
    p_value: float
    #: Whether the interval leaves out 0.
    clear: bool
    name: str
    share: float
    versus_share: float
    labels: Labels = Labels.NAMES
    #: If it is adjusted: the documents of the two groups on which it rests.
    documents: int | None = None

    def predicate(self, *, of_mentions: bool = False) -> list[str]:
        """With the larger share first."""
        sides = [(self.share, self.group), (self.versus_share, self.versus)]
        high, more = max(sides)
        low, less = min(sides)
        verb = "is mentioned by" if of_mentions else "is"
        if self.labels is Labels.ANSWERS:
            parts = [f"{verb} {high:.1%} where ", show_value(self.by), " is ", show_value(more.removesuffix(".0"))]
            parts += [f" but {low:.1%} where it is ", show_value(less.removesuffix(".0"))]
        else:
            link = "in" if self.labels is Labels.PERIODS else "of"
            parts = [f"{verb} {high:.1%} {link} ", show_value(more), f" but {low:.1%} {link} ", show_value(less)]
        basis = "" if self.documents is None else f", on {self.documents:,} documents"
        return [*parts, f": a gap of {self._describe_limits()}{basis}."]

    def _describe_limits(self) -> str:
        to_points = 100 if self.difference > 0 else -100
        least, most = sorted([to_points * self.low, to_points * self.high])
        return f"{least:.1f} to {most:.1f} points"


@dataclass(frozen=True)
class Change(Difference):
    """The last period, `group`, less the one before. Limits and p-value allow for the number of topics."""

    #: The last day that has documents, if the period runs on beyond it.
    until: date | None = None

    def predicate(self, *, of_mentions: bool = False) -> list[str]:
        now = f"{self.share:.1%} in {self.group}" + (" so far" if self.until else "")
        before = f"{self.versus_share:.1%} in {self.versus}"
        if not self.clear:
            return [f"went from {before} to {now}, which chance could explain."]
        verb, direction = ("rose", "up") if self.difference > 0 else ("fell", "down")
        return [f"{verb} from {before} to {now}: {direction} by {self._describe_limits()}."]


class Shape(StrEnum):
    RISES = "rises"
    FALLS = "falls"
    PEAKS = "rises, then falls"
    DIPS = "falls, then rises"
    NONE = "no clear trend"


class Stretch(NamedTuple):
    """One or more periods in a row, with a topic's share in them."""

    label: str
    share: float

    def __str__(self) -> str:
        return f"{self.share:.1%} in {self.label}"


@dataclass(frozen=True)
class Trend(Finding):
    by: str
    topic: int | None
    name: str
    #: The change in the share from one period to the next along a straight line, with its own 95% interval.
    slope: float
    low: float
    high: float
    #: Of the test for a line or a bend, allowing for the number of topics; and whether that is below 0.05.
    p_value: float
    clear: bool
    shape: Shape
    #: The start, the turning point if the shape has one, and the end.
    course: tuple[Stretch, ...]

    @property
    def swing(self) -> float:
        shares = [stretch.share for stretch in self.course]
        return max(shares) - min(shares)

    def predicate(self, *, of_mentions: bool = False) -> list[str]:
        if self.shape is Shape.NONE:
            return ["shows no clear trend."]
        start, second, *end = self.course
        verb = "rose" if self.shape in (Shape.RISES, Shape.PEAKS) else "fell"
        turn = f", then {'fell' if self.shape is Shape.PEAKS else 'rose'} to {end[0]}" if end else ""
        return [f"{verb} from {start} to {second}{turn}."]
