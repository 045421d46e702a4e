"""Shares as a figure for a paper: a panel a topic, with lines and bands over time or dots and bars across groups."""

import math
import textwrap
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError, import_extra
from puretopics.notices import Notify, log_notice
from puretopics.output.atomic import PathName, atomic_write
from puretopics.output.safe import terminal_text
from puretopics.output.tables import ending
from puretopics.shares.grouping import Level
from puretopics.shares.periods import PERIODS
from puretopics.shares.results import Shares, ShareTable, is_topic

FIGURE_ENDINGS = (".svg", ".pdf", ".png")
#: Okabe and Ito's colours, which the colour-blind can tell apart. Markers tell the series apart in grey.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
_MARKERS = "os^Dv"
_MOST_SERIES = 24
_MOST_ROWS = 60
#: A period with fewer independent observations than this gets no band.
_THIN = 3
#: All that XML forbids and `terminal_text` leaves.
_NOT_XML = {0xFFFE: None, 0xFFFF: None}
#: In inches: the width of a page's text, and the tallest PNG that is drawn at 300 dots an inch.
_WIDTH = 7.2
_TALLEST = 40
_STYLE = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "puretopics",
    "pdf.fonttype": 42,
}


@dataclass(frozen=True)
class _Layout:
    """One grouping runs along an axis, and each combination of the others is a series."""

    table: ShareTable
    axis: int
    #: Each series' label and cells.
    series: dict[str, list[int]]
    #: Where each level of the axis is drawn.
    places: dict[Level, float]

    @classmethod
    def of(cls, table: ShareTable) -> "_Layout":
        groupings = table.groupings
        axis = max(range(len(groupings)), key=lambda at: (bool(groupings[at].unit), len(groupings[at].levels)))
        others = [at for at in range(len(groupings)) if at != axis]
        series: dict[str, list[int]] = {}
        for cell in sorted(range(len(table.cells)), key=lambda cell: table.cells[cell, others].tolist()):
            series.setdefault(", ".join(table.levels(cell)[at].label for at in others), []).append(cell)
        levels = [groupings[axis].levels[place] for place in np.unique(table.cells[:, axis])]
        layout = cls(table, axis, series, _place_levels(levels))
        if len(series) > _MOST_SERIES or (not layout.is_timeline and len(levels) > _MOST_ROWS):
            raise PureTopicsError(
                f"A figure has room for {_MOST_SERIES} series and {_MOST_ROWS} groups, and these are {len(series):,} "
                f"and {len(levels):,}. Give fewer columns to ",
                Setting("by"),
                ", or write a table: ",
                Setting("output", "shares.csv"),
                ".",
            )
        return layout

    @property
    def is_timeline(self) -> bool:
        return any(level.position is not None for level in self.places)

    @property
    def thin(self) -> np.ndarray:
        """(cells,): those whose band would hide the others. It is left out, unless most are like that."""
        thin = (self.table.clusters < _THIN) & self.is_timeline
        return thin & (thin.mean() < 0.5)

    def points(self, cells: list[int]) -> tuple[np.ndarray, list[Level]]:
        levels = [self.table.levels(cell)[self.axis] for cell in cells]
        return np.array([self.places[level] for level in levels]), levels


def require_matplotlib() -> Any:
    return import_extra("matplotlib", "plot", "A figure")


def write_figure(shares: Shares, path: PathName, notify: Notify = log_notice) -> None:
    """In the format of the path's ending."""
    form = ending(path)[1:]
    with require_matplotlib().rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = _draw_figure(shares)
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
        with atomic_write(path, "wb") as file:
            figure.savefig(file, format=form, dpi=300 * min(1, _TALLEST / figure.get_figheight()), metadata=undated)
    if form != "svg" and any("missing from" in str(warning.message) for warning in caught):
        notify("The figure's font lacks some of the letters. An .svg file is shown in your own fonts.")


def _draw_figure(shares: Shares) -> Any:
    from matplotlib.figure import Figure

    layout = _Layout.of(shares.table)
    topics = len(shares.topics)
    columns = 2 if topics == 4 else min(topics, 3)
    rows = math.ceil(topics / columns)
    n_series = len(layout.series)
    height = 1.75 if layout.is_timeline else 0.75 + len(layout.places) * max(0.18, 0.08 * (n_series + 1))
    legend = 0.2 + 0.18 * math.ceil(n_series / 4) if len(shares.table.groupings) > 1 else 0
    figure = Figure((_WIDTH if columns > 1 else _WIDTH / 2, rows * height + 0.4 + legend), layout="constrained")
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    for panel in panels[topics:]:
        panel.remove()
    top = min(1.04 * np.where(layout.thin[:, None], shares.table.share, shares.table.high).max(), 1.02)
    draw_panel = _draw_timeline if layout.is_timeline else _draw_dots
    for place, row in enumerate(shares.listed_rows):
        panel = panels[place]
        number = shares.topics[row]
        title = _clean(f"{number}  {shares.names[row]}" if is_topic(number) else shares.names[row])
        panel.set_title(textwrap.fill(title, 84 // max(columns, 2), max_lines=2, placeholder=" …"), loc="left")
        handles = draw_panel(panel, layout, row, top)
        panel.tick_params(labelleft=place % columns == 0, length=2, width=0.6)
    _label_axes(figure, layout, of_mentions=shares.of_mentions)
    if legend:
        others = [grouping for place, grouping in enumerate(shares.table.groupings) if place != layout.axis]
        title = ", ".join(_shorten(other.name) for other in others)
        labels = list(map(_shorten, layout.series))
        figure.legend(handles, labels, title=title, loc="outside upper center", ncols=min(n_series, 4), frameon=False)
    return figure


def _label_axes(figure: Any, layout: _Layout, *, of_mentions: bool) -> None:
    grouping = layout.table.groupings[layout.axis]
    measure = f"{'Mentioned by' if of_mentions else 'Share'}, with 95% interval"
    along = _shorten(grouping.name)
    if grouping.unit not in (None, grouping.name):
        along += f" (by {grouping.unit})"
    if layout.thin.any():
        along += f"\nHollow points have fewer than {_THIN} independent observations, and no band."
    figure.supxlabel(along if layout.is_timeline else measure, size=9)
    figure.supylabel(measure if layout.is_timeline else along, size=9)


def _draw_timeline(panel: Any, layout: _Layout, row: int, top: float) -> list[Any]:
    """The topic in this row, on an axis that ends at `top`. Returns a handle a series, for the legend."""
    table = layout.table
    handles = []
    for number, cells in enumerate(layout.series.values()):
        x, levels = layout.points(cells)
        share, low, high = (values[cells, row] for values in (table.share, table.low, table.high))
        style = _style(number, 3 if len(layout.places) <= 60 else 1.5)
        thin = layout.thin[cells]
        # A line is broken where other series have periods that this one lacks, and around what is not a period.
        ranks = np.searchsorted(sorted(layout.places.values()), x)
        rest = np.array([level.rest for level in levels])
        is_broken = (np.diff(ranks) != 1) | rest[1:] | rest[:-1]
        for run in np.split(np.arange(len(x)), 1 + np.flatnonzero(is_broken)):
            (line,) = panel.plot(x[run], share[run], linewidth=1, **style)
            banded = ~thin[run]
            panel.fill_between(x[run], low[run], high[run], banded, color=style["color"], alpha=0.17, linewidth=0)
            lone = run[banded & ~np.r_[False, banded[:-1]] & ~np.r_[banded[1:], False]]
            panel.vlines(x[lone], low[lone], high[lone], color=style["color"], alpha=0.3, linewidth=1.5)
        panel.plot(x[thin], share[thin], linestyle="none", markerfacecolor="white", markeredgewidth=0.6, **style)
        handles.append(line)
    ticks = _choose_time_ticks(layout)
    slanted = {"rotation": 35, "ha": "right"} if sum(len(label) + 2 for label in ticks.values()) > 34 else {}
    panel.set_xticks(list(ticks), list(ticks.values()), **slanted)
    panel.set_ylim(0, top)
    _show_percentages(panel.yaxis)
    return handles


def _draw_dots(panel: Any, layout: _Layout, row: int, top: float) -> list[Any]:
    """As `_draw_timeline`, for groups."""
    table = layout.table
    n_series = len(layout.series)
    handles = []
    for number, cells in enumerate(layout.series.values()):
        y = layout.points(cells)[0] + 0.75 * (number - (n_series - 1) / 2) / n_series
        style = _style(number, 3.5)
        panel.hlines(y, table.low[cells, row], table.high[cells, row], color=style["color"], linewidth=1)
        handles += panel.plot(table.share[cells, row], y, linestyle="none", clip_on=False, **style)
    panel.set_yticks(list(layout.places.values()), [_shorten(level.label) for level in layout.places])
    panel.set(xlim=(0, top), ylim=(len(layout.places) - 0.5, -0.5))
    _show_percentages(panel.xaxis)
    return handles


def _place_levels(levels: Sequence[Level]) -> dict[Level, float]:
    """Periods lie in proportion to time, and the rest a little apart at either end."""
    times = [level.position for level in levels if level.position is not None]
    if not times:
        return {level: place for place, level in enumerate(levels)}
    step = max((times[-1] - times[0]) / 6, 1)
    after = [level for level in levels if level.rest and level.label != "earlier"]
    apart = {level: times[-1] + step * place for place, level in enumerate(after, 1)}
    return {level: apart.get(level, times[0] - step) if level.position is None else level.position for level in levels}


def _choose_time_ticks(layout: _Layout) -> dict[float, str]:
    from matplotlib.ticker import MaxNLocator

    times = [level.position for level in layout.places if level.position is not None]
    period = PERIODS[str(layout.table.groupings[layout.axis].unit)]
    steps = {"month": [1, 1.2, 2.4, 3, 6], "quarter": [1, 2, 4]}.get(period.name, [1, 2, 5])
    rounded = MaxNLocator(5, steps=steps, integer=True).tick_values(times[0], times[-1]) if len(times) > 4 else times
    ticks: dict[float, str] = {tick: period.label(int(tick)) for tick in rounded if times[0] <= tick <= times[-1]}
    return ticks | {place: level.label for level, place in layout.places.items() if level.rest}


def _show_percentages(axis: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5]))
    axis.set_major_formatter(lambda share, place: f"{100 * share:g}%")
    axis.grid(visible=True)


def _style(number: int, size: float) -> dict[str, Any]:
    return {"color": _COLOURS[number % len(_COLOURS)], "marker": _MARKERS[number % len(_MARKERS)], "markersize": size}


def _clean(label: str) -> str:
    return terminal_text(label).translate(_NOT_XML)


def _shorten(label: str) -> str:
    label = _clean(label)
    return label if len(label) <= 28 else f"{label[:27]}…"
