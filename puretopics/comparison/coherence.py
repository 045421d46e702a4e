"""NPMI and C_v coherence, equal to gensim's `c_npmi` and `c_v` but counted in compiled code."""

from collections.abc import Callable

import numpy as np
from numba import njit

from puretopics.comparison.corpus import Prepared

_EPSILON = 1e-12


def npmi(top: np.ndarray, corpus: Prepared) -> float:
    """The mean NPMI of the pairs of each topic's words, in windows of 10. `top` is (topics, ~10) columns."""
    return _mean(top, corpus, 10, lambda table: table[~np.eye(len(table), dtype=bool)].mean())


def c_v(top: np.ndarray, corpus: Prepared) -> float:
    """The mean cosine between a word's NPMI vector and its topic's summed one, in windows of 110."""

    def cosine(table: np.ndarray) -> float:
        total = table.sum(0)
        lengths = np.linalg.norm(table, axis=1) * np.linalg.norm(total)
        return (table @ total / np.maximum(lengths, 1e-300)).mean()

    return _mean(top, corpus, 110, cosine)


def _mean(top: np.ndarray, corpus: Prepared, window: int, score: Callable[[np.ndarray], float]) -> float:
    """Every word of `top` must occur in the corpus. Counts have no order, so a document is one window."""
    tokens = np.concatenate(corpus.sequences)
    offsets = np.cumsum([0, *map(len, corpus.sequences)])
    window = len(tokens) if corpus.vocabulary.source.is_matrix else window
    size = top.shape[1]
    members = (np.arange(1 << size)[:, None] >> np.arange(size) & 1).astype(float)
    scores = []
    for columns in top:
        bits = np.zeros(len(corpus.vocabulary), np.int64)
        bits[columns] = 1 << np.arange(size)
        windows = _count_windows(tokens, offsets, bits, window, size)
        together = members.T @ (members * windows[:, None]) / windows.sum()
        alone, together = together.diagonal(), together + _EPSILON
        scores.append(score(np.log(together / np.outer(alone, alone)) / -np.log(together)))
    return float(np.mean(scores))


@njit(nogil=True, cache=True)
def _count_windows(tokens: np.ndarray, offsets: np.ndarray, bits: np.ndarray, window: int, size: int) -> np.ndarray:
    """For each subset of a topic's words, as a bit mask, the number of windows that hold just that subset.

    As in gensim, a word that slides out counts as gone even if a copy remains, so that the figures agree.
    """
    windows = np.zeros(1 << size, np.int64)
    for document in range(len(offsets) - 1):
        start, end = offsets[document], offsets[document + 1]
        present = 0
        for at in range(start, min(start + window, end)):
            present |= bits[tokens[at]]
        windows[present] += 1
        for at in range(start + window, end):
            present = present & ~bits[tokens[at - window]] | bits[tokens[at]]
            windows[present] += 1
    return windows
