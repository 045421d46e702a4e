"""GSDMM (Yin and Wang, 2014): collapsed Gibbs sampling for the same model as ours.

It is written out here, in logarithms, because tweetopic's version gives NMI near 0 on long documents.
"""

import numpy as np
from numba import njit
from scipy.sparse import csr_matrix

#: Its authors' settings.
SWEEPS, ALPHA, BETA = 30, 0.1, 0.1


def fit_gsdmm(counts: csr_matrix, k: int, seed: int) -> np.ndarray:
    """Each document's topic, of at most k."""
    return _sample(counts.indptr, counts.indices, counts.data.astype(np.int32), counts.shape[1], k, seed)


@njit
def _sample(starts: np.ndarray, words: np.ndarray, counts: np.ndarray, width: int, k: int, seed: int) -> np.ndarray:
    np.random.seed(seed)
    topics = np.random.randint(0, k, len(starts) - 1)
    documents, tokens, table = np.zeros(k), np.zeros(k), np.zeros((width, k))
    for sweep in range(SWEEPS + 1):
        for document in range(len(topics)):
            span = range(starts[document], starts[document + 1])
            for sign in (-1, 1) if sweep else (0, 1):
                if sign == 1 and sweep:
                    scores, odds, seen = np.log(documents + ALPHA), np.ones(k), 0
                    for at in span:
                        for repeat in range(counts[at]):
                            for topic in range(k):
                                odds[topic] *= (table[words[at], topic] + BETA + repeat) / (
                                    tokens[topic] + width * BETA + seen
                                )
                            seen += 1
                            if seen % 16 == 0:
                                scores += np.log(odds)
                                odds[:] = 1
                    scores += np.log(odds)
                    chances = np.cumsum(np.exp(scores - scores.max()))
                    topics[document] = np.searchsorted(chances, np.random.random() * chances[-1])
                documents[topics[document]] += sign
                for at in span:
                    table[words[at], topics[document]] += sign * counts[at]
                    tokens[topics[document]] += sign * counts[at]
    return topics
