"""Documents as unit vectors: the roots of their word counts, weighted by the words' rarity."""

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.model.fitted import Fitted


def word_rarity(model: Fitted) -> np.ndarray:
    return np.log1p(max(model.documents, 1) / np.maximum(model.document_frequency, 1))


def unit_vectors(counts: csr_matrix, rarity: np.ndarray) -> csr_matrix:
    values = np.sqrt(counts.data) * rarity[counts.indices]
    rows = np.repeat(np.arange(counts.shape[0]), np.diff(counts.indptr))
    lengths = np.sqrt(np.bincount(rows, values**2))
    return csr_matrix((values / lengths[rows], counts.indices, counts.indptr), counts.shape)
