"""The mixture's weights in each group, by maximum likelihood, and how they answer to a change in the documents."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_matrix

#: A prior worth this many documents keeps the weights off zero.
_PRIOR = 0.05
_MOST_ROUNDS = 60
#: EM stops when a round moves no weight by more than this many times 1 / √documents.
_TOLERANCE = 2e-3


class Rows(NamedTuple):
    """A block of documents."""

    #: (documents, topics): their likelihoods, or under a model of sentences their mentions.
    values: np.ndarray
    groups: np.ndarray
    #: Their survey weights, whose mean in each group is 1.
    survey_weights: np.ndarray
    clusters: np.ndarray


#: Gives the documents as often as asked.
Blocks = Callable[[], Iterable[Rows]]


def sums_by(codes: np.ndarray, size: int, values: np.ndarray, factors: np.ndarray | None = None) -> np.ndarray:
    """(size, columns): the sum of the rows with each code, each times its factor."""
    factors = np.ones(len(codes)) if factors is None else factors
    return csc_matrix((factors, codes, np.arange(len(codes) + 1)), (size, len(codes))) @ values


def responsibilities(likelihoods: np.ndarray, weights: np.ndarray) -> np.ndarray:
    joint = likelihoods * weights
    joint /= joint.sum(-1, keepdims=True)
    return joint


@dataclass(frozen=True, eq=False)
class GroupWeights:
    #: (groups, topics), with the dropped topics last; and how many topics were not dropped.
    weights: np.ndarray
    kept: int
    #: (groups, kept, topics): the change in the shares for a change in the summed responsibilities.
    response: np.ndarray

    @property
    def shares(self) -> np.ndarray:
        return self.weights[:, : self.kept] / self.weights[:, : self.kept].sum(1, keepdims=True)

    def take(self, groups: np.ndarray) -> "GroupWeights":
        return GroupWeights(self.weights[groups], self.kept, self.response[groups])

    def presence(self, likelihoods: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(documents,) each: the chance that its topic was not dropped, and that chance in its group."""
        weights = self.weights[groups]
        return responsibilities(likelihoods, weights)[:, : self.kept].sum(1), weights[:, : self.kept].sum(1)

    def residuals(self, likelihoods: np.ndarray, groups: np.ndarray) -> np.ndarray:
        """(documents, topics): each one's responsibilities less its group's weights."""
        weights = self.weights[groups]
        return responsibilities(likelihoods, weights) - weights

    def influence(self, groups: np.ndarray, changes: np.ndarray) -> np.ndarray:
        """(rows, kept): what each row's change in summed responsibilities does to its group's shares."""
        result = np.empty((len(groups), self.kept))
        for group, rows in rows_by_group(groups):
            result[rows] = changes[rows] @ self.response[group].T
        return result


def fit_weights(blocks: Blocks, sizes: np.ndarray, start: np.ndarray, kept: int) -> GroupWeights:
    """EM for all groups at once, with squared extrapolation (Varadhan and Roland's SQUAREM)."""
    totals = sizes[:, None] + _PRIOR

    def step(weights: np.ndarray) -> np.ndarray:
        gradient = np.zeros(weights.shape)
        for likelihoods, groups, survey_weights, _ in blocks():
            evidence = np.einsum("dt,dt->d", likelihoods, weights.take(groups, axis=0))
            gradient += sums_by(groups, len(sizes), likelihoods, survey_weights / evidence)
        return (weights * gradient + _PRIOR * start) / totals

    weights = step(np.tile(start, (len(sizes), 1)))
    for _ in range(_MOST_ROUNDS):
        once = step(weights)
        twice = step(once)
        move = once - weights
        bend = twice - 2 * once + weights
        reach = np.clip(np.linalg.norm(move, axis=1) / (np.linalg.norm(bend, axis=1) + 1e-300), 1, 30)[:, None]
        leap = np.maximum(weights + 2 * reach * move + reach**2 * bend, twice / 4)
        before = weights
        weights = step(leap / leap.sum(1, keepdims=True))
        if (np.abs(weights - before) * np.sqrt(totals)).max() < _TOLERANCE:
            break
    return GroupWeights(weights, kept, _find_response(blocks, weights, _PRIOR * start, kept))


def _find_response(blocks: Blocks, weights: np.ndarray, prior: np.ndarray, kept: int) -> np.ndarray:
    """From the observed information, which is the less the more the topics overlap."""
    topics = weights.shape[1]
    information = np.tile(np.diag(prior), (len(weights), 1, 1))
    for likelihoods, groups, survey_weights, _ in blocks():
        chances = responsibilities(likelihoods, weights[groups]) * np.sqrt(survey_weights)[:, None]
        for group, rows in rows_by_group(groups):
            information[group] += chances[rows].T @ chances[rows]
    response = np.empty((len(weights), kept, topics))
    for group, row in enumerate(weights):
        total = row[:kept].sum()
        among_kept = (np.eye(kept, topics) - np.outer(row[:kept] / total, np.arange(topics) < kept)) / total
        response[group] = among_kept @ (row[:, None] * np.linalg.inv(information[group]))
    return response


def rows_by_group(groups: np.ndarray) -> Iterable[tuple[int, np.ndarray]]:
    order = np.argsort(groups, kind="stable")
    present, starts = np.unique(groups[order], return_index=True)
    return zip(present.tolist(), np.split(order, starts[1:]), strict=False)
