"""Twins of `Entries.gather` and `own_words`, which say what they compute.

Unsigned indices spare numba its check for negative ones.
"""

import numpy as np

from puretopics.kernels.compiling import kernel


@kernel
def gather(
    starts: np.ndarray, columns: np.ndarray, values: np.ndarray, words: np.ndarray, table: np.ndarray, out: np.ndarray
) -> None:
    """Four words at a time, which spares most loads and stores of `out`."""
    for document in range(len(out)):
        at = starts[document]
        end = starts[document + 1]
        while at + 4 <= end:
            a = np.uint64(words[columns[at]])
            b = np.uint64(words[columns[at + 1]])
            c = np.uint64(words[columns[at + 2]])
            d = np.uint64(words[columns[at + 3]])
            p, q, r, s = values[at], values[at + 1], values[at + 2], values[at + 3]
            for j in range(table.shape[1]):
                out[document, j] += (p * table[a, j] + q * table[b, j]) + (r * table[c, j] + s * table[d, j])
            at += 4
        for last in range(at, end):
            a = np.uint64(words[columns[last]])
            p = values[last]
            for j in range(table.shape[1]):
                out[document, j] += p * table[a, j]


@kernel
def own_words(
    starts: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray,
    words: np.ndarray,
    documents: np.ndarray,
    topics: np.ndarray,
    shares: np.ndarray,
    smoothed: np.ndarray,
    term_weights: np.ndarray,
    others: np.ndarray,
    weighted: np.ndarray,
) -> None:
    place = np.uint64(0)
    for pair in range(len(documents)):
        topic = np.uint64(topics[pair])
        share = shares[pair]
        for at in range(np.uint64(starts[documents[pair]]), np.uint64(starts[documents[pair] + 1])):
            word = np.uint64(words[np.uint64(columns[at])])
            others[place] = smoothed[topic, word] - share * values[at]
            weighted[place] = values[at] * term_weights[word]
            place += np.uint64(1)
