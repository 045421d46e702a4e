"""The model file's records of topics, subtopics and edits, as JSON and a few long arrays."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from puretopics.model.checked import listed, optional, positive, require, typed
from puretopics.model.decision import Decision, Edit, Rivals
from puretopics.records import CoinProblem, Subtopic, Topic


def topic_json(topic: Topic) -> dict[str, Any]:
    plain = {
        name: getattr(topic, name) for name in ("number", "name", "parent", "named_by_owner", "phrases", "anchors")
    }
    return plain | {"subtopics": list(map(_subtopic_json, topic.subtopics))}


def _subtopic_json(part: Subtopic) -> dict[str, Any]:
    plain = {"name": part.name, "share": part.share, "documents": part.documents, "words": len(part.columns)}
    return plain | {"vector": part.vector, "parts": list(map(_subtopic_json, part.parts))}


def subtopic_arrays(topics: Sequence[Topic]) -> dict[str, np.ndarray]:
    """Each subtopic's entries, then those of its parts."""

    def walk(parts: Sequence[Subtopic]) -> Iterator[Subtopic]:
        for part in parts:
            yield part
            yield from walk(part.parts)

    parts = [part for topic in topics for part in walk(topic.subtopics)]
    return {
        f"subtopic_{name}": np.concatenate([np.empty(0), *(getattr(part, name) for part in parts)])
        for name in ("columns", "counts")
    }


def subtopic_entries(records: Any, key: str = "subtopics") -> int:
    parts = [part for record in typed(records, list) for part in typed(record[key], list)]
    return sum(typed(part["words"], int) for part in parts) + (subtopic_entries(parts, "parts") if parts else 0)


def read_topics(
    records: Any, coins: Sequence[CoinProblem], columns: np.ndarray, counts: np.ndarray, words: int, width: int
) -> tuple[Topic, ...]:
    require(columns.max(initial=0) < words and counts.min(initial=1) > 0, "its subtopics are wrong")
    first = 0

    def subtopic(record: Any) -> Subtopic:
        nonlocal first
        span = slice(first, first := first + int(positive(record["words"])))
        name, share, documents = typed(record["name"], str), positive(record["share"]), positive(record["documents"])
        parts, vector = tuple(map(subtopic, record["parts"])), listed(record["vector"], float)
        require(len(vector) in (0, width), "a subtopic's vector is wrong")
        return Subtopic(name, share, columns[span], counts[span], documents, parts, vector)

    def topic(record: Any, problem: CoinProblem) -> Topic:
        anchors = tuple((typed(column, int), positive(weight)) for column, weight in record["anchors"])
        require(all(0 <= column < words for column, _ in anchors), "its keywords are wrong")
        return Topic(
            typed(record["number"], int),
            problem,
            optional(record["name"], str),
            optional(record["parent"], int),
            typed(record["named_by_owner"], bool),
            tuple((typed(text, str), typed(score, float)) for text, score in record["phrases"]),
            tuple(map(subtopic, record["subtopics"])),
            anchors,
        )

    return tuple(topic(record, problem) for record, problem in zip(records, coins, strict=True))


def decision_json(decision: Decision | None) -> list[dict[str, Any]]:
    """The fitted topics, and then the edits; nothing if there is no decision."""
    return [
        {"numbers": step.numbers, "weights": step.weights.tolist()} if isinstance(step, Rivals) else {"merged": step}
        for step in _steps(decision)
    ]


def decision_evidence(decision: Decision | None, words: int) -> np.ndarray:
    return np.hstack(
        [np.empty((words, 0), np.float32), *(s.evidence for s in _steps(decision) if isinstance(s, Rivals))]
    )


def decision_vectors(decision: Decision | None, width: int) -> np.ndarray:
    """Zeros for topics that were split without vectors."""
    rivals = [step for step in _steps(decision) if isinstance(step, Rivals)]
    tables = (np.zeros((len(step.numbers), width)) if step.vectors is None else step.vectors for step in rivals)
    return np.vstack([np.empty((0, width)), *tables])


def decision_columns(records: Any) -> int:
    return sum(len(listed(record["numbers"], int)) for record in typed(records, list) if "numbers" in record)


def read_decision(records: Any, evidence: np.ndarray, vectors: np.ndarray, numbers: set[int]) -> Decision | None:
    """`numbers` are those of the topics that it must end with."""
    steps: list[Edit] = []
    first = 0
    for record in records:
        if "numbers" in record:
            span = slice(first, first := first + len(record["numbers"]))
            weights = np.array([positive(weight) for weight in record["weights"]])
            require(len(weights) == len(record["numbers"]) > 0, "an edit is wrong")
            steps.append(
                Rivals(
                    tuple(record["numbers"]),
                    weights,
                    np.ascontiguousarray(evidence[:, span]),
                    vectors[span] if vectors.size else None,
                )
            )
        else:
            steps.append(listed(record["merged"], int))
    if not steps:
        return None
    decision = Decision(typed(steps[0], Rivals), tuple(steps[1:]))
    require(set(decision.scores(lambda rivals: np.zeros((1, len(rivals.numbers))))) == numbers, "its edits are wrong")
    return decision


def _steps(decision: Decision | None) -> tuple[Edit, ...]:
    return () if decision is None else (decision.fitted, *decision.edits)
