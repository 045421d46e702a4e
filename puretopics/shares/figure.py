"""Shares as a figure for a paper: a panel a topic, with lines and bands over time or dots and bars across groups."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.advice import Message, Setting
from puretopics.ingest.periods import PERIODS
from puretopics.notices import Notify, listed, log_notice
from puretopics.output.atomic import PathName
from puretopics.output.figures import (
    PALETTE,
    FigureOptions,
    clean_label,
    count_letters,
    save_figure,
    show_percentages,
)
from puretopics.shares.figure_layout import Layout
from puretopics.shares.findings import is_topic
from puretopics.shares.results import Shares

#: So many topics are drawn by default, unless that would leave out only one or two.
_FEW_TOPICS = 4
_MOST_IN_A_COLUMN = 6
#: Markers tell the series apart in grey.
_MARKERS = "os^Dv"
_LONGEST_LABEL = 24
#: In inches: the least width of a panel, a line of text, and the labels of an axis of percentages.
_NARROWEST_TIMELINE = 1.35
_NARROWEST_DOTS = 0.95
_LINE = 0.13
_PERCENTAGES = 0.5
_NO_OPTIONS = FigureOptions()


def write_figure(
    shares: Shares, path: PathName, notify: Notify = log_notice, options: FigureOptions = _NO_OPTIONS
) -> None:
    """In the format of the path's ending."""
    save_figure(lambda: draw_figure(shares, options, notify), path, notify)


def draw_figure(shares: Shares, options: FigureOptions = _NO_OPTIONS, notify: Notify = log_notice) -> Any:
    from matplotlib.figure import Figure

    layout = Layout.of(shares.table, options.groups)
    colours = _choose_colours(layout, options)
    rows = _choose_topics(shares, layout, options, notify)
    width = options.inches("column" if len(rows) <= _MOST_IN_A_COLUMN else "page")
    n_columns, panel_width = _divide_width(layout, width, len(rows))
    n_rows = math.ceil(len(rows) / n_columns)
    measure = _name_measure(shares, layout)
    caption = _write_caption(layout, measure, count_letters(width - 0.1))
    labels = [clean_label(label, _LONGEST_LABEL) for label in layout.series] if layout.others else []
    n_abreast = max(1, count_letters(width) // (max(map(len, labels), default=0) + 6))
    n_lines = caption.count("\n") + 2 + (1.2 * math.ceil(len(labels) / n_abreast) + 1.5 if labels else 0)
    figure = Figure((width, n_rows * _measure_height(layout, panel_width) + _LINE * n_lines), layout="constrained")
    panels = figure.subplots(n_rows, n_columns, squeeze=False).ravel()
    for panel in panels[len(rows) :]:
        panel.remove()
    painter = _Painter(layout, colours, layout.find_ceiling(rows), count_letters(panel_width))
    for place, (panel, row) in enumerate(zip(panels, rows, strict=False)):
        number = shares.topics[row]
        painter.paint(panel, row, f"{number}  {shares.names[row]}" if is_topic(number) else shares.names[row])
        panel.tick_params(labelleft=place % n_columns == 0)
    figure.supxlabel(caption)
    if layout.is_timeline:
        figure.supylabel(textwrap.fill(measure, count_letters(0.9 * figure.get_figheight())))
    if labels:
        title = ", ".join(clean_label(other.name, _LONGEST_LABEL) for other in layout.others)
        spacing = {"columnspacing": 1, "handletextpad": 0.4, "handlelength": 1.6, "borderpad": 0}
        figure.legend(painter.make_keys(), labels, title=title, loc="outside upper center", ncols=n_abreast, **spacing)
    if not layout.has_intervals:
        cause = "The figure has no intervals, since most periods have too few independent observations."
        notify(Message(cause, " The table has them all. Try a longer ", Setting("period"), "."))
    return figure


def _choose_topics(shares: Shares, layout: Layout, options: FigureOptions, notify: Notify) -> list[int]:
    """Their rows. Unless the user has chosen, a notice tells which they are."""
    order = shares.listed_rows
    asked = options.choose_topics([shares.topics[row] for row in order], [shares.names[row] for row in order])
    if asked is not None:
        return [order[place] for place in asked]
    if len(order) <= _MOST_IN_A_COLUMN:
        return order
    ranked, across = layout.rank_topics()
    if not (layout.others or options.groups):  # Those that the terminal tells of come first.
        ranked = list(dict.fromkeys([*shares.leading_rows(across[0].name), *ranked]))
    rows = [row for row in ranked if shares.topics[row] not in shares.remainders][:_FEW_TOPICS]
    notify(
        Message(
            f"The figure shows the {len(rows)} of {len(order)} topics that differ most by ",
            f"{' and '.join(grouping.name for grouping in across)}: {listed(shares.names[row] for row in rows)}. ",
            "For others give ",
            Setting("topic"),
            " with a number or a name, or ",
            Setting("topic", "all"),
            ".",
        )
    )
    return rows


def _choose_colours(layout: Layout, options: FigureOptions) -> np.ndarray:
    """(the table's cells,): by series. A single series of groups has one colour, unless the groups are given theirs."""
    colours = np.empty(len(layout.table.cells), object)
    if layout.others or layout.is_timeline:
        for cells, colour in zip(layout.series.values(), options.choose_colours(list(layout.series)), strict=True):
            colours[cells] = colour
    else:
        plain = [colour for colour in options.colours if "=" not in colour]
        defaults = plain or ["0.45" if options.colours else PALETTE[0]]
        colours[layout.cells] = options.choose_colours([level.label for level in layout.places], defaults)
    return colours


def _divide_width(layout: Layout, width: float, n_panels: int) -> tuple[int, float]:
    """How many panels stand side by side, and the width of each."""
    if layout.is_timeline:
        room = width - _PERCENTAGES
    else:
        longest = max(min(len(level.label), _LONGEST_LABEL) for level in layout.places)
        room = width - 0.15 - longest * width / count_letters(width)
    most = min(max(1, int(room / (_NARROWEST_TIMELINE if layout.is_timeline else _NARROWEST_DOTS))), 4)
    n_columns = math.ceil(n_panels / math.ceil(n_panels / most))
    return n_columns, room / n_columns - 0.08


def _measure_height(layout: Layout, panel_width: float) -> float:
    """Of a panel with its title and ticks."""
    if layout.is_timeline:
        return 3.5 * _LINE + min(0.62 * panel_width, 1.8)
    return 3.5 * _LINE + len(layout.places) * max(1.1 * _LINE, 0.065 * (len(layout.series) + 1))


def _name_measure(shares: Shares, layout: Layout) -> str:
    measure = "Mentioned by" if shares.of_mentions else "Share"
    if shares.weights is not None:
        measure += " (weighted)"
    if shares.adjusted_for:
        measure += f" at equal {clean_label(' and '.join(shares.adjusted_for), 2 * _LONGEST_LABEL)}"
    return f"{measure}, with 95% interval" if layout.has_intervals else measure


def _write_caption(layout: Layout, measure: str, letters: int) -> str:
    """What runs along the bottom, and a key to the marks of thin cells."""
    grouping = layout.table.groupings[layout.axis]
    name = clean_label(grouping.name, 2 * _LONGEST_LABEL)
    if not layout.is_timeline:
        lines = [f"{measure}, by {name}"]
        key = "Hollow points rest on few observations."
    else:
        lines = [name if grouping.unit == grouping.name else f"{name} (by {grouping.unit})"]
        key = "Hollow points: too few observations for an interval."
        if not layout.has_intervals:
            key = "No intervals: most periods have few observations."
    if layout.thin.any():
        lines.append(key)
    if not layout.has_intervals and layout.scant.any():
        lines.append("Hollow points rest on the fewest.")
    return "\n".join(textwrap.fill(line, letters) for line in lines)


@dataclass(frozen=True, eq=False)
class _Painter:
    """Draws panels that are alike."""

    layout: Layout
    #: (the table's cells,)
    colours: np.ndarray
    #: Where the axis of shares ends, and the letters that fit across a panel.
    ceiling: float
    letters: int

    def paint(self, panel: Any, row: int, title: str) -> None:
        title = textwrap.fill(clean_label(title), self.letters, max_lines=3, placeholder="…")
        panel.set_title(title, loc="left")
        layout = self.layout
        draw = self._draw_line if layout.is_timeline else self._draw_dots
        for number, cells in enumerate(layout.series.values()):
            draw(panel, row, number, cells)
        if layout.is_timeline:
            self._mark_time(panel)
            panel.set_ylim(0, self.ceiling)
            show_percentages(panel.yaxis)
        else:
            labels = [clean_label(level.label, _LONGEST_LABEL) for level in layout.places]
            panel.set_yticks(list(layout.places.values()), labels)
            panel.set(xlim=(0, self.ceiling), ylim=(len(layout.places) - 0.5, -0.5))
            show_percentages(panel.xaxis, min(max(2, self.letters // 6), 5))

    def make_keys(self) -> list[Any]:
        """One for each series, for the legend."""
        from matplotlib.lines import Line2D

        return [
            Line2D([], [], color=self.colours[cells[0]], marker=_marker(number), markersize=3, linewidth=1)
            for number, cells in enumerate(self.layout.series.values())
        ]

    def _draw_line(self, panel: Any, row: int, number: int, cells: list[int]) -> None:
        layout = self.layout
        table = layout.table
        x, levels = layout.points(cells)
        share, low, high = (values[cells, row] for values in (table.share, table.low, table.high))
        colour = self.colours[cells[0]]
        thin = layout.thin[cells]
        # A line is broken where other series have periods that this one lacks, and around what stands alone.
        ranks = np.searchsorted(sorted(layout.places.values()), x)
        alone = np.array([level.rest for level in levels]) | layout.scant[cells]
        is_broken = (np.diff(ranks) != 1) | alone[1:] | alone[:-1]
        for run in np.split(np.arange(len(x)), 1 + np.flatnonzero(is_broken)):
            panel.plot(x[run], share[run], linewidth=0.9, color=colour)
            banded = ~thin[run] & layout.has_intervals
            panel.fill_between(x[run], low[run], high[run], banded, color=colour, alpha=0.17, linewidth=0)
            lone = run[banded & ~np.r_[False, banded[:-1]] & ~np.r_[banded[1:], False]]
            panel.vlines(x[lone], low[lone], high[lone], color=colour, alpha=0.25, linewidth=1.5)
        size = float(np.clip(2.2 * self.letters / len(layout.places), 1, 3))
        is_beyond = share > self.ceiling
        self._draw_points(panel, x[~is_beyond], share[~is_beyond], np.array(cells)[~is_beyond], number, size)
        for place, value in zip(x[is_beyond], share[is_beyond], strict=True):
            panel.annotate(f"↑{value:.0%}", (place, self.ceiling), ha="center", va="top", color=colour, size=6)

    def _draw_dots(self, panel: Any, row: int, number: int, cells: list[int]) -> None:
        table = self.layout.table
        n_series = len(self.layout.series)
        y = self.layout.points(cells)[0] + 0.6 * (number - (n_series - 1) / 2) / n_series
        widths = np.where(self.layout.thin[cells], 0.5, 1)
        panel.hlines(y, table.low[cells, row], table.high[cells, row], list(self.colours[cells]), linewidths=widths)
        self._draw_points(panel, table.share[cells, row], y, np.array(cells), number, 3.2)

    def _draw_points(
        self, panel: Any, x: np.ndarray, y: np.ndarray, cells: np.ndarray, number: int, size: float
    ) -> None:
        edges = list(self.colours[cells])
        hollow = self.layout.thin if self.layout.has_intervals else self.layout.scant
        faces = ["white" if is_hollow else edge for is_hollow, edge in zip(hollow[cells], edges, strict=True)]
        style = {"marker": _marker(number), "linewidths": min(0.6, size / 4), "clip_on": False, "zorder": 3}
        panel.scatter(x, y, size**2, facecolors=faces, edgecolors=edges, **style)

    def _mark_time(self, panel: Any) -> None:
        layout = self.layout
        times = [level.position for level in layout.places if level.position is not None]
        period = PERIODS[str(layout.table.groupings[layout.axis].unit)]
        room = max(2, self.letters // (len(period.label(times[-1])) + 3))
        ticks: dict[float, str] = {tick: period.label(tick) for tick in _choose_ticks(times, period.name, room)}
        rest = {place: level.label for level, place in layout.places.items() if level.rest}
        is_crowded = rest or sum(len(label) + 1 for label in ticks.values()) > self.letters
        ticks |= rest
        panel.set_xticks(list(ticks), list(ticks.values()), **({"rotation": 40, "ha": "right"} if is_crowded else {}))


def _choose_ticks(times: Sequence[int], unit: str, most: int) -> Sequence[int]:
    """Periods at a round step, such as every January."""
    span = range(times[0], times[-1] + 1)
    short = {"month": [1, 2, 3, 6], "quarter": [1, 2], "day": [1, 2, 7, 14], "week": [1, 2, 4, 13]}.get(unit, [])
    in_a_year = {"month": 12, "quarter": 4, "day": 30, "week": 26}.get(unit, 1)
    for step in (*short, *(in_a_year * digit * 10**power for power in range(6) for digit in (1, 2, 5))):
        ticks = span[-span.start % step :: step]
        if len(ticks) <= most:
            break
    return ticks if len(ticks) > 1 else sorted({times[0], times[-1]})


def _marker(number: int) -> str:
    return _MARKERS[number % len(_MARKERS)]
