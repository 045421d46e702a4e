"""What the page says and draws of the topics that go with a score."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from puretopics.advice import Caution
from puretopics.drivers import Drivers, findings
from puretopics.drivers.plot import SIDES, Label, Plot
from puretopics.drivers.results import Driver
from puretopics.drivers.scale import name_measure

#: In the units of the drawing, which are like a printed figure's points: the area of the dots, and a line of a label.
_WIDTH = 500
_HEIGHT = 270
_LINE = 9
#: The page's font is not known, so a letter is taken to be a little wider than most are.
_LETTER = 4.5
_NAMED = 14
#: The most topics that are put in words: on the more pressing side, and on the other.
_TOLD = (3, 1)


@dataclass(frozen=True)
class DriversPane:
    drivers: Drivers

    width = _WIDTH
    height = _HEIGHT
    line = _LINE
    sides = SIDES
    not_cause = findings.NOT_CAUSE

    @property
    def measure(self) -> str:
        return name_measure(self.drivers.scale)

    @property
    def summary(self) -> str:
        return findings.sum_up(self.drivers)

    @property
    def meaning_of_impact(self) -> str:
        return findings.define_impact(self.drivers) + findings.name_units(self.drivers)

    @property
    def meaning_of_mean(self) -> str:
        return findings.define_mean(self.drivers)

    @property
    def ranked(self) -> list[Driver]:
        return findings.rank_by_urgency(self.drivers)

    @cached_property
    def by_row(self) -> dict[int, Driver]:
        return {driver.row: driver for driver in self.drivers.ranked}

    @property
    def told(self) -> list[tuple[Driver, str]]:
        chosen = findings.choose_findings(self.drivers, _TOLD)
        return [(driver, findings.tell_driver(self.drivers, driver)) for driver in chosen]

    @property
    def cautions(self) -> list[str]:
        return [note for note in self.drivers.notes if isinstance(note, Caution)]

    @cached_property
    def plot(self) -> Plot:
        return Plot.of(self.drivers)

    @property
    def labels(self) -> list[Label]:
        return self.plot.place_labels(self.plot.choose_dots(_NAMED), _WIDTH, _HEIGHT, _measure)

    def x(self, place: float) -> float:
        return round(_WIDTH * place, 1)

    def y(self, place: float) -> float:
        return round(_HEIGHT * (1 - place), 1)

    def place_impact(self, impact: float) -> float:
        """From 0 to 1, in a column of bars that start at an impact of 0. An interval may run past its ends."""
        low, high = self._impact_range
        return round(min(max((impact - low) / (high - low or 1), 0), 1), 3)

    @cached_property
    def _impact_range(self) -> tuple[float, float]:
        impacts = [0, *(driver.impact for driver in self.drivers.ranked)]
        room = (max(impacts) - min(impacts)) / 5
        return min(impacts) - room, max(impacts) + room


def _measure(lines: Sequence[str]) -> tuple[float, float]:
    return max(sum(map(_measure_letter, line)) for line in lines) + 1, _LINE * len(lines)


def _measure_letter(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%…":
        return 1.75 * _LETTER
    return _LETTER * (0.6 if letter in " fijlrt.,'I" else 1.25 if letter.isupper() else 1.08)
