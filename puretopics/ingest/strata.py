"""The groups of a column that a model's topics run across. A saved model places new documents by these rules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from puretopics.advice import Caution, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.periods import PERIODS, periods_from
from puretopics.ingest.records import Batch
from puretopics.notices import Notify, counted, listed, quoted
from puretopics.records import NO_STRATUM

#: Each stratum costs a row of habits. A smaller one could not tell its habits from its subjects.
MOST_STRATA = 100
FEWEST_UNITS = 10


@dataclass(frozen=True)
class Strata:
    column: str
    #: The column's values, or the labels of its periods.
    labels: tuple[str, ...]
    #: The length of those periods; and the form of the dates, as `read_day` takes it.
    period: str | None = None
    date_form: str | None = None

    @classmethod
    def choose(cls, column: str, cells: Counter[str], period: str | None, unit: str, notify: Notify) -> Strata:
        """As `shares` would group them. `cells` counts the units with each value."""
        from puretopics.ingest.grouping import ColumnValues, group_columns
        from puretopics.ingest.read.dates import find_form

        values = ColumnValues(column, period)
        values.cells = cells
        ((grouping, places),) = group_columns([values], MOST_STRATA - 1, given_as="across")
        sizes = np.bincount(places, list(cells.values()))
        large = (level for level, size in zip(grouping.levels, sizes, strict=True) if size >= FEWEST_UNITS)
        labels = tuple(level.label for level in large if not level.rest)
        if len(labels) < 2:
            raise PureTopicsError(
                f"The topics cannot run across {quoted(column)}: it needs two values or periods with {FEWEST_UNITS} "
                f"{unit}s each, and has {len(labels) or 'none'}. Give ",
                Setting("across"),
                " a column of sources, speakers or dates, or leave it out.",
            )
        strata = cls(column, labels, grouping.unit, find_form(cells) if grouping.unit else None)
        if grouping.unit and strata.date_form:
            notify(f"The dates in {quoted(column)} are read as {strata.date_form}.")
        return strata

    def __len__(self) -> int:
        return len(self.labels)

    def describe(self, quote: Callable[[str], str] = quoted) -> str:
        """Such as: the 24 decades of 'year'."""
        noun = {None: "groups", "century": "centuries"}.get(self.period, f"{self.period}s")
        return f"the {len(self)} {noun} of {quote(self.column)}"

    def find(self, batch: Batch) -> np.ndarray:
        """(documents,): the stratum of each, or `NO_STRATUM`."""
        from puretopics.ingest.read.column_names import column_values

        return self.place(column_values(batch, self.column))

    def place(self, values: list[str]) -> np.ndarray:
        from puretopics.ingest.read.dates import drop_time

        places = {value: self._place(drop_time(value.strip())) for value in set(values)}
        return np.array([places[value] for value in values], np.int32)

    def watch(self, batches: Iterable[Batch], notify: Notify) -> Iterator[Batch]:
        """Hand the batches on, and then tell of the documents that have no stratum."""
        from puretopics.ingest.grouping import ColumnValues
        from puretopics.ingest.read.column_names import column_values

        column = ColumnValues(self.column, self.period)
        for batch in batches:
            column.add(column_values(batch, self.column))
            yield batch
        self.warn_of_strangers(column.cells, "document", notify)

    def warn_of_strangers(self, cells: Counter[str], unit: str, notify: Notify) -> None:
        """`cells` counts the units with each value. Those that have no stratum are scored by their words alone."""
        values = [value for value, _ in cells.most_common()]
        strangers = [value for value, place in zip(values, self.place(values), strict=True) if place == NO_STRATUM]
        total = sum(cells[value] for value in strangers)
        if not total:
            return
        if set(cells) == {""}:
            lack = f"The topics run across {quoted(self.column)}, and the input has no values in such a column. "
            notify(Caution(lack, f"Each {unit} is scored without its group's word habits taken out."))
            return
        shown = listed([value or "(empty)" for value in strangers], 3)
        notify(
            f"{counted(total, unit)} in none of {self.describe()} {'is' if total == 1 else 'are'} scored without a "
            f"group: {shown}."
        )

    @cached_property
    def _places(self) -> dict[str | None, int]:
        return {label: place for place, label in enumerate(self.labels)}

    def _place(self, value: str) -> int:
        return self._places.get(value if self.period is None else self._find_period(value, self.period), NO_STRATUM)

    def _find_period(self, value: str, name: str) -> str | None:
        """Its label, unless the value leaves it open."""
        from puretopics.ingest.read.dates import read_day

        days, precision = read_day(value, self.date_form)
        labels = {PERIODS[name].label(PERIODS[name].number(day)) for day in days}
        return labels.pop() if len(labels) == 1 and name in periods_from(precision) else None
