"""Conversions between the frequencies of 0..m heads and the moments 0..m of the bias."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np


def pascal_matrix(tosses: int, highest: int) -> np.ndarray:
    """Shape (highest + 1, tosses + 1): entry (i, j) is C(j, i) / C(tosses, i).

    That is the chance that i tosses, picked from a snapshot with j heads, are all heads. So the matrix
    maps frequencies to unbiased estimates of moments 0..highest.
    """
    picked = np.arange(highest)[:, None]
    factors = np.maximum(np.arange(tosses + 1) - picked, 0) / (tosses - picked)
    return np.vstack([np.ones(tosses + 1), np.cumprod(factors, axis=0)])


def exact_moments(frequencies: Sequence[Fraction]) -> list[Fraction]:
    """The Pascal transform without rounding."""
    tosses = len(frequencies) - 1
    return [value / math.comb(tosses, i) for i, value in enumerate(_translate(frequencies, 1))]


def exact_frequencies(moments: Sequence[Fraction]) -> list[Fraction]:
    """The inverse Pascal transform. It magnifies any error in the moments by up to 3^m."""
    tosses = len(moments) - 1
    return _translate([value * math.comb(tosses, i) for i, value in enumerate(moments)], -1)


def _translate(coefficients: Sequence[Fraction], offset: int) -> list[Fraction]:
    """The coefficients of p(x + offset), computed in integers over a common denominator."""
    denominator = math.lcm(*(value.denominator for value in coefficients))
    terms = [int(value * denominator) for value in coefficients]
    for stop in range(len(terms) - 1):
        for i in range(len(terms) - 2, stop - 1, -1):
            terms[i] += offset * terms[i + 1]
    return [Fraction(term, denominator) for term in terms]
