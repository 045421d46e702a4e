"""Notice groups that hardly overlap in time, since a difference between those may be one between their eras."""

from collections import Counter
from itertools import islice
from typing import NamedTuple

import numpy as np

from puretopics.advice import Caution, Setting
from puretopics.documents.documents import Documents
from puretopics.ingest.read.dates import read_dates
from puretopics.notices import quoted
from puretopics.shares.cells import Cells
from puretopics.shares.membership import Membership

#: Two groups lie apart if some stretch of time holds this much more of the one than of the other.
_APART = 0.7
#: That gap times the root of their effective size, which is Kuiper's statistic, seldom passes this by chance.
_BY_CHANCE = 1.8
_MOST_NAMED = 2
_MOST_COLUMNS = 3
#: A column is judged by so many of its cells, and by so many characters of each.
_SAMPLE = 200
_LONGEST_DATE = 60


class Eras(NamedTuple):
    #: The pairs of groups that hardly overlap, by their labels; and the warning about them.
    apart: frozenset[frozenset[str]] = frozenset()
    notes: tuple[str, ...] = ()
    #: The column of dates.
    column: str | None = None


def find_date_columns(documents: Documents) -> list[str]:
    """Those that hold dates or years in the first documents."""
    found: list[str] = []
    for batch in islice(documents.read_cells(), 1):
        for name, cells in batch.metadata.items():
            sample = Counter(cell[:_LONGEST_DATE].strip() for cell in cells[:: 1 + len(cells) // _SAMPLE])
            if read_dates(sample).days:
                found.append(name)
    return found[:_MOST_COLUMNS]


def find_eras(membership: Membership, column: int, groups: Cells) -> Eras:
    """For the groups of one column, by the column of dates in which the most pairs lie apart."""
    pairs = groups.pairs()
    if groups.groupings[0].unit or not len(pairs):
        return Eras()
    found = [_compare_times(membership, column, groups, pairs, dates) for dates in membership.dated]
    return max(found, key=lambda eras: len(eras.apart), default=Eras())


def _compare_times(membership: Membership, column: int, groups: Cells, pairs: np.ndarray, dates: int) -> Eras:
    grouping = membership.groupings[dates]
    periods = [place for place, level in enumerate(grouping.levels) if level.position is not None]
    if not periods:
        return Eras()
    documents = np.zeros((len(groups.groupings[0].levels), len(grouping.levels)))
    for members in membership.blocks:
        places = tuple(membership.places[own][members.values[members.first, own]] for own in (column, dates))
        np.add.at(documents, places, 1)
    documents = documents[groups.places[:, 0]][:, periods]
    sizes = documents.sum(1)
    passed = documents.cumsum(1) / np.maximum(sizes, 1)[:, None]
    first, second = pairs.T
    gaps = np.ptp(passed[first] - passed[second], axis=1)
    effective = sizes[first] * sizes[second] / np.maximum(sizes[first] + sizes[second], 1)
    is_apart = (gaps >= _APART) & (gaps * np.sqrt(effective) >= _BY_CHANCE)
    apart = pairs[is_apart][np.argsort(-effective[is_apart], kind="stable")]
    if not len(apart):
        return Eras()

    def describe(group: int) -> str:
        start, end = (grouping.levels[periods[at]].label for at in np.searchsorted(passed[group], [0.025, 0.975]))
        return f"{quoted(groups.name(group))} ({start if start == end else f'{start} to {end}'})"

    examples = "; ".join(f"{describe(one)} and {describe(other)}" for one, other in apart[:_MOST_NAMED])
    by = quoted(groups.groupings[0].name)
    subject = f"{len(apart):,} of the {len(pairs):,} pairs of groups" if len(pairs) > 1 else "The two groups"
    link = ", such as" if len(apart) > _MOST_NAMED else ":"
    note = Caution(
        f"{subject} of {by} hardly overlap in {quoted(grouping.name)}{link} "
        f"{examples}. Their differences may be those of their times. To compare groups at the same time, give ",
        Setting("adjust_for", grouping.name),
        ".",
    )
    return Eras(frozenset(frozenset(map(groups.name, pair)) for pair in apart), (note,), grouping.name)
