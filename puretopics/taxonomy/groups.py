"""The few groups above a model's topics. They are found once, and then follow the edits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from string import ascii_uppercase

import numpy as np

from puretopics.mixture.stats import SufficientStats
from puretopics.model.fitted import Fitted
from puretopics.naming.namer import name_unions
from puretopics.records import Group

#: With fewer topics, each is a group of its own.
_FEWEST_GROUPED = 4
#: How much the smallest groups are hurried along: now, and in a file from before format 3.
_SIZE_POWER = 0.75
_OLDER_SIZE_POWER = 0.5


def group_topics(model: Fitted) -> Fitted:
    """With new groups, lettered by falling weight. A remainder is a group by itself, and comes last."""
    is_remainder = np.array([topic.is_remainder for topic in model.topics])
    groups = _heaviest_first(model, _find_groups(model, np.flatnonzero(~is_remainder)))
    return _with_lettered_groups(model, [*groups, *np.flatnonzero(is_remainder)[:, None]])


def group_new_topics(model: Fitted, rows: Sequence[int]) -> Fitted:
    """The other topics' groups stay. Each of these topics joins that of the topic whose words are most like its own."""
    from puretopics.mixture.similarity import similarities

    likeness = similarities(model.sums.counts, model.frequency)[0]
    hosts = [row for row in range(len(model)) if row not in rows]
    successors = {model.numbers[host]: [model.numbers[host]] for host in hosts}
    for row in rows:
        ranks = [(not model.topics[host].is_remainder, likeness[row, host]) for host in hosts]
        successors[model.numbers[hosts[ranks.index(max(ranks))]]].append(model.numbers[row])
    return regroup(model, successors)


def group_apart(model: Fitted, groups: Sequence[Group]) -> Fitted:
    """With these groups, and one more for each topic that they lack."""
    return replace(model, groups=(*groups, *_make_lone_groups(model.numbers, groups, groups)))


def list_groups(model: Fitted) -> tuple[Group, ...]:
    """A file from before format 3 stores none. It gets the groups that it always had, by the rule of its time."""
    if model.groups:
        return model.groups
    groups = list(np.arange(len(model))[:, None])
    if len(model) >= _FEWEST_GROUPED:
        groups = _cut_linkage(model, model.sums.sufficient(), _OLDER_SIZE_POWER)
    return _with_lettered_groups(model, _heaviest_first(model, groups)).groups


def regroup(model: Fitted, successors: Mapping[int, Sequence[int]]) -> Fitted:
    """After an edit, in which some topics gave way to these others, or to none.

    A group keeps its letter, and its name too unless it loses a topic and the name is ours. A remainder leaves for a
    group of its own.
    """
    remainders = [topic.number for topic in model.topics if topic.is_remainder]
    groups = []
    for group in model.groups:
        topics = tuple(number for old in group.topics for number in successors.get(old, [old]))
        if len(topics) > 1:
            topics = tuple(number for number in topics if number not in remainders)
        keeps_name = group.named_by_user or set(group.topics) <= set(topics)
        if topics:
            groups.append(replace(group, topics=topics, name=group.name if keeps_name else None))
    if model.groups:
        groups += _make_lone_groups(remainders, groups, model.groups)
    return _with_named_groups(model, groups)


def _make_lone_groups(numbers: Sequence[int], groups: Sequence[Group], earlier: Sequence[Group]) -> list[Group]:
    """One for each of these topics that the `groups` lack, under a letter that no `earlier` group has."""
    placed = {number for group in groups for number in group.topics}
    used = {group.letter for group in earlier}
    free = (letter for letter in _make_letters() if letter not in used)
    return [Group(next(free), (number,)) for number in numbers if number not in placed]


def _make_letters() -> Iterator[str]:
    return ("".join(letters) for size in (1, 2) for letters in product(ascii_uppercase, repeat=size))


def _with_lettered_groups(model: Fitted, groups: list[np.ndarray]) -> Fitted:
    letters = _make_letters()
    numbers = np.array(model.numbers)
    return _with_named_groups(model, [Group(next(letters), tuple(numbers[rows].tolist())) for rows in groups])


def _with_named_groups(model: Fitted, groups: list[Group]) -> Fitted:
    nameless = [group for group in groups if group.name is None and len(group.topics) > 1]
    names = {}
    if nameless:
        taken = [*model.names, *(group.name for group in groups if group.name)]
        unions = [[model.numbers.index(number) for number in group.topics] for group in nameless]
        names = dict(zip(nameless, name_unions(model, unions, taken), strict=True))
    return replace(model, groups=tuple(replace(group, name=names.get(group, group.name)) for group in groups))


def _find_groups(model: Fitted, rows: np.ndarray) -> list[np.ndarray]:
    if len(rows) < _FEWEST_GROUPED:
        return list(rows[:, None])
    stats = model.sums.sufficient().take(rows)
    # A group's size counts its topics as much as its documents. By documents alone, dozens of small topics end in
    # one group, and a large topic in none.
    evened = replace(stats, documents=(stats.documents + stats.documents.mean()) / 2)
    return [rows[group] for group in _cut_linkage(model, evened, _SIZE_POWER)]


def _cut_linkage(model: Fitted, stats: SufficientStats, size_power: float) -> list[np.ndarray]:
    """About √k groups of these k topics, cut where the cost of merging jumps most."""
    from puretopics.mixture.merge import find_linkage

    k = len(stats.documents)
    prior = model.make_prior(stats.counts.sum(0), k)
    joins = find_linkage(stats, model.likelihood, prior, 1, size_power)
    costs = np.log([cost for _, _, cost in reversed(joins.steps)])
    sizes = range(max(round(0.9 * k**0.5), 2), min(round(1.5 * k**0.5), k - 1) + 1)
    return joins.members(max(sizes, key=lambda size: costs[size - 2] - costs[size - 1]))


def _heaviest_first(model: Fitted, groups: list[np.ndarray]) -> list[np.ndarray]:
    """The groups of rows, and the rows in each."""
    groups = [group[np.argsort(-model.weights[group], kind="stable")] for group in groups]
    return sorted(groups, key=lambda group: -model.weights[group].sum())
