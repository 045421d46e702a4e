"""Turn the outcome of a search into the arrays of a model."""

from typing import Any

import numpy as np

from puretopics.model.fitted import Sums
from puretopics.records import Topics
from puretopics.refine.em import Tally
from puretopics.refine.scoring import Rules
from puretopics.refine.smoothing import smooth_exact, smooth_real


def refined_arrays(sums: Sums, rules: Rules) -> dict[str, Any]:
    """Distributions come from the real counts. In exact mode they are also the evidence."""
    if rules.robust:
        table = smooth_real(sums.counts)
        evidence = Tally(sums.voting_counts.T, sums.documents).votes(rules).evidence()
    else:
        table = smooth_exact(sums.voting_counts.astype(float))
        evidence = np.log(table).T
    return _arrays(table, sums.documents + 1e-3, evidence, sums)


def assembled_arrays(topics: Topics, expected: Tally, sums: Sums, rules: Rules) -> dict[str, Any]:
    """The topics as they were assembled, with just enough of the corpus's words to rule none out."""
    floor = rules.frequency + 1e-3 / len(rules.frequency)
    table = (topics.words + 1e-3 * floor[:, None]).T
    table /= table.sum(1, keepdims=True)
    return _arrays(table, topics.weights + 1e-9, expected.votes(rules).evidence(), sums)


def by_falling_weight(arrays: dict[str, Any]) -> dict[str, Any]:
    order = np.lexsort((arrays["distributions"].argmax(1), -arrays["weights"]))
    return {
        "distributions": arrays["distributions"][order],
        "weights": arrays["weights"][order],
        "evidence": np.ascontiguousarray(arrays["evidence"][:, order]),
        "sums": arrays["sums"].reordered(order),
        "coins": tuple(arrays["coins"][topic] for topic in order),
    }


def _arrays(table: np.ndarray, weights: np.ndarray, evidence: np.ndarray, sums: Sums) -> dict[str, Any]:
    return {
        "distributions": np.maximum(table, 1e-30).astype(np.float32, copy=False),
        "weights": weights / weights.sum(),
        "evidence": evidence.astype(np.float32, copy=False),
        "sums": sums,
    }
