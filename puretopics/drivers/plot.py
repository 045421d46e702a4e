"""The chart of size against score, laid out once for a paper's figure and for the page."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from puretopics.drivers.findings import order_sides
from puretopics.drivers.labels import Box, LabelPlacer, Placed
from puretopics.drivers.results import Driver, Drivers
from puretopics.drivers.scale import Kind
from puretopics.output.figures import clean_label

#: What each colour means, by the sign of a clear impact.
SIDES = {-1: "Lowers the mean", 1: "Raises the mean", 0: "No clear impact"}
#: If the largest topic is this many times the middle one, a linear axis would crowd the rest.
_LOPSIDED = 6
#: The letters in a line of a label, and in all of it.
_LINE = 20
_LABEL = 44

#: Gives the width and the height of some lines of text.
Measure = Callable[[Sequence[str]], tuple[float, float]]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: dict[float, str]
    title: str
    is_log: bool = False

    def place(self, value: float) -> float:
        """From 0 to 1. What lies beyond an end is put there."""
        value = min(max(value, self.low), self.high)
        if self.is_log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


class Dot(NamedTuple):
    """Each figure is a place on its axis."""

    driver: Driver
    x: float
    y: float
    low: float
    high: float


class Label(NamedTuple):
    dot: Dot
    lines: list[str]
    placed: Placed


@dataclass(frozen=True)
class Plot:
    x: Axis
    y: Axis
    #: The largest clear impacts first. Those on the more pressing side count double.
    dots: list[Dot]
    #: The place of the overall mean.
    overall: float

    @classmethod
    def of(cls, drivers: Drivers) -> Self:
        x = _make_size_axis(drivers)
        y = _make_score_axis(drivers)
        dots = []
        pressing = order_sides(drivers)[0]

        def rank(driver: Driver) -> tuple[bool, float]:
            return not driver.clear, -abs(driver.impact) * (2 if driver.side == pressing else 1)

        for driver in sorted(drivers.present, key=rank):
            limits = (driver.low, driver.high) if driver.has_interval else (driver.mean, driver.mean)
            dots.append(Dot(driver, x.place(driver.share), y.place(driver.mean), *map(y.place, limits)))
        return cls(x, y, dots, y.place(drivers.overall))

    def choose_dots(self, most: int) -> list[Dot]:
        """Those worth a name: all if they are few, and otherwise those with the largest clear impacts."""
        if len(self.dots) <= most:
            return self.dots
        n_clear = sum(dot.driver.clear for dot in self.dots)
        return self.dots[: min(max(n_clear, 3), most)]

    def place_labels(self, chosen: Sequence[Dot], width: float, height: float, measure: Measure) -> list[Label]:
        """In an area of this size, with y upwards. Where a name has no room, the topic's number may."""
        size = np.array([width, height])
        points = size * [(dot.x, dot.y) for dot in self.dots]
        bars = np.tile(size, 2) * [(dot.x, dot.low, dot.x, dot.high) for dot in self.dots]
        # To cover the line of the overall mean is as bad as to cover three bars.
        mean_line = [0, height * self.overall, width, height * self.overall]
        placer = LabelPlacer(points, np.vstack([bars, *[mean_line] * 3]), Box(2, 2, width, height))
        labels = []
        for dot in chosen:
            name = textwrap.wrap(clean_label(dot.driver.name, _LABEL), _LINE)
            for lines in filter(None, (name, [str(dot.driver.topic)])):
                if placed := placer.place(self.dots.index(dot), *measure(lines)):
                    labels.append(Label(dot, lines, placed))
                    break
        return labels


def _make_size_axis(drivers: Drivers) -> Axis:
    shares = [driver.share for driver in drivers.present]
    title = "Share that mentions the topic" if drivers.of_mentions else "Topic’s share"
    if max(shares) < _LOPSIDED * np.median(shares):
        room = max(max(shares) - min(shares), max(shares) / 2) / 4
        low = max(min(shares) - room, 0)
        high = min(max(shares) + room / 2, 1.03)
        return Axis(low, high, {tick: f"{100 * tick:g}%" for tick in _choose_ticks(low, high)}, title)
    low = max(min(shares), max(shares) / 1000) / 1.3
    high = 1.4 * max(shares)
    steps = (1, 2, 5) if high / low < 150 else (1,)
    ticks = [step * 10.0**power for power in range(-6, 1) for step in steps]
    shown = {tick: f"{100 * tick:g}%" for tick in ticks if low <= tick <= min(high, 1)}
    return Axis(low, high, shown, f"{title} (log scale)", is_log=True)


def _make_score_axis(drivers: Drivers) -> Axis:
    """It holds every mean. The wide interval of a tiny topic may run past its ends."""
    units = drivers.units
    means = [drivers.overall, *(driver.mean for driver in drivers.present)]
    limits = [*means, *(limit for driver in drivers.present for limit in (driver.low, driver.high))]
    widths = [driver.high - driver.low for driver in drivers.present if driver.has_interval]
    room = max(np.median(widths or [0]), (max(means) - min(means)) / 4)
    low = max(np.nanmin(limits), min(means) - room)
    high = min(np.nanmax(limits), max(means) + room)
    margin = 0.08 * (high - low) or 10.0**-units.decimals / units.factor
    low -= margin
    high += margin
    suffix = "%" if units.after == "%" else ""
    ticks = _choose_ticks(units.factor * low, units.factor * high)
    shown = {tick / units.factor: f"{tick:z,.12g}{suffix}" for tick in ticks}
    name = clean_label(drivers.scale.name, 36)
    if drivers.scale.kind is Kind.YES_OR_NO:
        return Axis(low, high, shown, f"Rate of “{clean_label(drivers.scale.mark, 20)}” in {name}")
    return Axis(low, high, shown, f"Mean {name}" + (f" ({units.after.strip()})" if units.after else ""))


def _choose_ticks(low: float, high: float) -> list[float]:
    """Round numbers, with at most seven steps between them."""
    power = 10.0 ** math.floor(math.log10((high - low) / 7))
    step = next(power * times for times in (1, 2, 5, 10, 20) if 7 * power * times >= high - low)
    return [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
