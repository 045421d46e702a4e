"""Algorithms 1 and 2 of Gordon, Mazaheri, Rabani and Schulman, step for step, in float64."""

import numpy as np
from numpy.typing import ArrayLike

from puretopics.errors import PureTopicsError


def hankel_matrix(moments: np.ndarray, k: int) -> np.ndarray:
    """Shape (k + 1, k + 1), from moments 0..2k."""
    orders = np.arange(k + 1)
    return moments[orders[:, None] + orders]


def algorithm_1(moments: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Ascending biases and their weights, from the Pascal transform of a histogram: moments 0..2k.

    The paper's separation, smallest weight and accuracy only set how closely the eigenvector and the
    roots are computed. Here both are computed as closely as float64 allows.
    """
    _, vectors = np.linalg.eigh(hankel_matrix(moments, k))
    roots = np.roots(vectors[::-1, 0])
    # A vanishing leading coefficient sends roots to infinity, whose projection is an end of the interval.
    biases = np.concatenate([np.sort(np.clip(roots.real, 0, 1)), np.ones(k - len(roots))])
    # The paper assumes distinct biases. Projection can make some equal, and those share one weight.
    distinct, which, copies = np.unique(biases, return_inverse=True, return_counts=True)
    try:
        weights = np.linalg.solve(np.vander(distinct, increasing=True).T, moments[: len(distinct)])
    except np.linalg.LinAlgError:
        raise PureTopicsError(
            f"Algorithm 1's Vandermonde matrix is singular at k={k}. Lower k, or use the stable method."
        ) from None
    return biases, _rectify((weights / copies)[which])


def rectify_weights(weights: ArrayLike) -> np.ndarray:
    """Algorithm 2: set the negative weights to zero, and shrink the rest in proportion.

    `weights` has shape (k,) and sums to 1; so does the result.
    """
    try:
        values = np.asarray(weights, dtype=float)
    except (TypeError, ValueError):
        raise PureTopicsError("The weights must be a sequence of numbers that sum to 1.") from None
    if values.ndim != 1 or not np.isfinite(values).all():
        raise PureTopicsError("The weights must be a flat sequence of finite numbers that sum to 1.")
    if abs(values.sum() - 1) > 1e-6 * np.abs(values).sum():
        raise PureTopicsError(f"The weights sum to {values.sum():g}. Divide them by their sum first.")
    return _rectify(values)


def _rectify(weights: np.ndarray) -> np.ndarray:
    # The paper's factor, 1 + (negative total) / (positive total), equals 1 / (positive total) because the
    # totals add up to 1. This form of it does not cancel when both are huge.
    kept = np.maximum(weights, 0)
    return kept / kept.sum()
