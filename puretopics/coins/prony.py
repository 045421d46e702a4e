"""Prony's method on the real line, through orthogonal polynomials.

The kernel of the order-k Hankel matrix is the monic degree-k polynomial orthogonal to all lower
degrees. Its three-term recurrence, p[j+1] = (x - diagonal[j]) p[j] - coupling[j] p[j-1], fills a
tridiagonal Jacobi matrix whose eigenvalues are the nodes. The roots are therefore always real.

The orders are small, so the kernels use Python floats, which are quicker here than arrays.
"""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.errors import PureTopicsError

ROUNDING = 4 * sys.float_info.epsilon


@dataclass(frozen=True)
class _Recurrence:
    """The orthogonal polynomials of (x - centre) / scale, as far as the moments resolve them."""

    centre: float
    scale: float
    diagonal: list[float]
    coupling: list[float]


def solve_moments(moments: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Find at most k weighted points of the real line that have the given moments.

    `moments` has shape (2k,) or longer and starts with the total mass, which need not be 1. Returns
    ascending nodes and weights that sum to 1. There are fewer than k of them, and at least one, when
    the Hankel matrix is not positive definite beyond rounding error at order k.
    """
    found = _recurrence(_leading(moments, k, 2 * k), k)
    if len(found.diagonal) == 1:
        return np.array([found.centre]), np.ones(1)
    order = len(found.diagonal)
    jacobi = np.zeros((order, order))
    jacobi.flat[:: order + 1] = found.diagonal
    jacobi.flat[order :: order + 1] = [math.sqrt(value) for value in found.coupling[1:]]
    nodes, vectors = np.linalg.eigh(jacobi)
    # These squares solve the Vandermonde system; being non-negative, they only need rescaling.
    weights = vectors[0] ** 2
    return found.centre + found.scale * nodes, weights / weights.sum()


def hankel_test(moments: np.ndarray, covariance: np.ndarray, k: int) -> tuple[float, float]:
    """Test "at most k nodes" against "more than k": returns the z statistic and a one-sided p-value.

    `moments` has shape (2k + 1,) and `covariance`, its sampling covariance, (2k + 1, 2k + 1). The
    statistic is E[q(x)^2] for the monic degree-k orthogonal polynomial q, which is zero exactly when the
    Hankel matrix is singular. As q minimises that mean, its own error has no first-order effect. If the
    matrix is already singular at a lower order, q has that degree and the test does not reject.
    """
    values = _leading(moments, k, 2 * k + 1)
    found = _recurrence(values, k)
    before: list[float] = []
    polynomial = [1.0]
    for diagonal, coupling in zip(found.diagonal, found.coupling, strict=True):
        root = found.centre + found.scale * diagonal
        step = _next_polynomial(polynomial, before, root, coupling * found.scale * found.scale)
        before, polynomial = polynomial, step
    with np.errstate(all="ignore"):
        gradient = np.convolve(polynomial, polynomial)
        size = len(gradient)
        terms = gradient * values[:size]
        variance = max(float(gradient @ np.asarray(covariance)[:size, :size] @ gradient), 0.0)
        spread = math.hypot(math.sqrt(variance), size * ROUNDING * float(np.abs(terms).sum()))
        z = float(terms.sum()) / spread if 0 < spread < math.inf else 0.0
    return z, 0.5 * math.erfc(z / math.sqrt(2))


def recurrence_steps(moments: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """Yield (diagonal[j], coupling[j]) by Chebyshev's algorithm, in O(len(moments)) operations each.

    Works on any type of number. coupling[0] is the mass, and the product of coupling[0..j] is
    E[p[j]^2]. The Hankel matrix is positive definite for as long as the couplings are positive.
    """
    row = list(moments)  # row[i] = E[p[j](x) x^(i + j)]
    before = [1] + [0] * len(row)
    while len(row) >= 2 and row[0] != 0:
        diagonal = row[1] / row[0] - before[1] / before[0]
        coupling = row[0] / before[0]
        yield diagonal, coupling
        before, row = row, [row[i] - diagonal * row[i - 1] - coupling * before[i] for i in range(2, len(row))]


def _leading(moments: np.ndarray, k: int, count: int) -> list[float]:
    """The first `count` moments, which k coins need."""
    if k < 1:
        raise PureTopicsError(f"k is {k}. Ask for at least one coin.")
    if len(moments) < count:
        raise PureTopicsError(
            f"k={k} needs moments 0 to {count - 1}, but there are {len(moments)}. Give more, or lower k."
        )
    return np.asarray(moments, dtype=float)[:count].tolist()


def _recurrence(moments: list[float], k: int) -> _Recurrence:
    """Up to k steps, on the standardised moments; fewer where the next would be rounding error."""
    mass = moments[0]
    mean = moments[1] / mass if mass else 0.0
    single = _Recurrence(mean if math.isfinite(mean) else 0.0, 1.0, [0.0], [1.0])
    if k == 1 or mass <= 0:
        return single
    variance = moments[2] / mass - mean * mean
    if not 0 < variance < math.inf:
        return single
    scale = math.sqrt(variance)
    scaled = []
    unit = 1 / mass
    for moment in moments[: 2 * k]:
        scaled.append(moment * unit)
        unit /= scale
    standard = _shift(scaled, -mean / scale)
    magnitudes = _shift([abs(value) for value in scaled], abs(mean) / scale)

    diagonals: list[float] = []
    couplings: list[float] = []
    before: list[float] = []
    polynomial = [1.0]
    norm = 1.0
    for diagonal, coupling in recurrence_steps(standard):
        norm *= coupling
        noise = sum(abs(a * b) * magnitudes[i + j] for i, a in enumerate(polynomial) for j, b in enumerate(polynomial))
        resolved = ROUNDING * noise < norm < math.inf
        in_range = math.isfinite(mean + 4 * scale * diagonal)
        if not (resolved and in_range):
            break
        diagonals.append(diagonal)
        couplings.append(coupling)
        before, polynomial = polynomial, _next_polynomial(polynomial, before, diagonal, coupling)
    return _Recurrence(mean, scale, diagonals, couplings) if len(diagonals) > 1 else single


def _shift(moments: list[float], offset: float) -> list[float]:
    """The moments of x + offset, from those of x."""
    shifted = list(moments)
    for start in range(1, len(shifted)):
        for i in range(len(shifted) - 1, start - 1, -1):
            shifted[i] += offset * shifted[i - 1]
    return shifted


def _next_polynomial(current: list[float], before: list[float], root: float, coupling: float) -> list[float]:
    """Ascending coefficients of (x - root) current - coupling before."""
    result = [0.0, *current]
    for i, value in enumerate(current):
        result[i] -= root * value
    for i, value in enumerate(before):
        result[i] -= coupling * value
    return result
