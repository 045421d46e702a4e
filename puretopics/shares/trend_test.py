"""One test a topic for a trend over time: along a straight line, or with one bend.

All the periods and clusters bear on it at once, so it finds what no pair of periods could show.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from puretopics.shares.clusters import Parts, join_parts
from puretopics.shares.intervals import TAIL
from puretopics.shares.tally import Tally
from puretopics.shares.weights import sums_by

#: How the test's chance of a false alarm is divided between the line and the bend.
_ALLOWANCES = np.array([0.8, 0.2])
#: With no more clusters than this, the test shuffles them. A sandwich would take the few clusters that carry a late
#: rise for noise.
_FEW_CLUSTERS = 200
_SHUFFLES_A_TOPIC = 1000
_FEWEST_SHUFFLES = 20_000
_SHUFFLES_AT_ONCE = 5000
#: A topic that is nowhere shows nothing of its variance, which is taken to be at least that of this many documents.
_LEAST_DOCUMENTS = 0.5
_MOST_LEVERAGE = 0.95


class TrendTests(NamedTuple):
    """(topics,) each."""

    #: In shares a period, with the limits of its 95% interval.
    slopes: np.ndarray
    low: np.ndarray
    high: np.ndarray
    #: They allow for the number of topics.
    p_values: np.ndarray
    #: -1 where the course alone bends down by more than chance, 1 where it bends up, and otherwise 0.
    bends: np.ndarray


@dataclass(frozen=True, eq=False)
class _Curve:
    """The regression of the shares on the strata and on one term, which is the line or the bend."""

    #: (cells,): the term, less what the strata and any earlier term explain; and the sum of its squares.
    term: np.ndarray
    spread: float
    #: (topics,), and (cells, topics): the shares that were expected without the term.
    coefficients: np.ndarray
    expected: np.ndarray
    #: (cells,): the mass of each one's stratum.
    stratum_masses: np.ndarray

    @property
    def fitted(self) -> np.ndarray:
        return self.expected + np.outer(self.term, self.coefficients)


def find_trends(tally: Tally, positions: np.ndarray, seed: int) -> TrendTests | None:
    """`positions` is each group's place in time, or NaN. There is no test if time does not vary within the strata."""
    times = np.where(tally.documents > 0, positions[tally.groups], np.nan)

    def select(buckets: Iterable[Parts]) -> Iterable[Parts]:
        chosen = (parts.take(~np.isnan(times[parts.groups])) for parts in buckets)
        return (parts for parts in chosen if len(parts.groups))

    curves = _fit_curves(times, tally.strata, tally.masses, tally.amounts)
    if not curves:
        return None
    errors = [_measure_error(curve, tally, lambda: select(tally.clusters()), select(tally.units())) for curve in curves]
    if few := _collect_few(select(tally.clusters())):
        chances = _shuffle(few, select(tally.units()), times, tally.strata, seed)
    else:
        chances = [
            2 * stdtr(freedom, -np.abs(curve.coefficients) / error)
            for curve, (error, freedom) in zip(curves, errors, strict=True)
        ]
    either = np.min([chance / allowance for chance, allowance in zip(chances, _ALLOWANCES, strict=False)], axis=0)
    slopes = curves[0].coefficients
    error, freedom = errors[0]
    reach = -stdtrit(freedom, TAIL) * error
    bends = np.sign(curves[1].coefficients) * (chances[1] < 2 * TAIL) if chances[1:] else np.zeros(len(slopes))
    return TrendTests(
        slopes, np.maximum(slopes - reach, -1), np.minimum(slopes + reach, 1), allow_for_all(either), bends
    )


def allow_for_all(chances: np.ndarray) -> np.ndarray:
    """Holm's adjustment of p-values for their number."""
    order = np.argsort(chances, kind="stable")
    adjusted = np.empty(len(chances))
    adjusted[order] = np.maximum.accumulate(chances[order] * np.arange(len(chances), 0, -1))
    return np.minimum(adjusted, 1)


def _fit_curves(times: np.ndarray, strata: np.ndarray, masses: np.ndarray, amounts: np.ndarray) -> list[_Curve]:
    """The line, and then the bend, as far as the times allow. Cells without a time have no part."""
    is_timed = ~np.isnan(times)
    masses = masses * is_timed
    amounts = amounts * is_timed[:, None]
    n_strata = int(strata.max()) + 1
    stratum_masses = np.maximum(np.bincount(strata, masses), 1e-300)[strata]
    expected = sums_by(strata, n_strata, amounts)[strata] / stratum_masses[:, None]
    centred = np.nan_to_num(times - np.nanmean(times))
    curves: list[_Curve] = []
    for raw in (centred, centred**2):
        term = raw - np.bincount(strata, masses * raw)[strata] / stratum_masses
        for earlier in curves:
            term = term - earlier.term * (masses * term @ earlier.term) / earlier.spread
        spread = float(masses @ term**2)
        if spread <= 1e-12 * (masses @ raw**2):
            break
        curves.append(_Curve(term, spread, term @ amounts / spread, expected, stratum_masses))
        expected = curves[-1].fitted
    return curves


def _measure_error(
    curve: _Curve, tally: Tally, clusters: Callable[[], Iterable[Parts]], units: Iterable[Parts]
) -> tuple[np.ndarray, float]:
    """The coefficients' cluster-robust standard errors, and their degrees of freedom."""
    fitted = curve.fitted
    variance = np.zeros(len(curve.coefficients))
    importance = 0.0
    squares = 0.0
    for parts in clusters():
        rows = np.unique(parts.clusters, return_inverse=True)[1]
        term = curve.term[parts.groups]
        residuals = parts.sums - parts.sizes[:, None] * fitted[parts.groups]
        scores = sums_by(rows, rows.max() + 1, residuals, term)
        # A cluster pulls the curve to itself by its part of the term's spread, and of its stratum as far as it lies
        # on one side.
        pull = np.bincount(rows, parts.sizes * term**2)
        of_stratum = np.bincount(rows, parts.sizes**2 / curve.stratum_masses[parts.groups] * term**2)
        leverage = pull / curve.spread + of_stratum / np.maximum(pull, 1e-300)
        variance += (1 / (1 - np.minimum(leverage, _MOST_LEVERAGE))) @ scores**2
        own = np.bincount(rows, (parts.sizes * term) ** 2)
        importance += own.sum()
        squares += (own**2).sum()
    of_topics = (np.einsum("c,dct->dt", curve.term * (tally.documents > 0), tally.draws) ** 2).mean(0)
    variance += of_topics + _find_least_variance(curve, units)
    return np.sqrt(variance) / curve.spread, max(importance**2 / squares - 1, 0.1)


def _find_least_variance(curve: _Curve, units: Iterable[Parts]) -> float:
    total = 0.0
    n_units = 0
    for parts in units:
        total += float(((parts.sizes * curve.term[parts.groups]) ** 2).sum())
        n_units += len(parts.sizes)
    return _LEAST_DOCUMENTS * total / n_units


def _collect_few(buckets: Iterable[Parts]) -> Parts | None:
    """All the parts, if their clusters are few."""
    pieces = []
    n_clusters = 0
    for parts in buckets:
        n_clusters += len(np.unique(parts.clusters))
        if n_clusters > _FEW_CLUSTERS:
            return None
        pieces.append(parts)
    return join_parts(pieces)


def _shuffle(
    parts: Parts, units: Iterable[Parts], times: np.ndarray, strata: np.ndarray, seed: int
) -> list[np.ndarray]:
    """For the line and the bend, each topic's p-value among few clusters.

    A large cluster tells little more than a small one if its documents are alike, and is weighted accordingly.
    """
    keys, rows = np.unique(parts.clusters, return_inverse=True)
    squares = np.zeros(len(keys))
    n_units = 0
    for block in units:
        squares += np.bincount(np.searchsorted(keys, block.clusters), block.sizes**2, len(keys))
        n_units += len(block.sizes)
    variances = _estimate_variances(parts, rows, squares)
    factors = squares / variances
    parts = Parts(rows, parts.groups, parts.sizes * factors[rows], parts.sums * factors[rows, None])
    masses = np.bincount(parts.groups, parts.sizes, len(times))
    curves = _fit_curves(times, strata, masses, sums_by(parts.groups, len(times), parts.sums))
    random = np.random.default_rng(seed)
    deviations = factors * np.sqrt(variances)
    unit_masses = squares * factors / np.maximum(np.bincount(rows, parts.sizes) / factors, 1e-300)
    return [_shuffle_curve(curve, parts, deviations, unit_masses[rows], n_units, random) for curve in curves]


def _estimate_variances(parts: Parts, rows: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """(clusters,): the variance of each one's sum, but for a factor. `squares` has its units' squared masses."""
    masses = np.bincount(rows, parts.sizes)
    shares = parts.sums.sum(0) / masses.sum()
    residuals = sums_by(rows, len(masses), parts.sums) - np.outer(masses, shares)
    of_one = max(float(shares @ (1 - shares)), 1e-9)
    squares = np.maximum(squares, 1e-100)
    excess = ((residuals**2).sum(1) / (of_one * squares) - 1).sum()
    likeness = np.clip(excess / max((masses**2 / squares - 1).sum(), 1e-9), 0, 1)
    return likeness * masses**2 + (1 - likeness) * squares


def _shuffle_curve(
    curve: _Curve,
    parts: Parts,
    deviations: np.ndarray,
    unit_masses: np.ndarray,
    n_units: int,
    random: np.random.Generator,
) -> np.ndarray:
    """The score has a part between the clusters, which are shuffled in time, and a part within those that span periods.

    The second is drawn from Student's t, since a shuffle of a few clusters that all span the same time tells nothing.
    """
    n_clusters = len(deviations)
    n_topics = len(curve.coefficients)
    term = curve.term[parts.groups]
    masses = np.bincount(parts.clusters, parts.sizes)
    centres = np.bincount(parts.clusters, parts.sizes * term) / np.maximum(masses, 1e-300)
    totals = sums_by(parts.clusters, n_clusters, parts.sums - parts.sizes[:, None] * curve.expected[parts.groups])
    standardised = totals / deviations[:, None]
    standardised -= standardised.mean(0)
    levers = centres * deviations
    between = (levers**2).sum() * standardised.var(0)

    within, freedom = _measure_within(curve, parts, term - centres[parts.clusters])
    within += _LEAST_DOCUMENTS * (parts.sizes * unit_masses) @ term**2 / n_units
    # Satterthwaite's: a small part of the variance that is poorly known does little harm.
    freedoms = freedom * (1 + between / within) ** 2

    observed = np.abs(curve.coefficients * curve.spread)
    n_shuffles = max(_SHUFFLES_A_TOPIC * n_topics, _FEWEST_SHUFFLES)
    exceeding = np.zeros(n_topics)
    for start in range(0, n_shuffles, _SHUFFLES_AT_ONCE):
        size = min(_SHUFFLES_AT_ONCE, n_shuffles - start)
        shuffled = random.permuted(np.tile(levers, (size, 1)), axis=1) @ standardised
        drawn = np.sqrt(within) * random.standard_t(freedoms, (size, n_topics))
        exceeding += (np.abs(shuffled + drawn) >= observed).sum(0)
    return (exceeding + 1) / (n_shuffles + 1)


def _measure_within(curve: _Curve, parts: Parts, offsets: np.ndarray) -> tuple[np.ndarray, float]:
    """The variance of the score within the clusters, and its degrees of freedom. `offsets` are from their centres."""
    pull = np.bincount(parts.clusters, parts.sizes * offsets**2)
    if pull.sum() <= 1e-9 * curve.spread:
        return np.zeros(len(curve.coefficients)), 1e6
    residuals = parts.sums - parts.sizes[:, None] * curve.fitted[parts.groups]
    scores = sums_by(parts.clusters, len(pull), residuals, offsets)
    variance = (1 / (1 - np.minimum(pull / curve.spread, _MOST_LEVERAGE))) @ scores**2
    return variance, max(pull.sum() ** 2 / (pull**2).sum() - pull.sum() / curve.spread, 0.1)
