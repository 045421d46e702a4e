"""Find the best mixture of one coin, then of two, and so on, for a least-squares objective."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from puretopics.coins.paper import algorithm_1
from puretopics.coins.prony import solve_moments
from puretopics.errors import PureTopicsError

MOST_EVALUATIONS = 150
# A further coin must lower the cost by this share, or it only stands in for unfinished convergence.
LEAST_GAIN = 1e-6


@dataclass(frozen=True)
class Fit:
    """Ascending biases, weights that sum to 1, and their sum of squared residuals."""

    biases: np.ndarray
    weights: np.ndarray
    cost: float


class Objective(Protocol):
    """What to fit. Its parameters have shape (2 coins,): the biases, then the weights."""

    rounding_cost: float
    """A cost this low is an exact fit."""

    def moments(self, highest: int) -> np.ndarray:
        """Moments 0..highest, or as many of them as the data determine."""
        ...

    def residuals(self, parameters: np.ndarray) -> np.ndarray: ...

    def jacobian(self, parameters: np.ndarray) -> np.ndarray: ...

    def further_starts(self, previous: Fit) -> list[np.ndarray]:
        """Parameters worth polishing that have one coin more than `previous`."""
        ...


def growing_fits(objective: Objective, most: int) -> Iterator[Fit]:
    """Yield the best fit with 1, 2, ... `most` coins, until a further coin no longer improves it."""
    best = _evaluate(objective, np.array([objective.moments(1)[1], 1.0]))
    best = _polish(objective, best)
    yield best
    for k in range(2, most + 1):
        if best.cost <= objective.rounding_cost:
            return
        fits = [_polish(objective, _evaluate(objective, start)) for start in _prony_starts(objective, k)]
        if all(fit.cost > objective.rounding_cost for fit in fits):
            fits += [_polish(objective, _evaluate(objective, start)) for start in objective.further_starts(best)]
        distinct = [fit for fit in fits if np.diff(fit.biases).min() > 0]
        to_beat = best.cost * (1 - LEAST_GAIN) - objective.rounding_cost / 2
        better = [fit for fit in distinct if fit.cost < to_beat]
        if not better:
            return
        best = min(better, key=lambda fit: fit.cost)
        yield best


def _prony_starts(objective: Objective, k: int) -> list[np.ndarray]:
    """Prony's answer and Algorithm 1's, where they have k coins: the fit is never worse than either."""
    moments = objective.moments(2 * k)
    answers = [solve_moments(moments, k)]
    if len(moments) > 2 * k:
        with suppress(PureTopicsError):
            answers.append(algorithm_1(moments, k))
    return [np.concatenate([b, w]) for b, w in answers if len(np.unique(b[w > 0])) == k]


def _evaluate(objective: Objective, parameters: np.ndarray) -> Fit:
    """Make parameters into a valid mixture, with its cost."""
    biases, weights = np.split(parameters, 2)
    order = np.argsort(biases)
    biases = np.clip(biases[order], 0, 1)
    weights = np.maximum(weights[order], 1e-100)
    weights = weights / weights.sum()
    residuals = objective.residuals(np.concatenate([biases, weights]))
    return Fit(biases, weights, float(residuals @ residuals))


def _polish(objective: Objective, start: Fit) -> Fit:
    """The nearest local optimum, which is never worse than the start."""
    from scipy.optimize import least_squares

    if start.cost <= objective.rounding_cost:
        return start
    k = len(start.biases)
    with np.errstate(all="ignore"):
        found = least_squares(
            objective.residuals,
            np.concatenate([start.biases, start.weights]),
            objective.jacobian,
            bounds=(0, np.repeat([1, np.inf], k)),
            ftol=1e-9,
            xtol=1e-15,
            gtol=None,
            max_nfev=MOST_EVALUATIONS,
        ).x
    # The optimiser approaches a bound but never lands on it.
    on_edge = np.concatenate([np.abs(found[:k] - 0.5) > 0.5 - 1e-9, np.zeros(k, dtype=bool)])
    landed = _evaluate(objective, np.where(on_edge, found.round(), found))
    best = min(_evaluate(objective, found), start, key=lambda fit: fit.cost)
    return landed if landed.cost <= best.cost * (1 + 1e-12) + objective.rounding_cost / 4 else best
