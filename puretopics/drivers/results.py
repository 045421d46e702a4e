"""How each topic goes with a score, as records for sentences and charts and as rows for tables."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, Any

from puretopics.drivers.scale import Scale, Units

if TYPE_CHECKING:
    import pandas

COLUMNS: dict[str, type] = {
    "topic": int,
    "name": str,
    "documents": int,
    "share": float,
    "mean": float,
    "low": float,
    "high": float,
    "impact": float,
    "impact_low": float,
    "impact_high": float,
    "difference": float,
    "clear": bool,
}


class Basis(Enum):
    """What a document has of the topics, and so what a topic's difference is from."""

    #: One topic. The difference is that of the topic's mean from the overall mean.
    ONE_TOPIC = auto()
    #: Proportions. It is that of a document wholly on the topic from the overall mean.
    PASSAGES = auto()
    #: Any number of themes. It is that from a document with the same other themes.
    THEMES = auto()
    #: One theme, with few exceptions. It is that from the overall mean, adjusted for the other themes.
    ONE_THEME = auto()


@dataclass(frozen=True, eq=False)
class Driver:
    """One topic. A figure that the documents do not give is NaN."""

    topic: int
    name: str
    documents: int
    share: float
    mean: float
    low: float
    high: float
    #: The share times the difference.
    impact: float
    impact_low: float
    impact_high: float
    difference: float
    #: Whether chance cannot explain the difference, allowing for the number of topics.
    clear: bool
    #: Its row in the model, and whether its documents share no subject.
    row: int
    is_remainder: bool

    @property
    def side(self) -> int:
        """-1 if it clearly lowers the mean, 1 if it clearly raises it, and otherwise 0."""
        return 0 if not self.clear else 1 if self.impact > 0 else -1

    @property
    def has_interval(self) -> bool:
        return not math.isnan(self.low)

    @property
    def has_impact_interval(self) -> bool:
        return not math.isnan(self.impact_low)


@dataclass(frozen=True, eq=False)
class Drivers:
    scale: Scale
    units: Units
    basis: Basis
    #: The documents that were counted, and their mean score.
    documents: int
    overall: float
    #: By rising impact, so that what pulls the mean down most comes first. Topics with no document come last.
    ranked: Sequence[Driver]
    #: What was left out or assumed.
    notes: list[str]
    weights: str | None = None
    cluster_column: str | None = None
    #: Whether the intervals were stretched for documents whose topic is in doubt.
    allows_for_doubt: bool = False

    @property
    def present(self) -> list[Driver]:
        return [driver for driver in self.ranked if driver.documents]

    @property
    def of_mentions(self) -> bool:
        return self.basis in (Basis.THEMES, Basis.ONE_THEME)

    def find_clear(self, sign: int) -> list[Driver]:
        """Those that clearly lower the mean (-1) or raise it (1), the strongest first. A remainder comes last."""
        clear = [driver for driver in self.ranked if driver.side == sign]
        return sorted(clear, key=lambda driver: (driver.is_remainder, -abs(driver.impact)))

    def rows(self) -> Iterator[Sequence[Any]]:
        for driver in self.ranked:
            values = (getattr(driver, name) for name in COLUMNS)
            yield [None if isinstance(value, float) and math.isnan(value) else value for value in values]

    def frame(self) -> pandas.DataFrame:
        import pandas

        frame = pandas.DataFrame(self.rows(), columns=list(COLUMNS))
        return frame.astype({name: kind for name, kind in COLUMNS.items() if kind is float})
