"""What a document's topics predict of the person's codes.

This is a regression, so it also helps where a category spans several topics, or is none of them. A coded document's
residual comes from the others' codes alone, so a poor regression widens the intervals and does not mislead them.
"""

from dataclasses import dataclass

import numpy as np

#: How many coded documents the belief that a topic means its own category is worth. The sample chooses one.
_PENALTIES = (0.5, 1, 2, 4, 8, 16, 64, 1e4)


@dataclass(frozen=True, eq=False)
class Prediction:
    #: (topics, categories), and (categories,).
    slopes: np.ndarray
    intercepts: np.ndarray
    #: (coded documents, categories): each one's codes, less what the others predict for it. Their mean is 0.
    residuals: np.ndarray

    def predict(self, found: np.ndarray) -> np.ndarray:
        """(rows, categories), from rows of some documents' shares of the topics."""
        return found @ self.slopes + self.intercepts


def fit_prediction(found: np.ndarray, coded: np.ndarray, same: np.ndarray) -> Prediction:
    """A ridge regression of the codes on the topics, drawn towards each topic's predicting its own category.

    `found` is (documents, topics) and `coded` is (documents, categories), of 0 and 1. `same` is (topics, categories):
    1 where the category is the topic.
    """
    found_mean = found.mean(0)
    coded_mean = coded.mean(0)
    topics = found - found_mean
    codes = coded - coded_mean
    own = topics @ same
    trust = np.clip((own * codes).sum() / max((own**2).sum(), 1e-9), 0, 1)
    unexplained = codes - trust * own

    variances, axes = np.linalg.eigh(topics.T @ topics)
    rotated = topics @ axes
    products = rotated.T @ unexplained

    def fit(penalty: float) -> Prediction:
        steps = products / (variances + penalty)[:, None]
        leverage = 1 / len(found) + rotated**2 @ (1 / (variances + penalty))
        residuals = (unexplained - rotated @ steps) / np.maximum(1 - leverage, 1e-9)[:, None]
        slopes = trust * same + axes @ steps
        return Prediction(slopes, coded_mean - found_mean @ slopes, residuals - residuals.mean(0))

    return min(map(fit, _PENALTIES), key=lambda prediction: (prediction.residuals**2).sum())
