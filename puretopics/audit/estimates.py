"""Prediction-powered shares: what the topics predict of the person's codes, plus the coded sample's mean error.

Only the documents whose category is unknown are estimated, so the intervals close as more are coded.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import ndtri

from puretopics.audit.coding import Coding
from puretopics.audit.prediction import fit_prediction

Z95 = float(ndtri(0.975))
#: With fewer coded documents than this for each category, the errors that are supposed unseen count for less.
_CODED_A_CATEGORY = 6


class Spread(NamedTuple):
    """Estimates of shares, with the variance and the skew of the residuals that each is the mean of."""

    centre: np.ndarray
    variance: np.ndarray
    #: Their third moment over their second: how the variance grows with the share.
    skew: np.ndarray
    #: The number of independent residuals that would tell as much.
    size: np.ndarray

    def find_limits(self, z: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shares from which the estimate lies `z` of their own standard errors. With no prediction, Wilson's."""
        pull = z**2 / np.maximum(self.size, 1e-9)
        shift = pull * self.skew / 2
        reach = np.sqrt(shift**2 + (1 + pull) * pull * self.variance)
        low = np.clip(self.centre + (shift - reach) / (1 + pull), 0, 1)
        high = np.clip(self.centre + (shift + reach) / (1 + pull), 0, 1)
        return np.where(self.size > 0, low, 0), np.where(self.size > 0, high, 1)


@dataclass(frozen=True, eq=False)
class CodedShares:
    #: (groups, categories), with the limits of the 95% intervals.
    shares: np.ndarray
    low: np.ndarray
    high: np.ndarray
    #: (groups,): the documents of the sample.
    coded: np.ndarray
    #: For comparing groups: it also allows for the chance by which each group came to hold its documents.
    by_chance: Spread


def estimate_coded_shares(coding: Coding, groups: np.ndarray, n_groups: int) -> CodedShares:
    """`groups` has the group of each of the census's documents. No group may be empty."""
    found = coding.census.found
    prediction = fit_prediction(coding.found, coding.coded, coding.same)
    sum_sample = _summing(groups[coding.sampled], n_groups)
    sum_unknown = _summing(groups[coding.unknown], n_groups)
    n_all = np.bincount(groups, minlength=n_groups)[:, None]
    n_coded = np.bincount(groups[coding.sampled], minlength=n_groups)[:, None]
    n_unknown = np.bincount(groups[coding.unknown], minlength=n_groups)[:, None]
    known = (_summing(groups, n_groups) @ coding.known).toarray()

    def add_known(unknown: np.ndarray) -> np.ndarray:
        return (known + n_unknown * unknown) / n_all

    predicted = prediction.predict((sum_unknown @ found[coding.unknown]).toarray() / np.maximum(n_unknown, 1))
    errors = sum_sample @ prediction.residuals / np.maximum(n_coded, 1)
    deviations = prediction.residuals - errors[groups[coding.sampled]]
    moments = sum_sample @ deviations**2, sum_sample @ deviations**3
    direct = np.clip(predicted + errors, 0, 1)
    # The sample's residuals stray from the model's, and so do those of the unknown documents.
    size = n_coded * n_unknown / np.maximum(n_coded + n_unknown, 1)
    low, high = map(add_known, _find_spread(direct, *moments, n_coded, size).find_limits(Z95))

    likeliest = np.clip(predicted + _trust_groups(errors, prediction.residuals, n_coded) * errors, 0, 1)
    if not coding.has_several:
        likeliest /= np.maximum(likeliest.sum(1, keepdims=True), 1e-12)
    shares = add_known(likeliest)
    by_chance = _add_chance(_find_spread(add_known(direct), *moments, n_coded, n_coded), n_coded / n_all)
    return CodedShares(shares, np.minimum(low, shares), np.maximum(high, shares), n_coded[:, 0], by_chance)


def _summing(groups: np.ndarray, n_groups: int) -> csr_matrix:
    """(groups, documents): times a table of the documents, it gives each group's sum."""
    return csr_matrix((np.ones(len(groups)), (groups, np.arange(len(groups)))), (n_groups, len(groups)))


def _find_spread(
    centre: np.ndarray, squares: np.ndarray, cubes: np.ndarray, n_coded: np.ndarray, size: np.ndarray
) -> Spread:
    """A sample that shows no error does not show that there is none.

    So, like Bonett and Price, suppose one more document wrongly left out of each category and one more wrongly put in.
    A category that is rare has no room for all of the second.
    """
    weight = np.clip(n_coded / (_CODED_A_CATEGORY * centre.shape[1]), 0.5, 1)
    inside = n_coded * centre
    outside = n_coded - inside
    left_out = weight * outside / (outside + weight)
    put_in = weight * inside / (inside + weight)
    squares = squares + left_out + put_in
    skew = np.clip((cubes + left_out - put_in) / np.maximum(squares, 1e-9), -1, 1)
    variance = np.minimum(squares / np.maximum(n_coded, 1), centre * (1 - centre))
    return Spread(centre, variance, skew, np.broadcast_to(size, centre.shape))


def _trust_groups(errors: np.ndarray, residuals: np.ndarray, n_coded: np.ndarray) -> np.ndarray:
    """(groups, 1): how much of each one's mean error is more than noise, judged by how far the groups' errors differ.

    A few coded documents would otherwise throw their group's shares about. The intervals make no use of this.
    """
    noise = max((residuals**2).mean(0).sum(), 1e-12)
    excess = (n_coded * errors**2).sum() / noise - (np.count_nonzero(n_coded) - 1)
    between = max(excess, 0) / max(n_coded.sum() - (n_coded**2).sum() / n_coded.sum(), 1)
    return n_coded * between / (n_coded * between + 1)


def _add_chance(spread: Spread, coded_part: np.ndarray) -> Spread:
    """The variance of sampling in two phases: the documents from all that might have been, and the sample from them."""
    binomial = spread.centre * (1 - spread.centre)
    return spread._replace(
        variance=spread.variance + coded_part * (binomial - spread.variance),
        skew=spread.skew + coded_part * (1 - 2 * spread.centre - spread.skew),
    )
