"""The two things the stable method fits: the likelihood of a histogram, and moments of unknown noise."""

import numpy as np

from puretopics.coins.binomial import bias_grid, deviance_residuals, log_probabilities, log_slopes, log_total
from puretopics.coins.least_squares import Fit
from puretopics.coins.pascal import pascal_matrix

EM_STEPS = 15


class HistogramLikelihood:
    """Maximum likelihood as least squares. The weights need no constraint: at an optimum they sum to 1."""

    def __init__(self, frequencies: np.ndarray) -> None:
        self.frequencies = frequencies
        self.tosses = len(frequencies) - 1
        self.rounding_cost = (4e-15 * (self.tosses + 4)) ** 2
        self._seen = np.flatnonzero(frequencies)

    def moments(self, highest: int) -> np.ndarray:
        return pascal_matrix(self.tosses, min(highest, self.tosses)) @ self.frequencies

    def residuals(self, parameters: np.ndarray) -> np.ndarray:
        return deviance_residuals(self.frequencies, log_total(self._log_joint(parameters)))

    def jacobian(self, parameters: np.ndarray) -> np.ndarray:
        biases, weights = parameters.reshape(2, -1)
        joint = self._log_joint(parameters)
        total = log_total(joint)
        shares = np.exp(joint - total[:, None])
        residuals = deviance_residuals(self.frequencies, total)
        # Each residual's derivative in its log probability; the first form is the limit at a close fit.
        expected = np.exp(total)
        close = np.abs(expected - self.frequencies) <= 1e-7 * expected
        slope = np.where(
            close, np.sqrt(expected), (expected - self.frequencies) / np.where(residuals == 0, 1, residuals)
        )
        by_weight = shares / np.maximum(weights, 1e-300)
        return slope[:, None] * np.hstack([shares * log_slopes(biases, self.tosses), by_weight])

    def further_starts(self, previous: Fit) -> list[np.ndarray]:
        starts = [self._with_steepest_coin(previous)]
        if len(self._seen) > len(previous.biases):
            starts.append(self._from_clusters(len(previous.biases) + 1))
        return [self._after_em(start) for start in starts]

    def _log_joint(self, parameters: np.ndarray) -> np.ndarray:
        biases, weights = parameters.reshape(2, -1)
        return log_probabilities(biases, self.tosses) + np.log(np.maximum(weights, 1e-300))

    def _with_steepest_coin(self, fit: Fit) -> np.ndarray:
        """Add the coin that raises the likelihood fastest, with the best of a range of weights."""
        grid = bias_grid(self.tosses)
        observed = self.frequencies[self._seen]
        current = log_total(self._log_joint(np.concatenate([fit.biases, fit.weights])))[self._seen]
        candidates = log_probabilities(grid, self.tosses)[self._seen]
        best = log_total((candidates + (np.log(observed) - current)[:, None]).T).argmax()
        shares = 0.5 ** np.arange(1, 30)
        mixed = np.logaddexp(current[:, None] + np.log1p(-shares), candidates[:, [best]] + np.log(shares))
        share = shares[(observed @ mixed).argmax()]
        return np.concatenate([fit.biases, [grid[best]], fit.weights * (1 - share), [share]])

    def _from_clusters(self, k: int) -> np.ndarray:
        """Merge neighbouring bars by Ward's rule, on the scale that gives all coins the same spread.

        With many tosses the bars fall into humps, which low moments see poorly.
        """
        angles = np.arcsin(np.sqrt((self._seen + 0.25) / (self.tosses + 0.5)))
        masses = self.frequencies[self._seen]
        while len(masses) > k:
            joined = masses[:-1] + masses[1:]
            i = (masses[:-1] * masses[1:] / joined * np.diff(angles) ** 2).argmin()
            angles[i] += masses[i + 1] / joined[i] * (angles[i + 1] - angles[i])
            masses[i] = joined[i]
            angles = np.delete(angles, i + 1)
            masses = np.delete(masses, i + 1)
        return np.concatenate([np.sin(angles) ** 2, masses])

    def _after_em(self, parameters: np.ndarray) -> np.ndarray:
        for _ in range(EM_STEPS):
            joint = self._log_joint(parameters)[self._seen]
            shares = np.exp(joint - log_total(joint)[:, None]) * self.frequencies[self._seen, None]
            weights = np.maximum(shares.sum(axis=0), 1e-300)
            parameters = np.concatenate([self._seen @ shares / (self.tosses * weights), weights])
        return parameters


class MomentDistance:
    """Least squares on the moments, which suits errors of equal size in each."""

    def __init__(self, moments: np.ndarray) -> None:
        self._moments = moments
        self.rounding_cost = len(moments) * 4e-16**2

    def moments(self, highest: int) -> np.ndarray:
        return self._moments[: highest + 1]

    def residuals(self, parameters: np.ndarray) -> np.ndarray:
        biases, weights = parameters.reshape(2, -1)
        residuals = self._powers(biases) @ weights / weights.sum() - self._moments
        # Moment 0 always fits, so its place is free to pin the scale of the weights.
        residuals[0] = weights.sum() - 1
        return residuals

    def jacobian(self, parameters: np.ndarray) -> np.ndarray:
        biases, weights = parameters.reshape(2, -1)
        powers = self._powers(biases)
        total = weights.sum()
        by_bias = np.arange(len(powers))[:, None] * np.roll(powers, 1, axis=0) * weights / total
        by_weight = (powers - (powers @ weights / total)[:, None]) / total
        by_weight[0] = 1
        return np.hstack([by_bias, by_weight])

    def further_starts(self, previous: Fit) -> list[np.ndarray]:
        """Add the coin that lowers the cost fastest."""
        grid = bias_grid(len(self._moments))
        current = self._powers(previous.biases) @ previous.weights
        directions = self._powers(grid) - current[:, None]
        gains = (self._moments - current) @ directions
        best = gains.argmax()
        share = np.clip(gains[best] / max(directions[:, best] @ directions[:, best], 1e-300), 1e-9, 0.5)
        return [np.concatenate([previous.biases, [grid[best]], previous.weights * (1 - share), [share]])]

    def _powers(self, biases: np.ndarray) -> np.ndarray:
        return np.vander(biases, len(self._moments), increasing=True).T
