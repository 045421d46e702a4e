"""From the shares in one partition's groups to its table, its differences, and over time its trends."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from puretopics.notices import quoted
from puretopics.shares import overlap
from puretopics.shares.adjustment import Adjustment
from puretopics.shares.cells import Cells, Estimates
from puretopics.shares.findings import Change, Difference, Labels
from puretopics.shares.results import ShareTable
from puretopics.shares.tally import Tally
from puretopics.shares.timeline import choose_last_periods

Record = TypeVar("Record", bound=Difference)


class Compared(NamedTuple):
    """Estimates for some groups, among which they have their `pairs`."""

    #: The cell of each of the estimates' rows.
    groups: Sequence[int]
    estimates: Estimates
    #: If they are adjusted: the documents on which they rest.
    documents: int | None = None


@dataclass(frozen=True, eq=False)
class Comparison:
    groups: Cells
    table: ShareTable
    pairs: list[Compared]
    #: The last period with the one before, if the groups are periods.
    latest: list[Compared] = field(default_factory=list)


def compare_plainly(groups: Cells, estimate: Callable[[np.ndarray], Estimates]) -> Comparison:
    """`estimate` is given the pairs of groups."""
    every = range(len(groups.sizes))
    estimates = estimate(groups.pairs())
    last, notes = _choose_last(groups)
    latest = [Compared(every, estimate(np.array([last])))] if last else []
    table = replace(groups.tabulate(estimates), notes=notes)
    return Comparison(groups, table, [Compared(every, estimates)], latest)


def compare_adjusted(groups: Cells, cells: Cells, tally: Tally) -> Comparison:
    """The table has the groups that share strata. Each pair is compared in its own, which may be more."""
    adjusting = cells.groupings[len(groups.groupings) :]
    adjustment = Adjustment(tally)
    documents = adjustment.documents

    def can_compare(pair: Sequence[int]) -> bool:
        return overlap.overlap_enough(documents[pair], groups.documents[pair])

    pairs = groups.pairs()
    is_comparable = np.array([can_compare(pair) for pair in pairs], bool)
    shown = overlap.choose_common_groups(documents, groups.are_proper())
    if not shown and is_comparable.any():
        shown = pairs[is_comparable][0].tolist()
    if not shown and groups.are_proper().sum() < 2:
        shown = [int(groups.documents.argmax())]
    if not shown:
        raise overlap.refuse_without_overlap(groups, adjusting)
    last, notes = _choose_last(groups)
    if last and not can_compare(last):
        notes.append(
            f"{groups.name(last[0])} and {groups.name(last[1])} overlap too little in the columns adjusted for to tell "
            f"the latest change of {quoted(groups.groupings[0].name)}."
        )
        last = []

    sets = [shown, *pairs[is_comparable].tolist(), *([last] if last else [])]
    standardised = [adjustment.standardise(own) for own in sets]
    errors = adjustment.measure_errors(standardised)
    common, *compared = (
        Compared(own, found, int(basis.documents.sum()))
        for own, found, basis in zip(sets, errors, standardised, strict=True)
    )
    latest = [compared.pop()] if last else []
    used = standardised[0].cells
    notes += overlap.describe_basis(groups, cells, used.ravel())
    notes += overlap.describe_uncompared(groups, adjusting, pairs, is_comparable)
    narrowed = replace(
        groups,
        places=groups.places[shown],
        mean_weights=groups.mean_weights[shown],
        sizes=cells.sizes[used].sum(1),
        documents=standardised[0].documents,
    )
    return Comparison(groups, replace(narrowed.tabulate(common.estimates), notes=notes), compared, latest)


def _choose_last(groups: Cells) -> tuple[list[int], list[str]]:
    return choose_last_periods(groups) if len(groups.groupings) == 1 else ([], [])


def list_differences(
    comparisons: Sequence[Comparison], topics: Sequence[int | None], names: Sequence[str]
) -> list[Difference]:
    """Every pair of groups on every topic, allowing for the number of all these comparisons."""
    n_pairs = sum(len(compared.estimates.pairs) for comparison in comparisons for compared in comparison.pairs)
    return [
        found
        for comparison in comparisons
        for found in _make_records(Difference, comparison.groups, comparison.pairs, n_pairs, topics, names)
    ]


def list_changes(comparisons: Sequence[Comparison], topics: Sequence[int | None], names: Sequence[str]) -> list[Change]:
    changes: list[Change] = []
    for comparison in comparisons:
        grouping = comparison.groups.groupings[0]
        for change in _make_records(Change, comparison.groups, comparison.latest, 1, topics, names):
            level = next(level for level in grouping.levels if level.label == change.group)
            changes.append(replace(change, until=level.until))
    return changes


def _make_records(
    kind: type[Record],
    groups: Cells,
    sets: Iterable[Compared],
    n_pairs: int,
    topics: Sequence[int | None],
    names: Sequence[str],
) -> Iterator[Record]:
    grouping = groups.groupings[0]
    labels = Labels.of(grouping)
    for cells, estimates, documents in sets:
        shares = estimates.shares.tolist()
        figures: Any = np.stack(estimates.differences(n_pairs * len(topics)), axis=2).tolist()
        for (versus, group), rows in zip(estimates.pairs, figures, strict=True):
            for row, (difference, low, high, p_value) in enumerate(rows):
                yield kind(
                    by=grouping.name,
                    group=groups.name(cells[group]),
                    versus=groups.name(cells[versus]),
                    topic=topics[row],
                    difference=difference,
                    low=low,
                    high=high,
                    p_value=p_value,
                    clear=low > 0 or high < 0,
                    name=names[row],
                    share=shares[group][row],
                    versus_share=shares[versus][row],
                    labels=labels,
                    documents=documents,
                )
