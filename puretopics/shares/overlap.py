"""Which groups have enough documents in the same strata to be compared, and how to tell the reader."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from puretopics.advice import Caution, Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.grouping import Grouping
from puretopics.notices import counted, listed, quoted
from puretopics.shares.cells import Cells

#: Two groups are compared if this part of the smaller can be matched with documents of the other in the same
#: stratum. So few matches are never enough, and so many always.
_MATCHED = 0.1
_FEWEST_MATCHES = 10
_PLENTY_OF_MATCHES = 100
#: A further group joins the table if that leaves it this part of the most documents that it has held.
_KEPT = 0.75
#: The table is grown from each of so many of the largest groups.
_SEEDS = 5
_MOST_NAMED = 6


class NoOverlapError(PureTopicsError):
    """No two groups can be compared at equal values of the other columns."""


def overlap_enough(documents: np.ndarray, totals: np.ndarray) -> bool:
    """`documents` is (groups, strata), and `totals` has all of each group's documents."""
    needed = np.clip(_MATCHED * totals.min(), _FEWEST_MATCHES, _PLENTY_OF_MATCHES)
    return bool(documents.min(0).sum() >= needed)


def choose_common_groups(documents: np.ndarray, is_proper: np.ndarray) -> list[int]:
    """Groups that have strata in common, and in them as many documents as can be. Empty if no two overlap enough.

    One group that lies apart would leave the others no stratum, so it is the one to go.
    """
    by_size = np.argsort(-documents.sum(1), kind="stable")
    grown = [_grow(documents, seed, is_proper) for seed in by_size[is_proper[by_size]][:_SEEDS]]
    return max(grown, key=lambda groups: _count_common(documents[groups]), default=[])


def _count_common(documents: np.ndarray) -> int:
    return int(documents[:, documents.all(0)].sum()) if len(documents) else 0


def _grow(documents: np.ndarray, seed: int, is_proper: np.ndarray) -> list[int]:
    totals = documents.sum(1)
    partners = np.array(
        [overlap_enough(documents[[seed, other]], totals[[seed, other]]) for other in range(len(totals))]
    )
    partners[seed] = False
    if not (partners & is_proper).any():
        return []
    # Once there is a comparison, a small group is shown if it lies within it, and a large one may narrow it.
    waiting = partners & is_proper
    chosen = [int(seed)]
    common = documents[:, documents[seed] > 0]
    held = common[seed]
    most = 0
    while waiting.any():
        others = np.flatnonzero(waiting)
        present = common[others] > 0
        covered = present @ held + common[others].sum(1)
        if covered.max() < _KEPT * most:
            break
        best = covered.argmax()
        most = max(most, covered[best])
        # Those that would cost no stratum all join at once.
        joining = others[present.all(1)] if present[best].all() else others[[best]]
        held = (held + common[joining].sum(0))[present[best]]
        common = common[:, present[best]]
        chosen += joining.tolist()
        waiting = totals > 0
        waiting[chosen] = False
    return sorted(chosen)


def refuse_without_overlap(groups: Cells, adjusting: Sequence[Grouping]) -> NoOverlapError:
    by = _join_names(groups.groupings)
    has_dates = any(grouping.unit for grouping in (*groups.groupings, *adjusting))
    return NoOverlapError(
        f"No two groups of {by} overlap enough in {_join_names(adjusting)} to be compared: that takes at least "
        f"{_FEWEST_MATCHES} documents of each at equal values. So the effects of these columns cannot be told apart. ",
        "Give ",
        Setting("adjust_for"),
        " fewer or coarser columns",
        Message(", or give a longer ", Setting("period")) if has_dates else "",
        ".",
    )


def describe_basis(groups: Cells, cells: Cells, used: np.ndarray) -> Iterator[str]:
    """Which documents the table rests on. `used` has the indices of its `cells`."""
    n_by = len(groups.groupings)
    adjusting = cells.groupings[n_by:]
    opening = f"The shares by {_join_names(groups.groupings)} are adjusted for {_join_names(adjusting)}"
    n_used = int(cells.documents[used].sum())
    total = int(cells.documents.sum())
    if n_used == total:
        yield f"{opening}, and rest on all {total:,} documents."
        return
    ranges = []
    for column, grouping in enumerate(adjusting, n_by):
        places = np.unique(cells.places[used, column])
        if len(places) < len(np.unique(cells.places[:, column])):
            ranges.append(f"{quoted(grouping.name)} is {_list_levels(grouping, places.tolist())}")
    where = f"where {', and '.join(ranges)}" if ranges else "at the values that the groups have in common"
    yield f"{opening}. They rest on {n_used:,} of the {total:,} documents, {where}."
    shown = set(cells.place_in(groups)[used].tolist())
    if absent := [groups.name(group) for group in np.flatnonzero(groups.documents).tolist() if group not in shown]:
        yield Caution(
            f"The table of shares leaves out {counted(len(absent), 'group')} for too little overlap with the others: "
            f"{listed(absent, _MOST_NAMED)}."
        )


def describe_uncompared(
    groups: Cells, adjusting: Sequence[Grouping], pairs: np.ndarray, fit: np.ndarray
) -> Iterator[str]:
    """`fit` tells for each of the `pairs` whether it overlaps enough."""
    if fit.all():
        return
    partnered = set(pairs[fit].ravel().tolist())
    alone = [group for group in np.unique(pairs) if group not in partnered]
    named = [f"{listed(map(groups.name, alone), _MOST_NAMED)} with any other"] if alone else []
    apart = [pair for pair in pairs[~fit].tolist() if partnered.issuperset(pair)]
    named += [
        f"{quoted(groups.name(first))} with {quoted(groups.name(second))}" for first, second in apart[:_MOST_NAMED]
    ]
    more = f"; and {counted(len(apart) - _MOST_NAMED, 'more pair')}" if len(apart) > _MOST_NAMED else ""
    yield Caution(
        f"{int((~fit).sum()):,} of the {len(pairs):,} pairs of {_join_names(groups.groupings)} overlap too little in "
        f"{_join_names(adjusting)}, and are not compared: {'; '.join(named)}{more}."
    )


def _join_names(groupings: Sequence[Grouping]) -> str:
    return " and ".join(quoted(grouping.name) for grouping in groupings)


def _list_levels(grouping: Grouping, places: list[int]) -> str:
    """Periods and numbers that follow each other are given as "1850s to 1900s"."""
    levels = grouping.levels
    if not (grouping.unit or grouping.is_numeric):
        return ("one of " if len(places) > 1 else "") + listed((levels[place].label for place in places), _MOST_NAMED)
    proper = [place for place in places if not levels[place].rest]
    runs = [[place for _, place in run] for _, run in groupby(enumerate(proper), lambda item: item[1] - item[0])]
    names = [levels[run[0]].label + (f" to {levels[run[-1]].label}" if run[1:] else "") for run in runs]
    names += [quoted(levels[place].label) for place in places if levels[place].rest]
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
