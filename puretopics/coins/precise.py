"""Prony's method in arbitrary precision, for moments known exactly.

Chebyshev's algorithm takes O(k^2) operations, and so does each pass of QL sweeps over the Jacobi matrix.
The number of passes, and of restarts at a higher precision, grows with the logarithm of the precision.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any

from puretopics.coins.prony import recurrence_steps

PRIME = 2**255 - 19


@dataclass(frozen=True)
class HankelRank:
    """How many leading Hankel minors are non-zero, and whether that many nodes give every moment."""

    order: int
    explains_all: bool


def hankel_rank(moments: Sequence[Fraction], most: int) -> HankelRank:
    """Run Chebyshev's algorithm for up to `most` steps modulo a large prime.

    No precision can tell a zero from a tiny number, and fractions grow to k^2 digits. Residues do neither;
    they mislead only if the prime happens to divide a minor.
    """
    row = [value.numerator * pow(value.denominator, -1, PRIME) % PRIME for value in moments]
    before = [1] + [0] * len(row)
    order = 0
    while order < most and len(row) >= 2 and row[0]:
        inverse = pow(before[0], -1, PRIME)
        diagonal = (row[1] * pow(row[0], -1, PRIME) - before[1] * inverse) % PRIME
        coupling = row[0] * inverse % PRIME
        step = [(row[i] - diagonal * row[i - 1] - coupling * before[i]) % PRIME for i in range(2, len(row))]
        before, row, order = row, step, order + 1
    return HankelRank(order, not any(row))


def solve_precisely(
    moments: Sequence[Fraction], k: int, digits: int
) -> tuple[tuple[Decimal, ...], tuple[Decimal, ...]] | None:
    """Ascending biases and weights to `digits` decimals, or None if no k coins have moments 0..2k-1.

    `k` must not exceed the order that `hankel_rank` finds.
    """
    import mpmath
    from mpmath.matrices.eigen_symmetric import tridiag_eigen

    context = mpmath.MPContext()
    wanted = math.ceil(digits * math.log2(10)) + 20
    context.prec = wanted + 6 * k
    coarse = _recurrence(context, moments, k)
    while True:
        context.prec *= 2
        fine = _recurrence(context, moments, k)
        if len(coarse) == len(fine) == k and _agree(coarse, fine, context.ldexp(1, -wanted)):
            break
        coarse = fine
    if any(coupling < 0 for _, coupling in fine):
        return None

    nodes = context.matrix([diagonal for diagonal, _ in fine])
    beside = context.matrix([context.sqrt(coupling) for _, coupling in fine[1:]] + [0])
    # Only the first row of the eigenvectors is carried along, which keeps the cost quadratic.
    first_row = context.zeros(1, k)
    first_row[0, 0] = 1
    tridiag_eigen(context, nodes, beside, first_row)

    def to_decimal(value: Any) -> Decimal:
        whole = Decimal(int(context.nint(value * 10**digits))).as_tuple()
        return Decimal((whole.sign, whole.digits, -digits))

    biases = tuple(to_decimal(nodes[i]) for i in range(k))
    if biases[0] < 0 or biases[-1] > 1:
        return None
    return biases, tuple(to_decimal(first_row[0, i] ** 2) for i in range(k))


def _recurrence(context: Any, moments: Sequence[Fraction], k: int) -> list[tuple[Any, Any]]:
    values = [context.mpf(value.numerator) / value.denominator for value in moments[: 2 * k]]
    return list(islice(recurrence_steps(values), k))


def _agree(coarse: list[tuple[Any, Any]], fine: list[tuple[Any, Any]], tolerance: Any) -> bool:
    return all(
        abs(a[0] - b[0]) <= tolerance and abs(a[1] - b[1]) <= tolerance * abs(b[1])
        for a, b in zip(coarse, fine, strict=True)
    )
