"""What kind of thing a score is, and how its figures are put for a reader."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from puretopics.drivers.score_forms import DAY, HOUR, MINUTE
from puretopics.notices import quoted

#: Each unit of time, with its seconds.
_TIMES = (("days", DAY), ("hours", HOUR), ("minutes", MINUTE), ("seconds", 1))


class Kind(Enum):
    NUMBER = auto()
    YES_OR_NO = auto()
    DURATION = auto()


@dataclass(frozen=True)
class Scale:
    name: str
    kind: Kind = Kind.NUMBER
    #: The lowest and the highest score, if there are few steps between them.
    bounds: tuple[float, float] | None = None
    #: The sign of currency or per cent; or of a yes or no, the value that counts as 1.
    mark: str = ""


class Units(NamedTuple):
    """Tables hold scores as they were read. People get them times `factor`."""

    factor: float
    decimals: int
    #: What follows a score, and a change in it.
    after: str = ""
    after_change: str = ""

    @classmethod
    def of(cls, scale: Scale, overall: float, deviation: float) -> "Units":
        """To suit scores with this mean and standard deviation."""
        units = cls(1, 0)
        if scale.kind is Kind.YES_OR_NO or scale.mark == "%":
            units = cls(100 if scale.kind is Kind.YES_OR_NO else 1, 0, "%", " points")
        elif scale.kind is Kind.DURATION:
            name, seconds = next((time for time in _TIMES if abs(overall) >= 2 * time[1]), _TIMES[-1])
            units = cls(1 / seconds, 0, f" {name}", f" {name}")
        elif scale.mark:
            units = cls(1, 0, f" {scale.mark}", f" {scale.mark}")
        return units._replace(decimals=max(math.ceil(1.75 - math.log10(units.factor * deviation)), 0))

    def show(self, score: float, *, bare: bool = False) -> str:
        """With `bare`, as in a table whose head gives the unit."""
        if math.isnan(score):
            return ""
        return f"{self.factor * score:z,.{self.decimals}f}{'' if bare and self.after != '%' else self.after}"

    def show_impact(self, impact: float, *, signed: bool = True) -> str:
        """Without its unit."""
        return "" if math.isnan(impact) else f"{self.factor * impact:{'+' if signed else ''}z,.{self.decimals + 1}f}"


def name_measure(scale: Scale) -> str:
    """What a mean is, in a sentence: "mean 'csat'"."""
    if scale.kind is Kind.YES_OR_NO:
        return f"rate of {quoted(scale.mark)} in {quoted(scale.name)}"
    return f"mean {quoted(scale.name)}"
