"""What vectors must be."""

from typing import Any

import numpy as np

from puretopics.errors import PureTopicsError


def to_unit_vectors(given: Any, source: str, first: int = 0) -> np.ndarray:
    """(documents, width) in float32, each of length 1 or all zeros. `first` is the place of the first document."""
    try:
        vectors = np.asarray(given.cpu() if hasattr(given, "cpu") else given, float)
    except (TypeError, ValueError) as error:
        raise PureTopicsError(f"{source} must be numbers, a row of equal width for each document ({error}).") from error
    if vectors.ndim != 2 or vectors.shape[1] < 2:
        raise PureTopicsError(
            f"{source} must have a row of two numbers or more a document, but has shape {vectors.shape}."
        )
    if len(bad := np.flatnonzero(~np.isfinite(vectors).all(1))):
        raise PureTopicsError(
            f"{source} has NaN or infinity in row {first + bad[0] + 1:,}. Mend it, or give zeros for no vector."
        )
    vectors = vectors / np.maximum(np.abs(vectors).max(1, keepdims=True), 1e-300)
    return (vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1)).astype(np.float32)


def require_width(vectors: np.ndarray, width: int | None, source: str) -> int:
    if width not in (None, vectors.shape[1]):
        raise PureTopicsError(
            f"{source} has rows of {vectors.shape[1]} numbers, where the model or the earlier rows have {width}. "
            "Make all vectors with the same encoder."
        )
    return vectors.shape[1]
