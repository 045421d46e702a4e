"""The edits that need no documents. Each gives a new model, in which the other topics are as they were."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import Sums
from puretopics.model.fitted import Fitted, Parameters
from puretopics.model.names import names
from puretopics.naming.names import compose_names, pooled
from puretopics.notices import listed, quoted
from puretopics.records import Subtopic

#: A topic's number or its name.
TopicName = int | str


def find_row(model: Fitted, topic: TopicName) -> int:
    """A name may be in any case. Digits are a number."""
    numbers = list(model.numbers)
    if isinstance(topic, str) and not (topic.strip().isascii() and topic.strip().isdigit()):
        rows = [row for row, name in enumerate(names(model)) if _plain(name) == _plain(topic)]
        if not rows:
            raise PureTopicsError(f"No topic is named {quoted(topic)}. The names are {listed(names(model))}.")
        return rows[0]
    if isinstance(topic, bool) or not isinstance(topic, Integral | str):
        raise PureTopicsError(f"Give a topic's number or its name, not {topic!r}.")
    if int(topic) not in numbers:
        gone = " any more: it was merged or dropped" if 0 <= int(topic) < model.mixture.next_number else ""
        raise PureTopicsError(f"There is no topic {topic}{gone}. The topics are {', '.join(map(str, numbers))}.")
    return numbers.index(int(topic))


def check_name(name: object) -> str:
    """The name on one line."""
    if not isinstance(name, str) or not name.strip():
        raise PureTopicsError(f"A topic's name must be some text, not {name!r}.")
    if name.strip().isdigit():
        raise PureTopicsError(f"The name {quoted(name)} would be taken for a topic's number. Add a word to it.")
    return " ".join(name.split())


def rename(model: Fitted, topic: TopicName, name: str) -> Fitted:
    row, name, model = find_row(model, topic), check_name(name), with_names(model)
    for other in model.topics:
        if other is not model.topics[row] and _plain(other.name or "") == _plain(name):
            raise PureTopicsError(f"Topic {other.number} is already named {quoted(name)}. Rename it, or merge the two.")
    return model.with_topics({row: replace(model.topics[row], name=name, named_by_owner=True)})


def merge(model: Fitted, topics: Sequence[TopicName]) -> Fitted:
    """The first keeps its number, and its name if the owner gave it one."""
    rows, model = list(dict.fromkeys(find_row(model, topic) for topic in topics)), with_names(model)
    if len(rows) < 2:
        raise PureTopicsError("Give two different topics or more to merge.")
    members, shares = [model.topics[row] for row in rows], model.weights[rows] / model.weights[rows].sum()
    merged = replace(members[0], phrases=pooled([member.phrases for member in members], shares.tolist()))
    if merged.phrases and not merged.named_by_owner:
        taken = [name for row, name in enumerate(names(model)) if row not in rows]
        merged = replace(merged, name=compose_names([merged.phrases], taken)[0])
    if any(topic.subtopics for topic in model.topics):
        parts = (_as_subtopic(model, row, float(share)) for row, share in zip(rows, shares, strict=True))
        merged = replace(merged, subtopics=tuple(parts))
    groups = [rows if row == rows[0] else [row] for row in range(len(model)) if row not in rows[1:]]
    edited = replace(
        model.with_topics({rows[0]: merged}),
        decision=model.deciding.then(tuple(member.number for member in members)),
    )
    return republished(edited, edited.mixture.merge(groups), np.array([model.weights[g].sum() for g in groups]))


def drop(model: Fitted, topic: TopicName) -> Fitted:
    """The topic goes on being scored, so that its documents get no topic and do not fall to another."""
    row, model = find_row(model, topic), with_names(model)
    if len(model) == 1:
        raise PureTopicsError("This is the model's only topic, and a model needs one.")
    others, gone = (
        np.delete(np.arange(len(model)), row),
        model.with_topics({row: replace(model.topics[row], subtopics=())}),
    )
    return replace(
        model,
        mixture=model.mixture.take(others),
        parameters=model.parameters.take(others),
        dropped=gone.mixture.take([row]).joined(model.dropped),
        decision=model.deciding,
        choice=None,
        warnings=(),
        rank=min(model.rank, len(others)),
    )


def with_names(model: Fitted) -> Fitted:
    """Fix the names that an older model derives from its words, so that no edit changes another topic's."""
    named = zip(model.topics, names(model), strict=True)
    return model.with_topics({row: replace(topic, name=name) for row, (topic, name) in enumerate(named)})


def republished(model: Fitted, mixture: Mixture[Sums], weights: np.ndarray) -> Fitted:
    """The model with these topics. Those whose sums are unchanged keep their distributions."""
    sums, likelihood = mixture.stats, model.likelihood
    prior = likelihood.prior(sums.weighted_counts.sum(0, dtype=float), model.document_frequency, len(mixture))
    distributions, evidence = likelihood.published(sums.counts, sums.sufficient(), prior)
    for row, topic in enumerate(mixture.topics):
        if (
            topic.number in model.numbers
            and sums.documents[row] == model.sums.documents[old := model.numbers.index(topic.number)]
        ):
            distributions[row] = model.parameters.distributions[old]
    rank = len(mixture) if model.rank == len(model) else min(model.rank, len(mixture))
    return replace(
        model,
        mixture=mixture,
        parameters=Parameters.of(distributions, weights, evidence),
        rank=rank,
        choice=None,
        warnings=(),
    )


def _as_subtopic(model: Fitted, row: int, share: float) -> Subtopic:
    topic, counts = model.topics[row], model.sums.weighted_counts[row]
    columns = np.flatnonzero(counts)
    vector = () if model.sums.vectors is None else tuple(model.sums.vectors[row].round(3).tolist())
    return Subtopic(
        topic.name or "", share, columns, counts[columns], float(model.sums.documents[row]), topic.subtopics, vector
    )


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())
