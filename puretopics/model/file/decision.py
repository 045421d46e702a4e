"""The model file's record of edits: the fitted topics, and then each split, merge, lesson and set of newcomers."""

from collections import Counter
from typing import Any

import numpy as np

from puretopics.mixture.stats import SufficientStats
from puretopics.model.decision import ByWeight, Decision, Edit, Lesson, Newcomers, Rivals
from puretopics.model.file.checked import finite, listed, non_negative, positive, require, typed, whole
from puretopics.model.file.corrections import pack_hashes, unpack_hashes
from puretopics.model.file.topics import unpack_anchors


def pack(decision: Decision | None, n_words: int) -> list[dict[str, Any]]:
    return [] if decision is None else [_pack_step(step, n_words) for step in (decision.fitted, *decision.edits)]


def _pack_step(step: Edit, n_words: int) -> dict[str, Any]:
    if isinstance(step, tuple):
        return {"merged": step}
    if isinstance(step, Newcomers):
        return _pack_step(step.rivals, n_words) | {"newcomers": step.count}
    record: dict[str, Any] = {"numbers": step.numbers}
    if len(step.evidence) < n_words:
        record["words"] = len(step.evidence)
    if isinstance(step, Lesson):
        return record | {
            "translation": step.translation.tolist(),
            "say": step.say,
            "bias": step.bias.tolist(),
            "texts": pack_hashes(step.texts),
            "replaced": sorted(step.replaced),
        }
    record["weights"] = step.weights.tolist()
    if step.held is not None:
        record |= {"documents": step.held.documents.tolist(), "anchors": step.anchors}
    return record


def pack_arrays(decision: Decision | None, n_words: int, width: int, n_strata: int) -> dict[str, np.ndarray]:
    """A step gets zeros for the vectors that it lacks, and for the words that came after it."""
    edits = [] if decision is None else [decision.fitted, *decision.edits]
    steps = [edit.rivals if isinstance(edit, Newcomers) else edit for edit in edits if not isinstance(edit, tuple)]
    evidence = [np.pad(step.evidence, [(0, n_words - len(step.evidence)), (0, 0)]) for step in steps]
    vectors = [np.zeros((len(step.numbers), width)) if step.vectors is None else step.vectors for step in steps]
    held = [step.held for step in steps if isinstance(step, Rivals) and step.held is not None]
    counts = [np.pad(sums.counts, [(0, 0), (0, n_words - sums.counts.shape[1])]) for sums in held]
    tokens = [
        np.zeros((len(sums.counts), n_strata)) if sums.stratum_tokens is None else sums.stratum_tokens for sums in held
    ]
    return {
        "decision_evidence": np.hstack([np.empty((n_words, 0), np.float32), *evidence]),
        "decision_vectors": np.vstack([np.empty((0, width)), *vectors]),
        "decision_counts": np.vstack([np.empty((0, n_words), np.float32), *counts]),
        "decision_stratum_tokens": np.vstack([np.empty((0, n_strata)), *tokens]),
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
        steps.append(_unpack_step(record, taken, arrays) if "numbers" in record else listed(record["merged"], int))
        taken.update(count_rivals([record]))
    decision = Decision(typed(steps[0], Rivals), tuple(steps[1:]), typed(header["reshares_passages"], bool))
    require(set(decision.replay(ByWeight())) == numbers, "its edits are wrong")
    return decision


def _unpack_step(record: Any, before: Counter[str], arrays: dict[str, np.ndarray]) -> Edit:
    """`before` is how many rows of the arrays belong to earlier steps."""
    numbers = tuple(record["numbers"])
    require(len(set(numbers)) == len(numbers) > 0, "an edit is wrong")
    all_words = len(arrays["decision_evidence"])
    n_words = whole(record.get("words", all_words), least=1, most=all_words)
    rows = slice(before["rivals"], before["rivals"] + len(numbers))
    evidence = np.ascontiguousarray(arrays["decision_evidence"][:n_words, rows])
    vectors = arrays["decision_vectors"][rows] if arrays["decision_vectors"].size else None
    if "translation" in record:
        return _unpack_lesson(record, evidence, vectors)
    held = slice(before["held"], before["held"] + len(numbers))
    tokens = arrays["decision_stratum_tokens"][held] if arrays["decision_stratum_tokens"].size else None
    rivals = _unpack_rivals(record, evidence, vectors, arrays["decision_counts"][held, :n_words], tokens)
    if "newcomers" not in record:
        return rivals
    require(rivals.held is not None, "an edit's sums are missing")
    return Newcomers(rivals, whole(record["newcomers"], least=1, most=len(numbers) - 1))


def _unpack_rivals(
    record: Any, evidence: np.ndarray, vectors: np.ndarray | None, counts: np.ndarray, tokens: np.ndarray | None
) -> Rivals:
    numbers = tuple(record["numbers"])
    weights = np.array([positive(weight) for weight in record["weights"]])
    require(len(weights) == len(numbers), "an edit is wrong")
    if "documents" not in record:
        return Rivals(numbers, weights, evidence, vectors)
    documents = np.array([non_negative(count) for count in record["documents"]])
    anchors = tuple(unpack_anchors(own, len(evidence)) for own in record["anchors"])
    require(len(documents) == len(anchors) == len(numbers), "an edit's sums are wrong")
    return Rivals(
        numbers, weights, evidence, vectors, SufficientStats(counts, documents, stratum_tokens=tokens), anchors
    )


def _unpack_lesson(record: Any, evidence: np.ndarray, vectors: np.ndarray | None) -> Lesson:
    numbers = tuple(record["numbers"])
    translation = np.array([[positive(share) for share in row] for row in record["translation"]])
    bias = np.array([finite(term) for term in record["bias"]])
    require(0 < len(translation) <= len(numbers) == translation.shape[1] == len(bias), "a lesson is wrong")
    texts = unpack_hashes(record["texts"])
    replaced = frozenset(listed(record["replaced"], int))
    return Lesson(numbers, translation, non_negative(record["say"]), bias, evidence, vectors, texts, replaced)
