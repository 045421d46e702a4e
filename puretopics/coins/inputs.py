"""Check what the caller passed, and turn it into one record."""

import numbers
import sys
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from puretopics.coins.pascal import exact_moments, pascal_matrix
from puretopics.errors import PureTopicsError

# Estimated moments may stray a little outside [0, 1]; further out they are on some other scale.
MOMENT_SLACK = Fraction(1, 10)


@dataclass(frozen=True)
class Observations:
    """Frequencies of 0..m heads that sum to 1, or moments 0..m that start with 1.

    `fractions` says that they were given as whole numbers or ratios, and so have not been rounded.
    """

    values: tuple[Fraction, ...]
    are_moments: bool
    samples: float | None
    fractions: bool

    @property
    def tosses(self) -> int:
        return len(self.values) - 1

    def floats(self) -> np.ndarray:
        return np.array(self.values, dtype=float)

    def float_moments(self, highest: int) -> np.ndarray:
        if self.are_moments:
            return self.floats()[: highest + 1]
        return pascal_matrix(self.tosses, highest) @ self.floats()

    def exact_moments(self) -> list[Fraction]:
        return list(self.values) if self.are_moments else exact_moments(self.values)


def read_histogram(histogram: Iterable[Any], samples: float | None) -> Observations:
    """Whole numbers are counts and carry their own sample size; anything else is only proportions."""
    values, fractions = _read_numbers(histogram, "histogram")
    for heads, value in enumerate(values):
        if value < 0:
            raise PureTopicsError(
                f"Entry {heads} of the histogram is negative. Give how often each number of heads was seen."
            )
    total = sum(values)
    if total == 0:
        raise PureTopicsError("The histogram is all zeros. Give at least one observation.")
    size = _read_samples(samples)
    if size is None and all(value.denominator == 1 for value in values):
        size = float(total) if total < sys.float_info.max else sys.float_info.max
    return Observations(tuple(value / total for value in values), False, size, fractions)


def read_moments(moments: Iterable[Any], samples: float | None) -> Observations:
    values, fractions = _read_numbers(moments, "moments")
    if abs(values[0] - 1) > 1e-6:
        raise PureTopicsError(
            "The moments must start with moment 0, which is 1. If yours start at the mean, put a 1 in "
            "front; if they are sums, divide them by the first."
        )
    for order, value in enumerate(values):
        if not -MOMENT_SLACK <= value <= 1 + MOMENT_SLACK:
            raise PureTopicsError(
                f"Moment {order} is far outside [0, 1], where every moment of a coin's bias lies. "
                "Rescale the variable to [0, 1] first."
            )
    size = _read_samples(samples)
    return Observations(tuple(value / values[0] for value in values), True, size, fractions)


def whole_number(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise PureTopicsError(f"{name} is {value!r}. Give a whole number of at least {least}.")
    return int(value)


def proportion(value: Any, name: str, *, one_allowed: bool = False) -> float:
    if not isinstance(value, numbers.Real) or not (0 < float(value) < 1 or (one_allowed and value == 1)):
        top = "at most" if one_allowed else "below"
        raise PureTopicsError(f"{name} is {value!r}. Give a number above 0 and {top} 1.")
    return float(value)


def _read_samples(samples: Any) -> float | None:
    if samples is None:
        return None
    if not isinstance(samples, numbers.Real) or samples < 1 or not samples <= sys.float_info.max:
        raise PureTopicsError(f"samples is {samples!r}. Give the number of snapshots, at least 1.")
    return float(samples)


def _read_numbers(given: Any, name: str) -> tuple[list[Fraction], bool]:
    """The values without loss, and whether none of them was written with a decimal point."""
    try:
        items = None if isinstance(given, str | bytes | Mapping | Set) else list(given)
    except TypeError:
        items = None
    if items is None:
        raise PureTopicsError(
            f"The {name} must be a sequence of numbers in order from 0 to m, not a {type(given).__name__}."
        )
    if len(items) < 2:
        raise PureTopicsError(f"The {name} must have at least 2 entries (0 to m), not {len(items)}.")
    values = []
    for position, item in enumerate(items):
        try:
            values.append(_fraction(item))
        except (ArithmeticError, AttributeError, TypeError, ValueError):
            raise PureTopicsError(
                f"Entry {position} of the {name} is {item!r:.40}. Give a finite number, such as 12, 0.25 or 1/4."
            ) from None
    unrounded = all(value.denominator == 1 or _is_ratio(item) for item, value in zip(items, values, strict=True))
    return values, unrounded


def _is_ratio(item: Any) -> bool:
    return isinstance(item, Fraction) or (isinstance(item, str) and "/" in item)


def _fraction(item: Any) -> Fraction:
    if isinstance(item, numbers.Integral):
        return Fraction(int(item))
    if isinstance(item, str):
        # Decimal has no limit on digits, unlike int, and exact moments of high order run to thousands.
        top, slash, bottom = item.partition("/")
        return Fraction(Decimal(top)) / (Fraction(Decimal(bottom)) if slash else 1)
    if hasattr(item, "as_integer_ratio"):
        return Fraction(*map(int, item.as_integer_ratio()))
    return Fraction(str(item))
