"""Size against score as a figure for a paper."""

import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

from puretopics.advice import Message, Setting
from puretopics.drivers.plot import SIDES, Dot, Plot
from puretopics.drivers.results import Drivers
from puretopics.notices import Notify, counted, listed
from puretopics.output.atomic import PathName
from puretopics.output.figures import FigureOptions, count_letters, save_figure

#: By the sign of a clear impact, in the order in which given colours are taken. Shapes tell them apart in grey.
_STYLES = {-1: ("down", "#D55E00", "v"), 1: ("up", "#0072B2", "^"), 0: ("unclear", "#808080", "o")}
_NAMES_AN_INCH = 2.4
_POINTS_AN_INCH = 72


def write_figure(drivers: Drivers, path: PathName, options: FigureOptions, notify: Notify) -> None:
    save_figure(partial(draw_figure, drivers, options, notify), path, notify)


def draw_figure(drivers: Drivers, options: FigureOptions, notify: Notify) -> Any:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    plot = Plot.of(drivers)
    width = options.inches()
    chosen = _choose_dots(drivers, plot, options, notify)
    colours = options.choose_colours(*zip(*(style[:2] for style in _STYLES.values()), strict=True))
    height = min(width, 2 + 0.4 * width)
    figure = Figure((width, height), dpi=288, layout="constrained")
    FigureCanvasAgg(figure)
    panel = figure.subplots()
    measure = textwrap.fill(f"{plot.y.title}, with 95% interval", count_letters(height - 0.7))
    panel.set(xlim=(0, 1), ylim=(0, 1), xlabel=plot.x.title, ylabel=measure)
    panel.set_xticks(list(map(plot.x.place, plot.x.ticks)), plot.x.ticks.values())
    panel.set_yticks(list(map(plot.y.place, plot.y.ticks)), plot.y.ticks.values())
    for (side, (_, _, marker)), colour in zip(_STYLES.items(), colours, strict=True):
        dots = [dot for dot in plot.dots if dot.driver.side == side]
        if dots:
            style: dict[str, Any] = {
                "color": colour,
                "marker": marker,
                "s": 11 if marker == "o" else 18,
                "linewidths": 0,
            }
            panel.scatter([], [], label=SIDES[side], **style)
            _draw_dots(panel, dots, chosen if options.topics else dots, style)
    overall = f"Overall: {drivers.units.show(drivers.overall)}"
    panel.axhline(plot.overall, color="0.3", linewidth=0.6, linestyle=(0, (4, 3)), label=overall)
    figure.legend(loc="outside upper center", ncols=2 if width < 5 else 4)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # The labels are placed for the panel as it now is.
    _name_dots(panel, plot, chosen, notify)
    return figure


def _choose_dots(drivers: Drivers, plot: Plot, options: FigureOptions, notify: Notify) -> list[Dot]:
    by_number = sorted(drivers.ranked, key=lambda driver: driver.topic)
    places = options.choose_topics([driver.topic for driver in by_number], [driver.name for driver in by_number])
    if places is None:
        chosen = plot.choose_dots(round(_NAMES_AN_INCH * options.inches()))
        if len(chosen) < len(plot.dots):
            named = f"The figure names the {len(chosen)} topics that stand out most. "
            notify(Message(named, Setting("topic"), " names others."))
        return chosen
    asked = [by_number[place] for place in places]
    if absent := [driver.name for driver in asked if not driver.documents]:
        notify(f"The figure lacks {listed(absent, 5)}, which no scored document has.")
    return [dot for dot in plot.dots if dot.driver in asked]


def _draw_dots(panel: Any, dots: Sequence[Dot], chosen: Sequence[Dot], style: dict[str, Any]) -> None:
    """Those that are not `chosen` are faint."""
    _, x, y, low, high = zip(*dots, strict=True)
    strengths = [1 if dot in chosen else 0.3 for dot in dots]
    panel.vlines(x, low, high, color=style["color"], linewidth=0.7, alpha=[0.45 * strength for strength in strengths])
    panel.scatter(x, y, alpha=strengths, zorder=3, clip_on=False, **style)


def _name_dots(panel: Any, plot: Plot, chosen: Sequence[Dot], notify: Notify) -> None:
    scale = _POINTS_AN_INCH / panel.figure.dpi
    width, height = scale * panel.bbox.size

    def measure(lines: Sequence[str]) -> tuple[float, float]:
        text = panel.text(0, 0, "\n".join(lines), linespacing=1)
        extent = text.get_window_extent()
        text.remove()
        return scale * extent.width + 1, scale * extent.height + 1

    labels = plot.place_labels(chosen, width, height, measure)
    behind = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.3}
    for dot, lines, (box, lead) in labels:
        x = (box.x0 + box.x1) / 2 / width
        y = (box.y0 + box.y1) / 2 / height
        panel.text(x, y, "\n".join(lines), ha="center", va="center", linespacing=1, bbox=behind, zorder=4)
        if lead:
            panel.plot([dot.x, lead[0] / width], [dot.y, lead[1] / height], color="0.2", linewidth=0.4)
    n_named = sum(label.lines != [str(label.dot.driver.topic)] for label in labels)
    if n_named < len(chosen):
        crowded = (
            f"The figure has no room for {counted(len(chosen) - n_named, 'name')}, and gives numbers where it can. "
        )
        notify(Message(crowded, Setting("width", "page"), " has more."))
