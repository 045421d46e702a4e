"""Strata's word habits in the likelihood: p(word | topic, stratum) ∝ p(word | topic) × habit[stratum, word].

A habit of 3 says that a stratum uses a word three times as often as the corpus does when it speaks of the same topics.
So a stratum that is merely fond of one topic has no habits. A topic's counts stay as they were seen, and its
`stratum_tokens` tell which habits are in them. Needs numpy alone.
"""

from dataclasses import dataclass

import numpy as np

#: A topic's words and the norms of its strata depend on each other, and settle in so many rounds.
_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class StratumTerms:
    """A topic whose words a stratum is fond of must earn more there: its probabilities are divided by a larger sum."""

    #: (words,): what each counts towards a document's length.
    term_weights: np.ndarray
    #: (strata + 1, topics): the log of that sum. The last row is 0, for the documents that have no stratum.
    log_norms: np.ndarray

    @classmethod
    def of(cls, counts: np.ndarray, term_weights: np.ndarray, habits: np.ndarray) -> "StratumTerms":
        """For (topics, words) counts that are smoothed, and free of habits."""
        log_norms = np.log(find_norms(counts * term_weights, habits).T)
        return cls(term_weights, np.pad(log_norms, [(0, 1), (0, 0)]).astype(np.float32))


def find_norms(counts: np.ndarray, habits: np.ndarray) -> np.ndarray:
    """(topics, strata): each stratum's mean habit over each topic's words."""
    counts = counts.astype(float) + 1e-30
    return counts @ habits.T / counts.sum(1, keepdims=True)


def find_relief(smoothed: np.ndarray, stratum_tokens: np.ndarray, habits: np.ndarray) -> np.ndarray:
    """(topics, words): the factor that takes the habits out of each count.

    Whatever the counts hold beyond the `stratum_tokens`, such as a prior, is taken to have none.
    """
    sizes = np.maximum(smoothed.sum(1, dtype=float), stratum_tokens.sum(1))[:, None] + 1e-30
    mix = stratum_tokens / sizes
    plain = np.maximum(1 - mix.sum(1, keepdims=True), 1e-9)
    relief = 1 / (plain + mix @ habits)
    for _ in range(_ROUNDS - 1):
        relief = 1 / (plain + mix / find_norms(smoothed * relief, habits) @ habits)
    return relief.astype(np.float32)
