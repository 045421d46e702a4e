"""Settle by a rule what rounding would otherwise settle, and differently on each kind of processor.

Small corpora are full of exact ties: two words of one document are alike in every way, and so are two
documents that share no word with the rest.
"""

import numpy as np

#: Values are tied if they differ by less than this share. It is a hundred times the rounding error of float32.
TOLERANCE = 1e-5


def handicaps(count: int) -> np.ndarray:
    """(count,): what to take off scores of about 1, so that the first of several equal ones is the largest."""
    return np.float32(TOLERANCE) * np.arange(count, dtype=np.float32)


def first_lowest(costs: np.ndarray) -> int:
    """The place of the first cost that is tied with the lowest."""
    lowest = costs.min()
    return int(np.argmax(costs <= lowest + TOLERANCE * abs(lowest)))


def orient(vectors: np.ndarray) -> np.ndarray:
    """Give each column a definite sign, which an eigenvector lacks."""
    reference = np.random.default_rng(0).standard_normal(len(vectors))
    return np.where(reference @ vectors < 0, -vectors, vectors)


def align(basis: np.ndarray) -> np.ndarray:
    """Give a span definite axes, which the eigenvectors of one eigenvalue lack. Those of the first rows come first."""
    places = np.arange(len(basis), 0, -1)
    _, rotation = np.linalg.eigh((basis.T * places) @ basis)
    return basis @ rotation[:, ::-1].astype(basis.dtype)
