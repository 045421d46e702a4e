"""The map for a reader without JavaScript: fewer dots, and those names of topics that have room."""

from dataclasses import dataclass
from typing import Any

_MOST_DOTS = 1500
#: As parts of the map's width, and generous: a letter's width and a line's height, as figures.css sets them.
_LETTER = 0.0095
_LINE = 0.018
_LETTERS_A_LINE = 16


@dataclass(frozen=True)
class StillMap:
    #: An SVG path for each topic, with a stroke of no length for each dot; and the width of that stroke.
    paths: list[str]
    dot_size: int
    names: list[dict[str, Any]]


def draw_still(data: dict[str, Any]) -> StillMap:
    """From the `data` that mapping.py describes."""
    width, height = data["size"]
    step = len(data["dots"]["x"]) // _MOST_DOTS + 1
    dots = list(zip(*(data["dots"][field][::step] for field in ("x", "y", "topic")), strict=True))
    strokes: list[list[str]] = [[] for _ in data["topics"]]
    for x, y, topic in dots:
        strokes[topic].append(f"M{x} {y}h0")
    dot_size = round(width * min(0.25 / len(dots) ** 0.5, 0.011))
    names = _fit_names([name for name in data["names"] if not name["zoom"]], width, height)
    return StillMap(["".join(own) for own in strokes], dot_size, names)


def _fit_names(names: list[dict[str, Any]], width: int, height: int) -> list[dict[str, Any]]:
    """Each is moved inside the frame, and left out if it would cover an earlier one."""
    fitted = []
    boxes: list[tuple[float, float, float, float]] = []
    for name in names:
        # East Asian letters are twice as wide.
        letters = sum(1 if letter < "\u2e80" else 2 for letter in name["name"])
        half_width = width * _LETTER * min(letters, _LETTERS_A_LINE) / 2
        half_height = width * _LINE * (letters // (_LETTERS_A_LINE - 3) + 1) / 2
        x = min(max(name["x"], half_width), width - half_width)
        y = min(max(name["y"], half_height), height - half_height)
        if all(abs(x - a) >= half_width + w or abs(y - b) >= half_height + h for a, b, w, h in boxes):
            boxes.append((x, y, half_width, half_height))
            fitted.append({**name, "x": x, "y": y})
    return fitted
