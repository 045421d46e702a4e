"""What all figures for a paper share: the user's choices, the style and size, and the saving."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError, import_extra
from puretopics.notices import Notify, listed, log_notice, quoted
from puretopics.output.atomic import PathName, atomic_write
from puretopics.output.safe import terminal_text
from puretopics.output.tables import ending

FIGURE_ENDINGS = (".svg", ".pdf", ".png")
#: Okabe and Ito's colours, which the colour-blind can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
#: In centimetres: a journal's column, and its page.
WIDTHS = {"column": 8.5, "page": 18.0}
#: In points, at the figure's own size. Few journals take smaller letters.
FONT_SIZE = 7
_CENTIMETRES_AN_INCH = 2.54
#: In inches: the tallest PNG that is drawn at 300 dots an inch.
_TALLEST = 40
#: All that XML forbids and `terminal_text` leaves.
_NOT_XML = {0xFFFE: None, 0xFFFF: None}
_STYLE = {
    "font.size": FONT_SIZE,
    "axes.titlesize": FONT_SIZE,
    "axes.titlepad": 4,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "figure.labelsize": FONT_SIZE,
    "legend.frameon": False,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "puretopics",
    "pdf.fonttype": 42,
}


@dataclass(frozen=True)
class FigureOptions:
    """As the user typed them. Each is empty for the figure's own choice."""

    #: Numbers or names; or "all".
    topics: tuple[str, ...] = ()
    #: "VALUE" or "COLUMN=VALUE".
    groups: tuple[str, ...] = ()
    #: "COLOUR" or "LABEL=COLOUR".
    colours: tuple[str, ...] = ()
    #: In centimetres.
    width: float | None = None

    def check(self, *, has_figure: bool) -> None:
        """Before any work is done."""
        given = {"topic": self.topics, "group": self.groups, "colour": self.colours, "width": self.width}
        if has_figure:
            require_matplotlib()
            for colour in self.colours:
                _check_colour(colour.rpartition("=")[2])
        elif name := next((name for name, value in given.items() if value), None):
            raise PureTopicsError(Setting(name), " is for a figure. Add ", Setting("output", "figure.pdf"), ".")

    def inches(self, default: str = "column") -> float:
        """The width. `default` is one of `WIDTHS`."""
        return (self.width or WIDTHS[default]) / _CENTIMETRES_AN_INCH

    def choose_topics(self, numbers: Sequence[int | None], names: Sequence[str]) -> list[int] | None:
        """The places of those that were asked for, in that order; None if the choice is the figure's."""
        if "all" in map(fold_label, self.topics):
            return list(range(len(names)))
        return list(dict.fromkeys(_find_topic(topic, numbers, names) for topic in self.topics)) or None

    def choose_colours(self, labels: Sequence[str], defaults: Sequence[str] = PALETTE) -> list[str]:
        """One for each label. Those without a colour of their own take the plain ones in turn, then the defaults."""
        own: dict[int, str] = {}
        plain = []
        for given in self.colours:
            label, has_label, colour = given.rpartition("=")
            if not has_label:
                plain.append(_check_colour(colour))
            elif places := find_labels(label, labels):
                own |= dict.fromkeys(places, _check_colour(colour))
            else:
                known = f"It colours {listed(labels)}." if any(labels) else "Give a colour alone."
                raise PureTopicsError(f"The figure has no {quoted(label)} to colour. {known}")
        taken = {*own.values(), *plain}
        free = [*plain, *(colour for colour in map(_check_colour, defaults) if colour not in taken)] or list(defaults)
        others = [place for place in range(len(labels)) if place not in own]
        own |= {place: free[turn % len(free)] for turn, place in enumerate(others)}
        return [own[place] for place in range(len(labels))]


def require_matplotlib() -> Any:
    return import_extra("matplotlib", "plot", "A figure")


def save_figure(draw: Callable[[], Any], path: PathName, notify: Notify = log_notice) -> None:
    """In the format of the path's ending. `draw` gives a matplotlib Figure, and is called with our style in force."""
    form = ending(path)[1:]
    with require_matplotlib().rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = draw()
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
        with atomic_write(path, "wb") as file:
            figure.savefig(file, format=form, dpi=300 * min(1, _TALLEST / figure.get_figheight()), metadata=undated)
    told = " ".join(str(warning.message) for warning in caught)
    if form != "svg" and "missing from" in told:
        notify("The figure's font lacks some of the letters. An .svg file is shown in your own fonts.")
    if "collapsed to zero" in told:
        notify("The figure is too narrow for its labels. Make it wider.")


def show_percentages(axis: Any, most_ticks: int = 4) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(most_ticks, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(lambda share, place: f"{100 * share:g}%")
    axis.grid(visible=True)


def count_letters(inches: float) -> int:
    """About how many fit in a line of this length."""
    return max(4, int(inches * 72 / (0.57 * FONT_SIZE)))


def clean_label(label: str, most: int | None = None) -> str:
    """The user's text on one line, of at most so many characters."""
    label = terminal_text(label).translate(_NOT_XML)
    return label if most is None or len(label) <= most else f"{label[: most - 1]}…"


def fold_label(label: str) -> str:
    return " ".join(label.casefold().split())


def find_labels(wanted: str, labels: Sequence[str]) -> list[int]:
    """The places of those that are written just so; or if there are none, so but for case and spaces."""
    exact = [place for place, label in enumerate(labels) if label == wanted]
    return exact or [place for place, label in enumerate(labels) if fold_label(label) == fold_label(wanted)]


def _find_topic(topic: str, numbers: Sequence[int | None], names: Sequence[str]) -> int:
    if places := find_labels(topic, list(map(str, numbers))) or find_labels(topic, names):
        return places[0]
    known = (name if number is None else f"{number} {name}" for number, name in zip(numbers, names, strict=True))
    raise PureTopicsError(f"There is no topic {quoted(topic)} to draw. Give a number or a name of: {listed(known)}.")


def _check_colour(colour: str) -> str:
    """As "#rrggbb"."""
    from matplotlib.colors import is_color_like, to_hex

    name = colour.replace(" ", "").lower()
    # A shell takes "#" for the start of a comment, so it may be left out.
    spelt = next((spelt for spelt in (f"#{name}", name) if is_color_like(spelt) and spelt != "none"), None)
    if spelt is None:
        raise PureTopicsError(
            f"{quoted(colour)} is not a colour. Give ", Setting("colour"), " a name such as navy, or a code: 0072B2."
        )
    return to_hex(spelt)
