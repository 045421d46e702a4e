"""The mixture of topics that explains a document's words best, by EM."""

import numpy as np
from scipy.sparse import csr_matrix

_MOST_STEPS = 100
_TOLERANCE = 1e-3
#: The numbers in a (documents, words, topics) block: few enough to stay in the processor's cache.
_CELLS = 250_000


def proportions(topic_word: np.ndarray, counts: csr_matrix, prior: np.ndarray | float) -> np.ndarray:
    """(documents, topics). `prior` is the pseudo-count of each topic, and all that a document with no word has.

    Documents of like length are padded to one width, which depends on a document's own length alone.
    """
    used, columns = np.unique(counts.indices, return_inverse=True)
    table = np.ascontiguousarray(topic_word[:, used].T, float)
    pseudo = np.ones(len(topic_word)) * prior
    result = np.tile(pseudo / pseudo.sum(), (counts.shape[0], 1))
    sizes = np.diff(counts.indptr)
    widths = np.where(sizes > 0, np.ceil(1.3 ** np.ceil(np.log(np.maximum(sizes, 1)) / np.log(1.3) + 1e-9)), 0)
    for width in np.unique(widths[widths > 0]).astype(int):
        documents = np.flatnonzero(widths == width)
        step = max(_CELLS // (width * len(pseudo)), 1)
        for first in range(0, len(documents), step):
            some = documents[first : first + step]
            real = np.arange(width) < sizes[some, None]
            places = counts.indptr[some, None] + np.arange(width) * real
            result[some] = _fold_in(table[columns[places]], counts.data[places] * real, pseudo)
    return result


def _fold_in(chances: np.ndarray, counts: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """From (documents, words, topics) chances and (documents, words) counts. Each document stops by itself."""
    result = np.empty((len(counts), len(prior)))
    mixtures = np.full(result.shape, 1 / len(prior))
    places = np.arange(len(counts))
    going = np.ones(len(counts), bool)
    for _ in range(_MOST_STEPS):
        weights = counts / ((chances @ mixtures[:, :, None])[:, :, 0] + 1e-300)
        pulled = (weights[:, None] @ chances)[:, 0] * mixtures + prior
        pulled /= pulled.sum(1, keepdims=True)
        result[places[going]] = pulled[going]
        going &= np.abs(pulled - mixtures).sum(1) >= _TOLERANCE
        mixtures = pulled
        if not going.any():
            break
        if going.mean() < 0.5:
            chances, counts, mixtures, places, going = (a[going] for a in (chances, counts, mixtures, places, going))
    return result
