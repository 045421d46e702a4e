"""The distribution of the number of heads under a mixture of coins, and the information it carries."""

import math
from functools import lru_cache

import numpy as np

# Biases are kept this far inside [0, 1], where logarithms and slopes are finite.
EDGE = 2.0**-53
# A singular value below this share of the largest is rounding error.
RANK_TOLERANCE = 1e-14


def log_probabilities(biases: np.ndarray, tosses: int) -> np.ndarray:
    """Shape (tosses + 1, coins): the log probability of 0..tosses heads from each coin."""
    inside = np.clip(biases, EDGE, 1 - EDGE)
    heads = np.arange(tosses + 1)[:, None]
    return _log_choose(tosses)[:, None] + heads * np.log(inside) + (tosses - heads) * np.log1p(-inside)


def log_slopes(biases: np.ndarray, tosses: int) -> np.ndarray:
    """The derivative of `log_probabilities` in each coin's bias."""
    inside = np.clip(biases, EDGE, 1 - EDGE)
    heads = np.arange(tosses + 1)[:, None]
    return heads / inside - (tosses - heads) / (1 - inside)


def probabilities(biases: np.ndarray, tosses: int) -> np.ndarray:
    return np.exp(log_probabilities(biases, tosses))


def log_total(logs: np.ndarray) -> np.ndarray:
    """The log of each row's sum, from the logs of its entries."""
    top = logs.max(axis=1)
    return top + np.log(np.exp(logs - top[:, None]).sum(axis=1))


def bias_grid(tosses: int) -> np.ndarray:
    """Biases from 0 to 1, several to each standard deviation of the share of heads."""
    return np.sin(np.linspace(0, np.pi / 2, 30 + int(8 * math.sqrt(tosses)))) ** 2


def deviance_residuals(observed: np.ndarray, log_expected: np.ndarray) -> np.ndarray:
    """Signed roots of the Poisson deviance, positive where less was observed than expected.

    Minimising their squares maximises the likelihood. Times sqrt(samples) they are close to standard
    normal, even in rare cells.
    """
    seen = observed > 0
    log_ratio = log_expected - np.log(np.where(seen, observed, 1))
    half = np.exp(log_expected) - observed * (1 + log_ratio)
    # That difference cancels where the fit is close, and its series takes over.
    series = observed * log_ratio**2 * (1 / 2 + log_ratio * (1 / 6 + log_ratio * (1 / 24 + log_ratio / 120)))
    half = np.where(seen & (np.abs(log_ratio) < 5e-3), series, half)
    return np.where(seen & (log_ratio < 0), -1, 1) * np.sqrt(2 * np.maximum(half, 0))


def standard_errors(
    biases: np.ndarray, weights: np.ndarray, tosses: int, samples: float
) -> tuple[np.ndarray, np.ndarray]:
    """Of the biases and of the weights, by Fisher information; infinite where that is singular."""
    k = len(biases)
    each = probabilities(biases, tosses)
    slopes = each * log_slopes(biases, tosses) * weights
    # The last weight is 1 minus the others.
    tangents = np.hstack([slopes, each[:, :-1] - each[:, -1:]])
    tangents /= np.sqrt(np.maximum(each @ weights, 1e-300))[:, None]
    lengths = np.maximum(np.linalg.norm(tangents, axis=0), 1e-300)
    _, singular, axes = np.linalg.svd(tangents / lengths, full_matrices=False)
    if singular[-1] <= RANK_TOLERANCE * singular[0]:
        return np.full(k, np.inf), np.full(k, np.inf)
    factor = axes / singular[:, None] / lengths
    factor = np.hstack([factor, factor[:, k:].sum(axis=1, keepdims=True)])
    errors = np.linalg.norm(factor, axis=0) / math.sqrt(samples)
    return errors[:k], errors[k:]


@lru_cache(maxsize=8)
def _log_choose(tosses: int) -> np.ndarray:
    log_factorials = np.array([math.lgamma(count + 1) for count in range(tosses + 1)])
    return log_factorials[-1] - log_factorials - log_factorials[::-1]
