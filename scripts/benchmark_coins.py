"""Measure the coin solver. Run with the names of the tables wanted, or with none for all of them."""

import argparse
import cProfile
import math
import time
import timeit
import warnings
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np
from scipy.stats import binom, wasserstein_distance

from puretopics.coins import CoinMixture, learn_coin_mixture, learn_coin_mixture_from_moments, plan_samples
from puretopics.coins.pascal import pascal_matrix
from puretopics.coins.planner import crowded_mixture
from puretopics.coins.prony import solve_moments
from puretopics.errors import PureTopicsWarning

Mixture = tuple[np.ndarray, np.ndarray]
ARITHMETIC = {"mpf_add", "mpf_mul", "mpf_div", "mpf_sqrt", "mpf_rdiv_int", "python_mpf_mul_int"}


def evenly_spaced(k: int) -> Mixture:
    return (np.arange(k) + 0.5) / k, np.full(k, 1 / k)


def draw(truth: Mixture, tosses: int, samples: int, runs: int) -> np.ndarray:
    """Shape (runs, tosses + 1): seeded histograms."""
    chances = binom.pmf(np.arange(tosses + 1)[:, None], tosses, truth[0]) @ truth[1]
    return np.random.default_rng(0).multinomial(samples, chances / chances.sum(), runs)


def distance(found: CoinMixture, truth: Mixture) -> float:
    return float(wasserstein_distance(found.biases, truth[0], found.weights, truth[1]))


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.2g}" if isinstance(cell, float) else str(cell) for cell in cells), "|")


def headline() -> None:
    """Largest bias error for 8 evenly spaced coins, 100 tosses and 100,000 snapshots, over 20 runs."""
    truth = evenly_spaced(8)
    histograms = draw(truth, 100, 10**5, 20)
    row("method", "median", "worst", "seconds a fit")
    for method in ("paper", "stable"):
        start = time.process_time()
        errors = [np.abs(learn_coin_mixture(h, 8, method=method).biases - truth[0]).max() for h in histograms]
        row(method, np.median(errors), max(errors), (time.process_time() - start) / len(errors))
    print("k chosen as 8 in", sum(len(learn_coin_mixture(h).biases) == 8 for h in histograms), "runs")


def accuracy() -> None:
    """Mean Wasserstein distance over 30 runs; the last column is given moments and no sample size."""
    cases = [
        ("2 even", evenly_spaced(2), 4, 10**3),
        ("3 even", evenly_spaced(3), 6, 10**4),
        ("5 even", evenly_spaced(5), 10, 10**4),
        ("5 even", evenly_spaced(5), 10, 10**8),
        ("8 even", evenly_spaced(8), 16, 10**6),
        ("0, 0.5, 1", (np.array([0, 0.5, 1]), np.full(3, 1 / 3)), 6, 10**4),
        ("0.45, 0.55", (np.array([0.45, 0.55]), np.full(2, 1 / 2)), 4, 10**3),
        ("0.1, 0.2, rare 0.8", (np.array([0.1, 0.2, 0.8]), np.array([0.5, 0.49, 0.01])), 30, 10**4),
    ]
    row("coins", "tosses", "snapshots", "paper", "stable", "stable on moments")
    for name, truth, tosses, samples in cases:
        k, errors = len(truth[0]), []
        for histogram in draw(truth, tosses, samples, 30):
            fits = [learn_coin_mixture(histogram, k, method=method) for method in ("paper", "stable")]
            fits.append(learn_coin_mixture_from_moments(pascal_matrix(tosses, tosses) @ histogram / samples, k))
            errors.append([distance(fit, truth) for fit in fits])
        row(name, tosses, f"{samples:,}", *np.mean(errors, axis=0))


def calibration() -> None:
    """Shares of 400 runs on evenly spaced coins: p-values below a level, and 95% intervals that cover."""
    row("coins", "tosses", "snapshots", "p < 0.05", "p < 0.01", "bias covered", "weight covered")
    for k, tosses, samples in [
        (1, 2, 200),
        (2, 4, 100),
        (2, 40, 200),
        (3, 6, 10**5),
        (3, 30, 10**4),
        (4, 8, 10**3),
    ]:
        truth = evenly_spaced(k)
        p_values, covered = [], []
        for histogram in draw(truth, tosses, samples, 400):
            fit = learn_coin_mixture(histogram, k)
            p_values.append(fit.p_value)
            if len(fit.biases) == k:
                gaps = np.abs(np.array([fit.biases, fit.weights]) - truth)
                covered.append((gaps <= 1.96 * np.array([fit.bias_errors, fit.weight_errors])).mean(axis=1))
        rejected = [np.mean(np.array(p_values) < level) for level in (0.05, 0.01)]
        row(k, tosses, f"{samples:,}", *rejected, *np.mean(covered, axis=0))


def precision() -> None:
    """Exact moments of evenly spaced coins. Operations are mpmath's additions, products, quotients, roots."""
    row("k", "error in float64", "error, precise", "operations", "operations / k²", "seconds")
    for k in (6, 12, 25, 50, 100, 200):
        biases = [Fraction(2 * i + 1, 2 * k) for i in range(k)]
        moments = [sum(bias**order for bias in biases) / k for order in range(2 * k + 1)]
        solve = partial(learn_coin_mixture_from_moments, moments, k, method="precise")
        operations = count_operations(solve)
        start = time.process_time()
        fit = solve()
        seconds = time.process_time() - start
        found = [*(fit.precise_biases or ()), *(fit.precise_weights or ())]
        error = max(abs(Fraction(x) - y) for x, y in zip(found, biases + [Fraction(1, k)] * k, strict=True))
        rough = learn_coin_mixture_from_moments(moments, k, method="paper").biases - evenly_spaced(k)[0]
        row(
            k,
            np.abs(rough).max(),
            float(error),
            f"{operations:,}",
            round(operations / k**2),
            f"{seconds:.2f}",
        )


def count_operations(solve: Callable[[], object]) -> int:
    with cProfile.Profile() as profile:
        solve()
    return sum(entry.callcount for entry in profile.getstats() if getattr(entry.code, "co_name", "") in ARITHMETIC)


def planner() -> None:
    """Share of 200 runs within 0.05 at the planned size, for a confidence of 0.9, the light coin central."""
    row("k", "separation", "smallest weight", "tosses", "proven", "practical", "within accuracy")
    for k, separation, weight, tosses in [
        (2, 0.4, 0.3, 4),
        (3, 0.3, 0.2, 6),
        (3, 0.3, 0.2, 30),
        (4, 0.2, 0.1, 8),
    ]:
        plan = plan_samples(
            k, separation=separation, smallest_weight=weight, accuracy=0.05, confidence=0.9, tosses=tosses
        )
        assert plan.practical is not None
        truth = crowded_mixture(k, separation, weight, (k - 1) // 2)
        fits = [learn_coin_mixture(h, k) for h in draw(truth, tosses, plan.practical, 200)]
        hits = [len(f.biases) == k and np.abs(np.array([f.biases, f.weights]) - truth).max() <= 0.05 for f in fits]
        proven = f"1e{math.log10(plan.sufficient):.0f}"
        row(k, separation, weight, tosses, proven, f"{plan.practical:,}", np.mean(hits))


def kernel() -> None:
    """Microseconds a call of the kernel that topic fits use."""
    for k in (2, 3, 5):
        moments = np.vander(evenly_spaced(k)[0], 2 * k, increasing=True).mean(axis=0)
        row(k, round(min(timeit.repeat(partial(solve_moments, moments, k), number=1000)) * 1000))


def main() -> None:
    tables = {table.__name__: table for table in (headline, accuracy, calibration, precision, planner, kernel)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=", ".join(tables))
    names = parser.parse_args().tables or list(tables)
    if unknown := set(names) - set(tables):
        parser.error(f"no table is named {min(unknown)}; choose from {', '.join(tables)}")
    warnings.simplefilter("ignore", PureTopicsWarning)
    for name in names:
        print(f"\n{name}: {tables[name].__doc__}")
        tables[name]()


if __name__ == "__main__":
    main()
