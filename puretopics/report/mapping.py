"""What the map of a page shows: the dots of an `Atlas`, coloured and named after the model as it is now.

Laying out takes seconds, and the rest milliseconds. So a page that edits its model keeps the atlas:

    layout = make_map(placement, cosines, every=True)
    layout = make_map(edited_placement, edited_cosines, every=True, atlas=layout.atlas)

The input must be the same. `layout.data` is what `map.draw` takes in map.js, and map.html carries it. It holds no
document's text or id:

    size    [width, height] of the box that all coordinates lie in
    dots    {x, y, topic}: lists with an entry a dot. `topic` is a place in `topics`
    held    null if dot i is the document at position i of the input. Or else [dot, position] for those that the
            page holds
    topics  [{name, title, href, size, hue, shade}] by the model's rows, and a last for "No topic" if any has none
    names   [{name, href, topic, x, y, zoom}]: of topics (zoom 0), and of subtopics and regions, which appear at
            that zoom. Those that come first have the first claim to room
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from jinja2.utils import htmlsafe_json_dumps

from puretopics.notices import counted
from puretopics.report.atlas import HEIGHT, WIDTH, Atlas, make_atlas
from puretopics.report.outline import Outline, Section
from puretopics.report.page import printable
from puretopics.report.placement import Placement
from puretopics.report.still_map import StillMap, draw_still
from puretopics.word_forms import stem

#: A group's topics take hues within this part of the way to the next groups', and at most so many degrees apart.
_HUE_BAND = 0.75
_HUE_STEP = 28
#: Each level of subtopics is named at this much more zoom, and a region once its radius looks as long as this.
_ZOOM_A_LEVEL = 1.5
_NAMED_RADIUS = 220
#: A name's spot is sought among so many of its dots.
_CANDIDATES = 80


@dataclass(frozen=True, eq=False)
class DocumentMap:
    atlas: Atlas
    data: dict[str, Any]

    @property
    def is_sample(self) -> bool:
        return len(self.atlas.positions) < self.atlas.n_documents

    @property
    def has_parts(self) -> bool:
        """Whether any name appears on zooming."""
        return any(name["zoom"] for name in self.data["names"])

    @property
    def json(self) -> str:
        """Fit for an attribute in single quotes."""
        return htmlsafe_json_dumps(self.data, ensure_ascii=False, separators=(",", ":"))

    @property
    def still(self) -> StillMap:
        return draw_still(self.data)


def make_map(
    placement: Placement,
    cosines: np.ndarray,
    *,
    every: bool,
    held: Collection[int] = (),
    atlas: Atlas | None = None,
) -> DocumentMap:
    """A dot for `every` document, or else for a sample and for those that the page holds, at the `held` positions."""
    if atlas is None or atlas.n_documents != len(placement.documents):
        atlas = make_atlas(placement, cosines, None if every else held)
    outline = placement.outline
    sections = np.concatenate([placed.sections for _, placed in placement])[atlas.positions]
    # The section -1, of the documents with no topic, finds the last entry.
    rows = np.array([*(section.row or 0 for section in outline.sections), len(outline.topics)])[sections]
    topics = list(_describe_topics(placement, every))
    names = [*_name_sections(outline, atlas, sections, topics), *_name_regions(outline, atlas, sections)]
    names.sort(key=lambda name: (name["zoom"], -topics[name["topic"]]["size"]))
    # A sample goes from left to right, so that its order says nothing of the input's.
    order = np.arange(len(rows)) if every else np.argsort(atlas.points, kind="stable")
    points = atlas.points[order].round()
    positions = atlas.positions[order]
    held_dots = np.flatnonzero(np.isin(positions, list(held)))
    data = {
        "size": [WIDTH, HEIGHT],
        "dots": {
            "x": points.real.astype(int).tolist(),
            "y": points.imag.astype(int).tolist(),
            "topic": rows[order].tolist(),
        },
        "held": None if every else np.c_[held_dots, positions[held_dots]].tolist(),
        "topics": topics,
        "names": names,
    }
    return DocumentMap(atlas, data)


def _describe_topics(placement: Placement, every: bool) -> Iterator[dict[str, Any]]:
    def describe(name: str, href: str | None, size: int, hue: int | None, shade: int) -> dict[str, Any]:
        title = f"{name}: {counted(size, str(placement.documents.model.unit))}"
        return {"name": name, "title": title, "href": href, "size": size, "hue": hue, "shade": shade}

    for topic in placement.outline.topics:
        colour = _choose_colour(topic, len(placement.outline.roots))
        yield describe(printable(topic.name), f"#{topic.anchor}", placement.sizes[topic.index], *colour)
    if placement.unassigned:
        yield describe("No topic", "#no-topic" if every else None, placement.unassigned, None, 0)


def _choose_colour(topic: Section, n_groups: int) -> tuple[int, int]:
    """A hue near its group's, and a shade from -1 (dark) to 1, so that the topics of a group can be told apart."""
    siblings = topic.parent.children if topic.parent else [topic]
    place = siblings.index(topic)
    step = min(_HUE_BAND * 360 / n_groups / max(len(siblings) - 1, 1), _HUE_STEP)
    hue = round(topic.hue + step * (place - (len(siblings) - 1) / 2)) % 360
    return hue, (0, 1, -1)[place % 3]


def _name_sections(
    outline: Outline, atlas: Atlas, sections: np.ndarray, topics: list[dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    """Of the topics and subtopics that have dots. `sections` has the deepest of each dot."""
    for section in outline.sections:
        points = atlas.points[(section.index <= sections) & (sections < section.end)]
        if section.row is not None and len(points):
            zoom = _ZOOM_A_LEVEL**section.level if section.level else 0
            yield _name(section.name, f"#{section.anchor}", section.row, _find_heart(points), zoom)
    if (sections < 0).any():
        yield _name(topics[-1]["name"], topics[-1]["href"], len(topics) - 1, _find_heart(atlas.points[sections < 0]), 0)


def _name_regions(outline: Outline, atlas: Atlas, sections: np.ndarray) -> Iterator[dict[str, Any]]:
    """A region waits until the subtopics around it are named, and is left out if their names say as much."""
    for region in atlas.regions:
        dot = np.searchsorted(atlas.positions, region.position)
        if sections[dot] < 0:
            continue
        section = outline.sections[sections[dot]]
        said = {stem(word) for word in re.findall(r"\w+", section.name.casefold())}
        if not said.issuperset(stem(word.casefold()) for word in region.words):
            zoom = max(_ZOOM_A_LEVEL ** (section.level + 1), _NAMED_RADIUS / max(region.radius, _NAMED_RADIUS / 10))
            yield _name(", ".join(region.words), None, section.row or 0, atlas.points[dot], zoom)


def _name(name: str, href: str | None, topic: int, point: complex, zoom: float) -> dict[str, Any]:
    spot = {"x": round(point.real), "y": round(point.imag), "zoom": round(zoom, 1)}
    return {"name": printable(name), "href": href, "topic": topic, **spot}


def _find_heart(points: np.ndarray) -> complex:
    """The point in the middle of their main body."""
    candidates = points[:: len(points) // _CANDIDATES + 1]
    distances = np.abs(candidates[:, None] - candidates)
    middle = candidates[np.sqrt(distances).sum(1).argmin()]
    for _ in range(3):
        distances = np.abs(points - middle)
        middle = points[distances <= 1.5 * np.median(distances)].mean()
    return complex(points[np.abs(points - middle).argmin()])
