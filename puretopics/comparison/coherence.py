"""NPMI and C_v coherence, equal to gensim's `c_npmi` and `c_v`, without a loop over the windows."""

from collections.abc import Callable

import numpy as np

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
    windows = np.maximum(np.diff(offsets) - window + 1, 1).sum()
    scores = []
    for columns in top:
        spans = [_spans(np.flatnonzero(tokens == column), offsets, window) for column in columns]
        joint = _cooccurrences(spans) / windows
        marginal = joint.diagonal()
        joint = joint + _EPSILON
        scores.append(score(np.log(joint / np.outer(marginal, marginal)) / -np.log(joint)))
    return float(np.mean(scores))


def _spans(positions: np.ndarray, offsets: np.ndarray, window: int) -> np.ndarray:
    """(2, positions): the half-open range of windows that each occurrence of a word is in. Both rows ascend.

    A window is numbered by the position of its first token. As in gensim, a word that slides out counts as
    gone even if a copy remains, so that the figures agree.
    """
    following = np.searchsorted(offsets, positions, "right")
    start = offsets[following - 1]
    end = offsets[following]
    first = np.maximum(positions - window + 1, start)
    earliest_copy = positions[np.searchsorted(positions, first)]
    last = np.minimum(earliest_copy, np.maximum(end - window, start))
    return np.array([first, last + 1])


def _cooccurrences(spans: list[np.ndarray]) -> np.ndarray:
    """(words, words): the number of windows that hold both. Between two edges, all hold the same words."""
    edges = np.sort(np.concatenate(spans, axis=None))
    at = edges[:-1]
    lengths = np.diff(edges).astype(float)
    present = np.array([begins.searchsorted(at, "right") > ends.searchsorted(at, "right") for begins, ends in spans])
    return (present * lengths) @ present.T
