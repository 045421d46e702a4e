"""The default method: Prony's answer, polished on all the data, with errors and a verdict on k."""

import math

import numpy as np

from puretopics.coins.binomial import probabilities, standard_errors
from puretopics.coins.inputs import Observations
from puretopics.coins.least_squares import Fit, Objective, growing_fits
from puretopics.coins.mixture import CoinMixture
from puretopics.coins.objectives import HistogramLikelihood, MomentDistance
from puretopics.coins.pascal import exact_frequencies
from puretopics.coins.significance import Verdict, judge_fit
from puretopics.errors import PureTopicsError
from puretopics.notices import counted

# Rounded to float64, moments up to this order still determine the histogram to six decimals.
HIGHEST_INVERTIBLE_MOMENT = 20


def solve_stable(data: Observations, k: int | None, level: float) -> CoinMixture:
    """Add coins up to k, or until the data no longer ask for another at this significance `level`."""
    if data.samples is None:
        return _solve_without_sample_size(data, k)
    frequencies = _histogram_behind(data, data.samples, k) if data.are_moments else data.floats()
    tosses = len(frequencies) - 1

    supported: int | None = None
    verdict: Verdict | None = None
    for fit in growing_fits(HistogramLikelihood(frequencies), k or (tosses + 1) // 2):
        found = len(fit.biases)
        verdict = judge_fit(frequencies, data.samples, fit) if 2 * found <= tosses else None
        if supported is None and verdict is not None and verdict.more_coins >= level:
            supported = found
            if k is None:
                break
    supported = supported or found

    notes = []
    if k is not None and supported < k:
        notes.append(_describe_fewer_coins(supported, found, k))
    if verdict is None and k is None:
        notes.append(
            f"Entries 0 to {tosses} cannot show more than {counted(found, 'coin')}, and the source may have more. "
            f"Checking that takes {2 * found} tosses."
        )
    if verdict is not None and verdict.overall < level:
        notes.append(_describe_rejection(verdict, found, k, tosses, level))
    # At a bias of 0 or 1 the information is infinite; one toss the other way gives a believable error.
    one_toss = 1 / (2 + tosses * data.samples * fit.weights)
    inside = np.select([fit.biases == 0, fit.biases == 1], [one_toss, 1 - one_toss], fit.biases)
    bias_errors, weight_errors = standard_errors(inside, fit.weights, tosses, data.samples)
    return CoinMixture(
        biases=fit.biases,
        weights=fit.weights,
        method="stable",
        misfit=misfit(data, fit.biases, fit.weights),
        bias_errors=bias_errors,
        weight_errors=weight_errors,
        p_value=verdict.overall if verdict is not None and 2 * (k or found) <= tosses else None,
        supported_coins=supported,
        notes=tuple(notes),
    )


def misfit(data: Observations, biases: np.ndarray, weights: np.ndarray) -> float:
    """The largest gap between a given frequency or moment and the mixture's own."""
    if data.are_moments:
        each = np.vander(biases, data.tosses + 1, increasing=True).T
    else:
        each = probabilities(biases, data.tosses)
    return float(np.abs(each @ weights - data.floats()).max())


def _solve_without_sample_size(data: Observations, k: int | None) -> CoinMixture:
    """The estimate needs no sample size, but rounding error is then the only noise to judge it against."""
    objective: Objective
    if data.are_moments:
        # With the noise unknown, moments beyond 2k cannot be weighed, and equal weights make the fit worse.
        objective = MomentDistance(data.float_moments(2 * k if k else data.tosses))
    else:
        objective = HistogramLikelihood(data.floats())
    fit: Fit = list(growing_fits(objective, k or max(data.tosses // 2, 1)))[-1]
    found = len(fit.biases)
    exact = fit.cost <= objective.rounding_cost
    if k is None and not (exact and 2 * found <= data.tosses):
        raise PureTopicsError(
            "Cannot choose the number of coins: no mixture small enough to verify fits these values "
            "exactly, and without a sample size a further coin cannot be told from noise. "
            "Give k, or the number of samples."
        )
    return CoinMixture(
        biases=fit.biases,
        weights=fit.weights,
        method="stable",
        misfit=misfit(data, fit.biases, fit.weights),
        supported_coins=found if k is None or found < k else None,
        notes=(_describe_fewer_coins(found, found, k),) if k is not None and found < k else (),
    )


def _histogram_behind(data: Observations, samples: float, k: int | None) -> np.ndarray:
    """The frequencies of heads that have the given moments."""
    highest = data.tosses if data.fractions else max(HIGHEST_INVERTIBLE_MOMENT, 2 * (k or 0))
    frequencies = exact_frequencies(data.values[: highest + 1])
    if -sum(value for value in frequencies if value < 0) > 0.1 / math.sqrt(samples):
        raise PureTopicsError(
            "These moments are not those of any histogram of heads, so a number of samples does not "
            "describe their noise. Give more digits, give the histogram itself, or leave out the samples."
        )
    kept = np.maximum(np.array(frequencies, dtype=float), 0)
    return kept / kept.sum()


def _describe_fewer_coins(supported: int, found: int, k: int) -> str:
    note = f"The data support only {counted(supported, 'coin')}, not {k}."
    if found < k:
        note += f" No mixture of more than {found} fits better, so the result has {found}."
    if supported < found:
        note += f" Ask for k={supported}, or collect more data."
    return note


def _describe_rejection(verdict: Verdict, found: int, k: int | None, tosses: int, level: float) -> str:
    note = f"The data do not fit a mixture of {counted(found, 'coin')} (p = {verdict.overall:.2g})."
    if verdict.more_coins >= level or (k is not None and found < k):
        return f"{note} More coins would not help: check that the tosses of a snapshot are independent."
    if 2 * found + 1 > tosses:
        return f"{note} Learning more coins takes at least {2 * found + 1} tosses."
    return f"{note} Try a larger k."
