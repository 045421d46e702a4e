"""The model file's record of edits: the fitted topics, and then each split and merge."""

from collections import Counter
from typing import Any

import numpy as np

from puretopics.mixture.stats import SufficientStats
from puretopics.model.decision import Decision, Edit, Rivals
from puretopics.model.file.checked import listed, non_negative, positive, require, typed
from puretopics.model.file.topics import unpack_anchors


def pack(decision: Decision | None) -> list[dict[str, Any]]:
    return [] if decision is None else [_pack_step(step) for step in (decision.fitted, *decision.edits)]


def _pack_step(step: Edit) -> dict[str, Any]:
    if not isinstance(step, Rivals):
        return {"merged": step}
    record: dict[str, Any] = {"numbers": step.numbers, "weights": step.weights.tolist()}
    if step.held is not None:
        record |= {"documents": step.held.documents.tolist(), "anchors": step.anchors}
    return record


def pack_arrays(decision: Decision | None, n_words: int, width: int) -> dict[str, np.ndarray]:
    """Topics that were split without vectors get zeros for them."""
    steps = [] if decision is None else decision.rivals
    vectors = [np.zeros((len(step.numbers), width)) if step.vectors is None else step.vectors for step in steps]
    counts = [step.held.counts for step in steps if step.held is not None]
    return {
        "decision_evidence": np.hstack([np.empty((n_words, 0), np.float32), *(step.evidence for step in steps)]),
        "decision_vectors": np.vstack([np.empty((0, width)), *vectors]),
        "decision_counts": np.vstack([np.empty((0, n_words), np.float32), *counts]),
    }


def count_rivals(records: Any) -> dict[str, int]:
    """The topics of all the steps, and of those steps that have sums."""
    steps = [record for record in typed(records, list) if "numbers" in record]
    return {
        "rivals": sum(len(listed(step["numbers"], int)) for step in steps),
        "held": sum(len(step["numbers"]) for step in steps if "documents" in step),
    }


def unpack(header: dict[str, Any], arrays: dict[str, np.ndarray], numbers: set[int]) -> Decision | None:
    """`numbers` are those of the topics that it must end with."""
    records = header["decision"]
    if not records:
        return None
    steps: list[Edit] = []
    taken: Counter[str] = Counter()
    for record in records:
        steps.append(_unpack_rivals(record, taken, arrays) if "numbers" in record else listed(record["merged"], int))
        taken.update(count_rivals([record]))
    decision = Decision(typed(steps[0], Rivals), tuple(steps[1:]), typed(header["reshares_passages"], bool))
    outcome = decision.replay(lambda rivals: np.zeros((1, len(rivals.numbers))))
    require(set(outcome) == numbers, "its edits are wrong")
    return decision


def _unpack_rivals(record: Any, before: Counter[str], arrays: dict[str, np.ndarray]) -> Rivals:
    """`before` is how many rows of the arrays belong to earlier steps."""
    numbers = tuple(record["numbers"])
    weights = np.array([positive(weight) for weight in record["weights"]])
    require(len(weights) == len(set(numbers)) == len(numbers) > 0, "an edit is wrong")
    rows = slice(before["rivals"], before["rivals"] + len(numbers))
    evidence = np.ascontiguousarray(arrays["decision_evidence"][:, rows])
    vectors = arrays["decision_vectors"][rows] if arrays["decision_vectors"].size else None
    if "documents" not in record:
        return Rivals(numbers, weights, evidence, vectors)
    documents = np.array([non_negative(count) for count in record["documents"]])
    anchors = tuple(unpack_anchors(own, len(evidence)) for own in record["anchors"])
    require(len(documents) == len(anchors) == len(numbers), "an edit's sums are wrong")
    counts = arrays["decision_counts"][before["held"] : before["held"] + len(numbers)]
    return Rivals(numbers, weights, evidence, vectors, SufficientStats(counts, documents), anchors)
