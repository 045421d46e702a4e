"""The few groups above a model's topics. They are found once, and then follow the edits."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from string import ascii_uppercase

import numpy as np

from puretopics.model.fitted import Fitted
from puretopics.naming.namer import name_unions
from puretopics.records import Group

#: With fewer topics, each is a group of its own.
_FEWEST_GROUPED = 4
_SIZE_POWER = 0.5


def group_topics(model: Fitted) -> Fitted:
    """With new groups, lettered by falling weight."""
    letters = ("".join(letters) for size in (1, 2) for letters in product(ascii_uppercase, repeat=size))
    numbers = np.array(model.numbers)
    groups = [Group(next(letters), tuple(numbers[rows].tolist())) for rows in _find_groups(model)]
    return _with_named_groups(model, groups)


def regroup(model: Fitted, successors: Mapping[int, Sequence[int]]) -> Fitted:
    """After an edit, in which some topics gave way to these others, or to none.

    A group keeps its letter, and its name too unless it loses a topic.
    """
    groups = []
    for group in model.groups:
        topics = tuple(number for old in group.topics for number in successors.get(old, [old]))
        is_intact = set(group.topics) <= set(topics)
        if topics:
            groups.append(Group(group.letter, topics, group.name if is_intact else None))
    return _with_named_groups(model, groups)


def _with_named_groups(model: Fitted, groups: list[Group]) -> Fitted:
    nameless = [group for group in groups if group.name is None and len(group.topics) > 1]
    names = {}
    if nameless:
        taken = [*model.names, *(group.name for group in groups if group.name)]
        unions = [[model.numbers.index(number) for number in group.topics] for group in nameless]
        names = dict(zip(nameless, name_unions(model, unions, taken), strict=True))
    return replace(model, groups=tuple(replace(group, name=names.get(group, group.name)) for group in groups))


def _find_groups(model: Fitted) -> list[np.ndarray]:
    """About √k groups of rows, cut where the cost of merging jumps most. The heaviest come first, and first in each."""
    from puretopics.mixture.merge import find_linkage

    k = len(model)
    groups = [np.array([row]) for row in range(k)]
    if k >= _FEWEST_GROUPED:
        stats = model.sums.sufficient()
        prior = model.likelihood.prior(stats.counts.sum(0), model.document_frequency, k)
        joins = find_linkage(stats, model.likelihood, prior, 1, _SIZE_POWER)
        costs = np.log([cost for _, _, cost in reversed(joins.steps)])
        sizes = range(max(round(0.9 * k**0.5), 2), min(round(1.5 * k**0.5), k - 1) + 1)
        groups = joins.members(max(sizes, key=lambda size: costs[size - 2] - costs[size - 1]))
    groups = [group[np.argsort(-model.weights[group], kind="stable")] for group in groups]
    return sorted(groups, key=lambda group: -model.weights[group].sum())
