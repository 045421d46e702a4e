"""The model file's records of topics, subtopics and groups."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from puretopics.model.file.checked import finite, listed, non_negative, optional, positive, require, typed, whole
from puretopics.records import Anchors, CoinProblem, Group, Scored, Subtopic, Topic


def pack(topic: Topic) -> dict[str, Any]:
    return {
        "number": topic.number,
        "name": topic.name,
        "parent": topic.parent,
        "named_by_user": topic.named_by_user,
        "phrases": topic.phrases,
        "anchors": topic.anchors,
        "subtopics": list(map(_pack_subtopic, topic.subtopics)),
        "description": topic.description,
        "is_remainder": topic.is_remainder,
        "headings": topic.headings,
    }


def _pack_subtopic(part: Subtopic) -> dict[str, Any]:
    return {
        "name": part.name,
        "share": part.share,
        "documents": part.documents,
        "words": len(part.columns),
        "vector": part.vector,
        "parts": list(map(_pack_subtopic, part.parts)),
        "named_by_user": part.named_by_user,
    }


def pack_arrays(topics: Sequence[Topic]) -> dict[str, np.ndarray]:
    """Each subtopic's entries, then those of its parts."""
    parts = [part for topic in topics for part in _walk(topic.subtopics)]
    return {
        "subtopic_columns": np.concatenate([np.empty(0), *(part.columns for part in parts)]),
        "subtopic_counts": np.concatenate([np.empty(0), *(part.counts for part in parts)]),
    }


def _walk(parts: Sequence[Subtopic]) -> Iterator[Subtopic]:
    for part in parts:
        yield part
        yield from _walk(part.parts)


def count_entries(records: Any) -> int:
    """The words of all the topics' subtopics."""
    level = [part for record in typed(records, list) for part in typed(record["subtopics"], list)]
    entries = 0
    while level:
        entries += sum(whole(part["words"]) for part in level)
        level = [inner for part in level for inner in typed(part["parts"], list)]
    return entries


def unpack(header: dict[str, Any], arrays: dict[str, np.ndarray], n_words: int, width: int) -> tuple[Topic, ...]:
    columns = arrays["subtopic_columns"]
    counts = arrays["subtopic_counts"]
    require(columns.max(initial=0) < n_words and counts.min(initial=1) > 0, "its subtopics are wrong")
    taken = 0

    def unpack_subtopic(record: Any) -> Subtopic:
        nonlocal taken
        span = slice(taken, taken + record["words"])
        taken = span.stop
        vector = tuple(map(finite, typed(record["vector"], list)))
        require(len(vector) in (0, width), "a subtopic's vector is wrong")
        return Subtopic(
            name=typed(record["name"], str),
            share=positive(record["share"]),
            columns=columns[span],
            counts=counts[span],
            documents=non_negative(record["documents"]),
            parts=tuple(map(unpack_subtopic, record["parts"])),
            vector=vector,
            named_by_user=typed(record.get("named_by_user", False), bool),
        )

    return tuple(
        Topic(
            number=whole(record["number"]),
            coins=_unpack_coins(**coins),
            name=optional(record["name"], str),
            parent=optional(record["parent"], int),
            named_by_user=typed(record["named_by_user"], bool),
            phrases=_unpack_scored(record["phrases"]),
            subtopics=tuple(map(unpack_subtopic, record["subtopics"])),
            anchors=unpack_anchors(record["anchors"], n_words),
            description=optional(record.get("description"), str),
            is_remainder=typed(record.get("is_remainder", False), bool),
            headings=None if record.get("headings") is None else _unpack_scored(record["headings"]),
        )
        for record, coins in zip(header["topics"], header["coins"], strict=True)
    )


def _unpack_scored(records: Any) -> Scored:
    return tuple((typed(text, str), finite(score)) for text, score in records)


def unpack_anchors(records: Any, n_words: int) -> Anchors:
    return tuple((whole(column, most=n_words - 1), positive(weight)) for column, weight in records)


def _unpack_coins(biases: Any, weights: Any, chosen: Any) -> CoinProblem:
    require(whole(chosen) < len(biases) == len(weights), "a coin problem is wrong")
    return CoinProblem(listed(biases, float), listed(weights, float), chosen)


def _unpack_group(record: Any) -> Group:
    return Group(
        letter=typed(record["letter"], str),
        topics=listed(record["topics"], int),
        name=optional(record["name"], str),
        named_by_user=typed(record.get("named_by_user", False), bool),
    )


def unpack_groups(records: Any, topics: Sequence[Topic]) -> tuple[Group, ...]:
    groups = tuple(map(_unpack_group, typed(records, list)))
    if groups:
        members = sorted(number for group in groups for number in group.topics)
        require(members == sorted(topic.number for topic in topics), "its groups do not hold each topic once")
        require(all(group.topics and group.letter.isalpha() for group in groups), "a group is wrong")
        require(len({group.letter for group in groups}) == len(groups), "two groups have one letter")
    return groups
