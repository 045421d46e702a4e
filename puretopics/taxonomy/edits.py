"""The edits that need no documents. Each gives a new model, in which the other topics are as they were."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np

from puretopics.advice import Action, Caution, Message
from puretopics.errors import PureTopicsError
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import Sums
from puretopics.model.fitted import Fitted, Parameters
from puretopics.naming.namer import describe_union
from puretopics.notices import Notify, listed, log_notice, quoted
from puretopics.records import Group, Subtopic, Topic
from puretopics.taxonomy.groups import list_groups, regroup
from puretopics.taxonomy.tree import SUBTOPICS, depth

#: A topic's number or its name.
TopicName = int | str
#: What a person writes for a row that is to have no topic.
NO_TOPIC_NAME = "(no topic)"


def find_row(model: Fitted, topic: TopicName) -> int:
    """A name may be in any case. Digits are a number."""
    row = look_up(model, topic)
    if row is None:
        raise PureTopicsError(f"No topic is named {quoted(topic)}. The names are {listed(model.names)}.")
    return row


def look_up(model: Fitted, topic: TopicName) -> int | None:
    """As `find_row`, but None for a name that no topic has."""
    is_name = isinstance(topic, str) and not (topic.strip().isascii() and topic.strip().isdigit())
    if is_name:
        names = list(map(plain_name, model.names))
        return names.index(plain_name(str(topic))) if plain_name(str(topic)) in names else None
    if isinstance(topic, bool) or not isinstance(topic, Integral | str):
        raise PureTopicsError(f"Give a topic's number or its name, not {topic!r}.")
    if int(topic) not in model.numbers:
        gone = " any more: it was merged or dropped" if 0 <= int(topic) < model.mixture.next_number else ""
        raise PureTopicsError(f"There is no topic {topic}{gone}. The topics are {', '.join(map(str, model.numbers))}.")
    return model.numbers.index(int(topic))


def check_name(name: object) -> str:
    """The name on one line."""
    if not isinstance(name, str) or not name.strip():
        raise PureTopicsError(f"A topic's name must be some text, not {name!r}.")
    if name.strip().isdigit():
        raise PureTopicsError(f"The name {quoted(name)} would be taken for a topic's number. Add a word to it.")
    return " ".join(name.split())


def find_group(model: Fitted, topic: TopicName) -> Group | None:
    """The group with this letter or name, unless a topic has that name."""
    if not isinstance(topic, str) or look_up(model, topic) is not None:
        return None
    groups = list_groups(model)
    by_name = {plain_name(group.name): group for group in groups if group.name}
    return (by_name | {plain_name(group.letter): group for group in groups}).get(plain_name(topic))


def rename_group(model: Fitted, group: Group, name: str) -> Fitted:
    name = check_name(name)
    groups = list_groups(model)
    for other in groups:
        if other != group and plain_name(other.name or "") == plain_name(name):
            raise PureTopicsError(f"Group {other.letter} is already named {quoted(name)}. Choose another name.")
    renamed = replace(group, name=name, named_by_user=True)
    return replace(model, groups=tuple(renamed if other == group else other for other in groups))


def rename(model: Fitted, topic: TopicName, name: str) -> Fitted:
    row = find_row(model, topic)
    name = check_name(name)
    for other in model.topics:
        if other is not model.topics[row] and plain_name(other.name or "") == plain_name(name):
            raise PureTopicsError(f"Topic {other.number} is already named {quoted(name)}. Rename it, or merge the two.")
    return model.with_topics({row: replace(model.topics[row], name=name, named_by_user=True)})


def merge(model: Fitted, topics: Sequence[TopicName], notify: Notify = log_notice) -> Fitted:
    """The merged topic has the first one's number, and the first of the names that the user gave."""
    rows = list(dict.fromkeys(find_row(model, topic) for topic in topics))
    if len(rows) < 2:
        raise PureTopicsError("Give two different topics or more to merge.")
    numbers = tuple(model.numbers[row] for row in rows)
    groups = [rows if row == rows[0] else [row] for row in range(len(model)) if row not in rows[1:]]
    union = _unite(model, rows, notify)
    mixture = model.with_topics({rows[0]: union}).mixture.merge(groups)
    weights = np.array([model.weights[group].sum() for group in groups])
    successors = dict.fromkeys(numbers, numbers[0])
    merged = replace(
        republish(model, mixture, weights),
        decision=model.deciding.then(numbers),
        mentions=model.mentions and model.mentions.renumber(successors),
        corrections=model.corrections.renumber(successors),
    )
    # The union is in the group of its first topic. But a subject and a remainder do not take each other's group.
    host = min(rows, key=lambda row: model.topics[row].is_remainder != union.is_remainder)
    return regroup(merged, {model.numbers[row]: numbers[:1] if row == host else () for row in rows})


def _unite(model: Fitted, rows: list[int], notify: Notify) -> Topic:
    """The record of the topic that these become."""
    members = [model.topics[row] for row in rows]
    shares = (model.weights[rows] / model.weights[rows].sum()).tolist()
    union = replace(
        describe_union(model, rows),
        anchors=tuple({column: weight for member in members for column, weight in member.anchors}.items()),
    )
    users_names = [member.name for member in members if member.named_by_user]
    if users_names:
        union = replace(union, name=users_names[0], named_by_user=True)
    if len(users_names) > 1:
        notify(Caution(f"The merged topic is named {quoted(union.name)}, and no longer {listed(users_names[1:])}."))
    if union.is_remainder or not depth(model):
        return replace(union, subtopics=())
    parts = [as_subtopic(model, row, share) for row, share in zip(rows, shares, strict=True)]
    # A tree that was saved with more levels may gain another, as it always could.
    if depth(model) == SUBTOPICS and any(part.parts for part in parts):
        parts = [replace(part, parts=()) for part in parts]
        notify(Message("The merged topics are now subtopics, and lose their own. For new ones, use: ", Action("grow")))
    return replace(union, subtopics=tuple(parts))


def drop(model: Fitted, topic: TopicName) -> Fitted:
    """The topic goes on being scored, so that its documents get no topic and do not fall to another."""
    row = find_row(model, topic)
    if len(model) == 1:
        raise PureTopicsError("This is the model's only topic, and a model needs one.")
    others = np.delete(np.arange(len(model)), row)
    gone = model.with_topics({row: replace(model.topics[row], subtopics=())}).mixture.take([row])
    rest = replace(
        model,
        mixture=model.mixture.take(others),
        parameters=model.parameters.take(others),
        dropped=gone.joined(model.dropped),
        decision=model.deciding,
        choice=None,
        warnings=(),
        rank=min(model.rank, len(others)),
    )
    return regroup(rest, {model.numbers[row]: ()})


def republish(model: Fitted, mixture: Mixture[Sums], weights: np.ndarray) -> Fitted:
    """The model with these topics. Those whose sums are unchanged keep their distributions."""
    sums = mixture.stats
    prior = model.make_prior(sums.weighted_counts.sum(0, dtype=float), len(mixture))
    distributions, evidence = model.likelihood.published(sums.counts, sums.sufficient(), prior)
    old_rows = {number: row for row, number in enumerate(model.numbers)}
    for row, topic in enumerate(mixture.topics):
        old_row = old_rows.get(topic.number)
        if old_row is not None and sums.documents[row] == model.sums.documents[old_row]:
            distributions[row] = model.parameters.distributions[old_row]
    was_independent = model.rank == len(model)
    return replace(
        model,
        mixture=mixture,
        parameters=Parameters.of(distributions, weights, evidence),
        rank=len(mixture) if was_independent else min(model.rank, len(mixture)),
        choice=None,
        warnings=(),
    )


def as_subtopic(model: Fitted, row: int, share: float) -> Subtopic:
    counts = model.relieved_counts[row]
    columns = np.flatnonzero(counts)
    return Subtopic(
        name=model.names[row],
        share=share,
        columns=columns,
        counts=counts[columns],
        documents=float(model.sums.originals[row]),
        parts=model.topics[row].subtopics,
        vector=Subtopic.round_vector(model.sums.vectors, row),
        named_by_user=model.topics[row].named_by_user,
    )


def plain_name(name: str) -> str:
    """What two names have in common if they are taken to be one."""
    return " ".join(name.casefold().split())
