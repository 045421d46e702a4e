"""Does one topic a document describe this corpus?

Each topic gives a coin: a word is heads with the chance that it came from that topic. If documents are pure,
those of one topic all have the same biases, and the 2 × 2 Hankel matrices of these coins are singular. If
they mix topics, the biases vary. The statistic is that variance, summed over coins and topics.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.mixture.score import WordView, posterior
from puretopics.mixture.scoring import build_scorer
from puretopics.model.fitted import Fitted
from puretopics.shards.shard import Shard
from puretopics.snapshots.weighting import document_weights

_BLOCK = 20_000


@dataclass(frozen=True)
class Purity:
    p_value: float
    #: The share of the variance in the documents' biases that lies between topics and not within them.
    explained: float


def measure_purity(model: Fitted, counts: csr_matrix) -> Purity:
    """On those of the documents that have two words or more."""
    counts = counts[counts @ np.ones(counts.shape[1]) >= 2].astype(float)
    heads = model.topic_word.T * model.weights
    heads /= heads.sum(1, keepdims=True)
    scorer = build_scorer(WordView.of_distributions(model.topic_word), model.weights + 1e-300)
    blocks = [counts[first : first + _BLOCK] for first in range(0, counts.shape[0], _BLOCK)]

    def toss(block: csr_matrix) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Weighted posteriors, mean biases, and the mean product of two tokens' biases."""
        n = block @ np.ones(len(heads))
        sums = block @ heads
        shares = posterior(scorer.score(Shard.of(block)))[0] * document_weights(n)[:, None]
        return shares, sums / n[:, None], ((sums**2).sum(1) - block @ (heads**2).sum(1)) / (n * (n - 1))

    sizes = np.full(len(model), 1e-30)
    centres = np.zeros((len(model), len(model)))
    for shares, biases, _ in map(toss, blocks):
        sizes += shares.sum(0)
        centres += shares.T @ biases
    centres /= sizes[:, None]
    within = 0.0
    squares = 0.0
    cubes = 0.0
    for shares, biases, products in map(toss, blocks):
        offsets = (centres**2).sum(1) - 2 * biases @ centres.T
        terms = (shares * (products[:, None] + offsets)).sum(1)
        # The centres come from these documents, and so lie a little too close to them.
        within += terms.sum() + (shares**2 / sizes * ((biases**2).sum(1)[:, None] + offsets)).sum()
        squares += terms @ terms
        cubes += (terms**3).sum()
    between = sizes @ ((centres - sizes @ centres / sizes.sum()) ** 2).sum(1)
    explained = float(between / max(between + max(within, 0), 1e-300))
    return Purity(_test_sum(within, squares, cubes), explained)


def _test_sum(total: float, squares: float, cubes: float) -> float:
    """The one-sided p-value of a sum of independent terms of mean 0, given the sums of their squares and cubes."""
    if squares <= 1e-20:
        return 0.5
    z = total / math.sqrt(squares)
    skew = cubes / squares**1.5
    z += skew * (z**2 / 3 + skew * z**3 / 27 + 1 / 6)  # Hall's correction: a few documents give most terms.
    return 0.5 * math.erfc(z / math.sqrt(2))
