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
#: How many errors of each kind a 95% interval supposes beyond those seen. On the benchmarks' corpora, a third is too
#: few for the whole input, and a whole one too many for its groups.
_UNSEEN_ERRORS = 0.6


class Spread(NamedTuple):
    """Estimates of shares, with what their limits are found from. Each field is (groups, categories or 1)."""

    centre: np.ndarray
    #: The coded documents, and the sums of the squares and of the cubes of their residuals.
    coded: np.ndarray
    squares: np.ndarray
    cubes: np.ndarray
    #: The number of independent residuals that would tell as much.
    size: np.ndarray
    #: The part of the variance that no prediction lessens.
    plain_part: np.ndarray

    def find_limits(self, z: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shares from which the estimate lies `z` of their own standard errors. With no prediction, Wilson's."""
        variance, skew = self._find_moments(_UNSEEN_ERRORS * (z / Z95) ** 2)
        pull = z**2 / np.maximum(self.size, 1e-9)
        shift = pull * skew / 2
        reach = np.sqrt(shift**2 + (1 + pull) * pull * variance)
        low = np.clip(self.centre + (shift - reach) / (1 + pull), 0, 1)
        high = np.clip(self.centre + (shift + reach) / (1 + pull), 0, 1)
        return np.where(self.size > 0, low, 0), np.where(self.size > 0, high, 1)

    def _find_moments(self, supposed: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The residuals' variance, and how fast it grows with the share: their third moment over their second.

        A sample that shows no error does not show that there is none. So, like Bonett and Price, suppose that more
        documents were wrongly left out of each category, and wrongly put in, as far as its size leaves room for them.
        """
        inside = self.coded * self.centre
        outside = self.coded - inside
        left_out = supposed * outside / (outside + supposed)
        put_in = supposed * inside / (inside + supposed)
        squares = self.squares + left_out + put_in
        variance = squares / np.maximum(self.coded, 1)
        skew = np.clip((self.cubes + left_out - put_in) / np.maximum(squares, 1e-9), -1, 1)
        binomial = self.centre * (1 - self.centre)
        plain_part = np.where(variance < binomial, self.plain_part, 1)
        return variance + plain_part * (binomial - variance), skew + plain_part * (1 - 2 * self.centre - skew)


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
    direct = np.clip(predicted + errors, 0, 1)
    spread = Spread(
        centre=direct,
        coded=n_coded,
        squares=sum_sample @ deviations**2,
        cubes=sum_sample @ deviations**3,
        # The mean residual of the sample strays by chance, and so does that of the unknown documents.
        size=n_coded * n_unknown / np.maximum(n_coded + n_unknown, 1),
        plain_part=np.zeros(n_all.shape),
    )
    low, high = spread.find_limits(Z95)
    # Whatever is predicted, a category that none of a group's coded documents has may be absent from the group.
    low = add_known(np.where(sum_sample @ coding.coded > 0, low, 0))
    high = add_known(high)
    # Sampling in two phases: the documents from all that might have been, and the coded ones from those.
    by_chance = spread._replace(centre=add_known(direct), size=n_coded, plain_part=n_coded / n_all)

    likeliest = np.clip(predicted + _trust_groups(errors, prediction.residuals, n_coded) * errors, 0, 1)
    if not coding.has_several:
        likeliest /= np.maximum(likeliest.sum(1, keepdims=True), 1e-12)
    shares = add_known(likeliest)
    return CodedShares(shares, np.minimum(low, shares), np.maximum(high, shares), n_coded[:, 0], by_chance)


def _summing(groups: np.ndarray, n_groups: int) -> csr_matrix:
    """(groups, documents): times a table of the documents, it gives each group's sum."""
    return csr_matrix((np.ones(len(groups)), (groups, np.arange(len(groups)))), (n_groups, len(groups)))


def _trust_groups(errors: np.ndarray, residuals: np.ndarray, n_coded: np.ndarray) -> np.ndarray:
    """(groups, 1): how much of each one's mean error is more than noise, judged by how far the groups' errors differ.

    A few coded documents would otherwise throw their group's shares about. The intervals make no use of this.
    """
    noise = max((residuals**2).mean(0).sum(), 1e-12)
    excess = (n_coded * errors**2).sum() / noise - (np.count_nonzero(n_coded) - 1)
    between = max(excess, 0) / max(n_coded.sum() - (n_coded**2).sum() / n_coded.sum(), 1)
    return n_coded * between / (n_coded * between + 1)
