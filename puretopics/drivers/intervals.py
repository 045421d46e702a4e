"""Intervals for the topics' means and impacts, from a cluster-robust variance.

That variance alone covers too seldom in small topics, above all for a rare yes or a skewed duration. So a mean's
interval follows the kind of score, and whatever it gains on either side is passed on to the impact's.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from puretopics.drivers.regression import Observations, Regression
from puretopics.model.top_words import wilson_interval
from puretopics.shares.clusters import Parts, gather_parts
from puretopics.shares.intervals import TAIL

#: The documents × topics whose influences are held at once.
_AT_ONCE = 200_000
#: How much of a document, at the far end of a bounded scale, is added to a topic whose scores hardly vary.
_DISSENT = 0.1
#: The skewness that a topic may be given for that of the others.
_MOST_BORROWED = 2
#: How much of its variance an impact may lose on the short side of its mean's interval.
_MOST_LOST = 0.6


class Limits(NamedTuple):
    """(topics,) each, with NaN where the documents allow no interval."""

    low: np.ndarray
    high: np.ndarray

    def leave_out_zero(self) -> np.ndarray:
        return (self.low > 0) | (self.high < 0)

    def extend(self, own: np.ndarray, other: np.ndarray, widening: np.ndarray) -> "Limits":
        """From those of the estimate `own`, to hold also those of another that is so many times less sure."""
        low, high = (other + widening * (limit - own) for limit in self)
        return Limits(np.minimum(self.low, low), np.maximum(self.high, high))


class _Spread(NamedTuple):
    """(topics,) each: an estimate's variance, and the independent units behind it, allowing for unequal sizes."""

    variance: np.ndarray
    units: np.ndarray

    def quantile(self, tail: float) -> np.ndarray:
        return -stdtrit(np.maximum(self.units - 1, 1), tail)


@dataclass(frozen=True, eq=False)
class Errors:
    fit: Regression
    #: The ends of the scale, if the score has few steps between them.
    bounds: tuple[float, float] | None
    means: _Spread
    differences: _Spread
    #: (topics,): the variance of the impacts, and how fast that of the means grows with the means themselves.
    of_impacts: np.ndarray
    skew: np.ndarray
    #: (topics,): the documents behind each mean, allowing for their weights but not for clusters.
    sizes: np.ndarray

    def limit_means(self) -> Limits:
        below, above = self._reach_of_means(TAIL)
        return Limits(self.fit.means - below, self.fit.means + above)

    def find_clear(self) -> np.ndarray:
        """(topics,): whether the difference is more than chance, with Bonferroni's allowance for their number.

        So far out in the tail, the short side of Wilson's interval is too short, and is not used.
        """
        return self._limit_differences(TAIL / np.count_nonzero(self.fit.shares), most_lost=0).leave_out_zero()

    def limit_impacts(self) -> Limits:
        """Those of the differences, with the doubt about the shares, which fades as a limit nears 0."""
        fit = self.fit
        of_shares = ndtri(TAIL) ** 2 * (self.of_impacts - fit.shares**2 * self.differences.variance)
        reaches = []
        for limit in self._limit_differences(TAIL, most_lost=_MOST_LOST):
            part = np.clip(limit / np.where(fit.differences == 0, np.inf, fit.differences), 0, 1)
            reaches.append(np.sqrt(np.maximum((fit.shares * limit - fit.impacts) ** 2 + part * of_shares, 0)))
        return Limits(fit.impacts - reaches[0], fit.impacts + reaches[1])

    def _limit_differences(self, tail: float, most_lost: float) -> Limits:
        """Each side gains or loses what the mean's does. `most_lost` is a share of the variance."""
        fit = self.fit
        plain = self.differences.quantile(tail) ** 2 * self.differences.variance
        plain_of_means = self.means.quantile(tail) ** 2 * self.means.variance
        below, above = (
            np.sqrt(plain + np.maximum((1 - fit.shares) ** 2 * (reach**2 - plain_of_means), -most_lost * plain))
            for reach in self._reach_of_means(tail)
        )
        is_told = _are_several(self.means.units) & ~fit.entangled & (fit.documents > fit.rank + 1)
        return Limits(*np.where(is_told, [fit.differences - below, fit.differences + above], np.nan))

    def _reach_of_means(self, tail: float) -> tuple[np.ndarray, np.ndarray]:
        """How far each mean's interval goes down, and up."""
        quantile = self.means.quantile(tail)
        if self.bounds is None:
            below, above = self._reach_without_bounds(quantile)
        else:
            below, above = self._reach_within(*self.bounds, quantile)
        is_told = _are_several(self.means.units)
        return np.where(is_told, below, np.nan), np.where(is_told, above, np.nan)

    def _reach_within(self, least: float, most: float, quantile: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Wilson's interval, for as many yes-or-no answers as would be equally sure."""
        span = most - least
        place = np.clip((self.fit.means - least) / span, 0, 1)
        of_an_answer = place * (1 - place) + _DISSENT / self.sizes
        of_the_mean = self.means.variance / span**2 + _DISSENT / self.sizes**2
        size = of_an_answer / of_the_mean
        low, high = wilson_interval(place, size * (ndtri(TAIL) / quantile) ** 2)
        return span * (place - low), span * (high - place)

    def _reach_without_bounds(self, quantile: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Student's interval. Towards a long tail it goes on, as far as the variance would grow with the mean."""
        pooled = self.fit.variance / self.sizes
        variance = np.where(self.means.variance < 1e-20 * pooled, pooled, self.means.variance)
        # A few documents seldom show their tail, so they are given that of all the scores.
        borrowed = np.clip(self.fit.skewness, -_MOST_BORROWED, _MOST_BORROWED) * np.sqrt(variance / self.sizes)
        shift = quantile**2 * np.where(np.abs(self.skew) > np.abs(borrowed), self.skew, borrowed) / 2
        plain = quantile * np.sqrt(variance)
        longer = np.abs(shift) + np.hypot(plain, shift)
        return np.where(shift < 0, longer, plain), np.where(shift > 0, longer, plain)


def measure_errors(
    blocks: Iterable[Observations], fit: Regression, bounds: tuple[float, float] | None, *, is_clustered: bool
) -> Errors:
    sums = np.zeros((3, 5, len(fit.shares)))
    for influences in _list_influences(blocks, fit, is_clustered=is_clustered):
        squares = influences**2
        sums += [influences.sum(0), squares.sum(0), (squares * influences).sum(0)]
    totals, squares, cubes = sums
    of_means, of_differences, of_impacts, mean_weight_squares, difference_weight_squares = squares
    *_, mean_weights, difference_weights = totals

    in_means = _count_units(mean_weights, mean_weight_squares)
    in_differences = _count_units(difference_weights, difference_weight_squares)
    correction = _correct_for(in_differences)
    if not fit.from_overall:  # The other themes' differences were fitted to the same documents.
        correction *= fit.documents / max(fit.documents - fit.rank, 1)
    return Errors(
        fit=fit,
        bounds=bounds,
        means=_Spread(of_means * _correct_for(in_means), in_means),
        differences=_Spread(of_differences * correction, in_differences),
        of_impacts=of_impacts * correction,
        skew=cubes[0] / np.maximum(of_means, 1e-300),
        sizes=1 / np.where(mean_weights > 0, mean_weights, 1),
    )


def _count_units(total: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """Satterthwaite's number. A unit counts by its squared weight in an estimate; these sum that, and its square."""
    return total**2 / np.maximum(squares, 1e-300)


def _are_several(units: np.ndarray) -> np.ndarray:
    return units > 1 + 1e-6


def _correct_for(units: np.ndarray) -> np.ndarray:
    """Bessel's correction: units lie nearer to their own mean than to the true one."""
    return units / np.maximum(units - 1, 1e-6)


def _list_influences(blocks: Iterable[Observations], fit: Regression, *, is_clustered: bool) -> Iterator[np.ndarray]:
    """`Regression.find_influences`, with a row for each independent unit: a document, or a cluster."""
    step = max(_AT_ONCE // len(fit.shares), 1)
    pieces = (rows.take(slice(start, start + step)) for rows in blocks for start in range(0, len(rows.scores), step))
    if not is_clustered:
        return map(fit.find_influences, pieces)

    def as_parts(rows: Observations) -> Parts:
        influences = fit.find_influences(rows).reshape(len(rows.scores), -1)
        return Parts(rows.clusters, np.zeros(len(rows.scores), int), rows.weights, influences)

    return (parts.sums.reshape(len(parts.sums), -1, len(fit.shares)) for parts in gather_parts(map(as_parts, pieces)))
