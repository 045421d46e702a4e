"""Test whether a fitted mixture accounts for a histogram.

The residuals are cleared of everything that moving the fitted coins could absorb. With 2k tosses one
direction remains, the one in which the Hankel matrix stops being singular. With more tosses several do,
and the test looks along the trace that a further coin would leave, for each bias it might have. Histograms
drawn from the fitted mixture give the null distribution, so rare cells need no special treatment.
"""

import math
from dataclasses import dataclass

import numpy as np

from puretopics.coins.binomial import bias_grid, deviance_residuals, log_slopes, probabilities
from puretopics.coins.least_squares import Fit

DRAWS = 1999
DRAWS_AT_ONCE = 250
# Beyond these sizes, sampling noise is below rounding error, and the null distribution no longer changes.
MOST_SAMPLES = 1e20
MOST_SAMPLES_DRAWN = 1e12


@dataclass(frozen=True)
class Verdict:
    """P-values of the fitted mixture: against more coins, and against any departure at all."""

    more_coins: float
    overall: float


def judge_fit(frequencies: np.ndarray, samples: float, fit: Fit) -> Verdict:
    """`frequencies` has shape (m + 1,), with m at least twice the number of coins."""
    tosses = len(frequencies) - 1
    samples = min(samples, MOST_SAMPLES)
    each = probabilities(fit.biases, tosses)
    expected = np.maximum(each @ fit.weights, 1e-300)
    # The floor keeps cells that no snapshot could reach from dominating every direction.
    spread = np.sqrt(expected + 0.1 / samples)[:, None]
    absorbed, _ = np.linalg.qr(np.hstack([each, each * log_slopes(fit.biases, tosses)]) / spread)
    traces = probabilities(bias_grid(tosses), tosses) / spread
    traces /= np.linalg.norm(traces, axis=0)
    traces -= absorbed @ (absorbed.T @ traces)
    lengths = np.linalg.norm(traces, axis=0)
    visible = lengths >= 1e-6 * lengths.max()
    traces = traces[:, visible] / np.maximum(lengths[visible], 1e-300)

    def statistics(histograms: np.ndarray, size: float) -> np.ndarray:
        excess = -math.sqrt(size) * deviance_residuals(histograms, np.log(expected))
        excess -= excess @ absorbed @ absorbed.T
        return np.column_stack([(excess @ traces).max(axis=1), (excess**2).sum(axis=1)])

    rng = np.random.default_rng(0)
    size = round(min(samples, MOST_SAMPLES_DRAWN))
    rows = [statistics(frequencies[None], samples)]
    for done in range(0, DRAWS, DRAWS_AT_ONCE):
        drawn = rng.multinomial(size, expected / expected.sum(), min(DRAWS_AT_ONCE, DRAWS - done))
        rows.append(statistics(drawn / size, size))
    table = np.vstack(rows).round(6)  # so that equal histograms tie
    tails = np.column_stack([_share_at_least(column) for column in table.T])
    smallest = tails.min(axis=1)
    more_coins = float(tails[0, 0])
    overall = float(np.mean(smallest <= smallest[0]))

    # Past the last draw, bounds from the normal approximation take over.
    score, distance = table[0]
    if score > table[1:, 0].max():
        more_coins = min(more_coins, traces.shape[1] * math.erfc(score / math.sqrt(2)) / 2)
        overall = min(overall, 2 * more_coins)
    if distance > table[1:, 1].max():
        from scipy.special import chdtrc

        overall = min(overall, 2 * float(chdtrc(tosses + 1, distance)))
    return Verdict(more_coins, overall)


def _share_at_least(values: np.ndarray) -> np.ndarray:
    return 1 - np.searchsorted(np.sort(values), values, side="left") / len(values)
