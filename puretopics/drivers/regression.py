"""The weighted regression of a score on all the topics together, and how each document bears on it.

With one topic a document, this comes to each topic's plain mean less the overall mean.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

#: A combination of topics with less variance than this is constant. A topic alone has about 1.
_CONSTANT = 1e-9


class Observations(NamedTuple):
    """A row for each document that is counted."""

    #: (documents, topics): how much of each topic it has, from 0 to 1.
    topics: csr_matrix
    scores: np.ndarray
    weights: np.ndarray
    clusters: np.ndarray

    def take(self, rows: np.ndarray | slice) -> "Observations":
        return Observations(self.topics[rows], self.scores[rows], self.weights[rows], self.clusters[rows])


@dataclass(frozen=True, eq=False)
class Regression:
    documents: int
    total_weight: float
    #: Of all the scores.
    overall: float
    variance: float
    skewness: float
    #: (topics,): with 0 for a topic that no document has.
    shares: np.ndarray
    means: np.ndarray
    differences: np.ndarray
    #: Whether differences are from the overall mean. Otherwise they are from like documents that lack the topic.
    from_overall: bool
    #: (topics, topics): the inverse of the topics' covariance, in the `rank` directions in which they vary.
    inverse: np.ndarray
    rank: int
    #: (topics,): whether the others settle which documents have it, so that its own difference cannot be told.
    entangled: np.ndarray

    @property
    def impacts(self) -> np.ndarray:
        return self.shares * self.differences

    def find_influences(self, rows: Observations) -> np.ndarray:
        """(documents, 5, topics): what each document adds to the errors of the means, differences and impacts.

        The last two are the squares of the weights that its score has in the means and in the differences.
        """
        topics = rows.topics.toarray()
        centred = topics - self.shares
        weights = rows.weights[:, None] / self.total_weight
        in_means = weights * topics / np.where(self.shares > 0, self.shares, 1)
        in_differences = weights * (rows.topics @ self.inverse - self.shares @ self.inverse)
        predicted = (centred @ self.differences)[:, None]

        on_means = in_means * (rows.scores[:, None] - self.means)
        on_differences = in_differences * (rows.scores[:, None] - self.overall - predicted)
        if self.from_overall:  # The mix of topics moves the overall mean too.
            on_differences -= weights * predicted / self.shares.sum()
        on_impacts = self.shares * on_differences + weights * centred * self.differences
        return np.stack([on_means, on_differences, on_impacts, in_means**2, in_differences**2], axis=1)


def regress(blocks: Iterable[Observations], *, from_overall: bool) -> Regression:
    """`blocks` are gone through several times, and hold scores that vary.

    Where each document's topics add up to 1, none is without a topic and the regression has no baseline.
    `from_overall` then makes the overall mean the baseline, so that the impacts add up to 0.
    """
    documents = sum(len(rows.scores) for rows in blocks)
    total = sum(float(rows.weights.sum()) for rows in blocks)
    overall = sum(float(rows.weights @ rows.scores) for rows in blocks) / total

    n_topics = next(iter(blocks)).topics.shape[1]
    shares = np.zeros(n_topics)
    products = np.zeros((n_topics, n_topics))
    with_score = np.zeros(n_topics)
    variance = 0.0
    cubes = 0.0
    for rows in blocks:
        weights = rows.weights / total
        deviations = rows.scores - overall
        shares += weights @ rows.topics
        products += (rows.topics.multiply(weights[:, None]).T @ rows.topics).toarray()
        with_score += (weights * deviations) @ rows.topics
        variance += float(weights @ deviations**2)
        cubes += float(weights @ deviations**3)

    inverse, rank, entangled = _invert(products - np.outer(shares, shares), shares, from_overall=from_overall)
    return Regression(
        documents=documents,
        total_weight=total,
        overall=overall,
        variance=variance,
        skewness=cubes / variance**1.5,
        shares=shares,
        means=np.where(shares > 0, overall + with_score / np.where(shares > 0, shares, 1), 0),
        differences=inverse @ with_score,
        from_overall=from_overall,
        inverse=inverse,
        rank=rank,
        entangled=entangled,
    )


def _invert(covariance: np.ndarray, shares: np.ndarray, *, from_overall: bool) -> tuple[np.ndarray, int, np.ndarray]:
    """The pseudo-inverse, its rank, and which topics are entangled. Those that always go together get equal parts."""
    present = shares > 0
    roots = np.sqrt(shares)
    scaling = np.diag(present / np.where(present, roots, 1))
    free = np.diag(present.astype(float))
    if from_overall:
        free -= np.outer(roots, roots) / shares.sum()
    variances, directions = np.linalg.eigh(free @ scaling @ covariance @ scaling @ free)
    varies = variances > _CONSTANT
    directions = directions[:, varies]
    inverse = scaling @ (directions / variances[varies]) @ directions.T @ scaling
    undetermined = np.diag(free) - (directions**2).sum(1)
    return inverse, int(varies.sum()), undetermined > 1e-6
