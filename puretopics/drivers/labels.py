"""Find room beside some points of a chart for their labels. Lengths are in points, or in the pixels of a page."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

#: How far from its point a label may lie. Beyond the first, a line leads to it.
_DISTANCES = (4, 11, 18, 27, 38, 52, 70, 92)
_DIRECTIONS = 24
#: The room kept around a point, and around a label.
_POINT = 3.0
_MARGIN = 1.5
#: What it costs, as a distance, to cover the bar of an interval, and to lead a line over a point.
_OVER_BAR = 8
_OVER_POINT = 40
_ALONG = np.linspace(0, 1, 40)[:, None]


class Box(NamedTuple):
    """With x and y each from the lower to the higher."""

    x0: float
    y0: float
    x1: float
    y1: float


class Placed(NamedTuple):
    box: Box
    #: Where on the box a line from the point ends, if it needs one.
    lead: tuple[float, float] | None


class LabelPlacer:
    """Places labels one after another, so the first get the best places. None covers a point or another label."""

    def __init__(self, points: np.ndarray, bars: np.ndarray, area: Box) -> None:
        """`points` is (points, 2), and `bars` (bars, 4) boxes that are better left free."""
        self._points = points
        self._dots = np.c_[points - _POINT, points + _POINT]
        self._bars = bars
        self._area = area
        self._labels = np.empty((0, 4))
        self._leads = np.empty((0, 2))

    def place(self, point: int, width: float, height: float) -> Placed | None:
        """None if there is no room."""
        start = self._points[point]
        costs: dict[Placed, float] = {}
        for distance, box in _list_boxes(start, width, height):
            if distance > min(costs.values(), default=np.inf):
                break
            end = np.clip(start, box[:2], box[2:])
            is_beside = distance == _DISTANCES[0] and self._is_nearest(point, box)
            placed = Placed(box, None if is_beside else (float(end[0]), float(end[1])))
            needs_room_for_line = distance == _DISTANCES[0] and not is_beside
            if not needs_room_for_line and (cost := self._weigh(point, placed)) is not None:
                costs[placed] = distance + cost
        best = min(costs, key=costs.__getitem__, default=None)
        if best is not None:
            self._labels = np.vstack([self._labels, np.array(best.box) + _MARGIN * np.array([-1, -1, 1, 1])])
            self._leads = np.vstack([self._leads, self._trace(point, best)])
        return best

    def _weigh(self, point: int, placed: Placed) -> float | None:
        """The cost of a place besides its distance; None if it will not do."""
        box = placed.box
        area = self._area
        if box.x0 < area.x0 or box.y0 < area.y0 or box.x1 > area.x1 or box.y1 > area.y1:
            return None
        if any(_overlap(box, others).any() for others in (self._dots, self._labels, np.tile(self._leads, 2))):
            return None
        line = self._trace(point, placed)
        if ((self._labels[:, None, :2] < line) & (line < self._labels[:, None, 2:])).all(axis=2).any():
            return None
        over_points = _measure_nearness(line, np.delete(self._points, point, 0)).sum()
        crossed = float(over_points + _measure_nearness(line, self._leads).max(initial=0))
        return _OVER_BAR * int(_overlap(box, self._bars).sum()) + _OVER_POINT * crossed

    def _is_nearest(self, point: int, box: Box) -> bool:
        """Whether a label with no line would be taken for this point's, and for no other's."""
        distances = np.linalg.norm(self._points - np.clip(self._points, box[:2], box[2:]), axis=1)
        return bool((np.delete(distances, point) > 2 * distances[point]).all())

    def _trace(self, point: int, placed: Placed) -> np.ndarray:
        """(places, 2) along the line to a label."""
        if placed.lead is None:
            return np.empty((0, 2))
        return (1 - _ALONG) * self._points[point] + _ALONG * np.array(placed.lead)


def _list_boxes(start: np.ndarray, width: float, height: float) -> Iterator[tuple[float, Box]]:
    """The nearest first, and among those the more level."""
    angles = sorted(2 * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS, key=lambda angle: round(abs(np.sin(angle)), 6))
    for distance in _DISTANCES:
        for angle in angles:
            towards = np.array([np.cos(angle), np.sin(angle)])
            centre = start + distance * towards + towards / np.abs(towards).max() * [width / 2, height / 2]
            x, y = centre.tolist()
            yield distance, Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)


def _overlap(box: Box, others: np.ndarray) -> np.ndarray:
    return (others[:, 0] < box.x1) & (box.x0 < others[:, 2]) & (others[:, 1] < box.y1) & (box.y0 < others[:, 3])


def _measure_nearness(line: np.ndarray, places: np.ndarray) -> np.ndarray:
    """For each place: 1 if the line goes through it, and 0 if it passes at a point's width or more."""
    distances = np.linalg.norm(places[:, None] - line, axis=2).min(axis=1, initial=np.inf)
    return np.maximum(1 - distances / (2 * _POINT), 0)
