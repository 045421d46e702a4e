"""Does one topic a document describe this corpus?

Each topic gives a coin: a word is heads with the chance that it came from that topic. If documents are pure,
those of one topic all have the same biases, and the 2 × 2 Hankel matrices of these coins are singular. If
they mix topics, the biases vary. The statistic is that variance, summed over coins and topics.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.mixture.score import Scorer, posterior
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
    counts = counts[counts @ np.ones(counts.shape[1]) >= 2].astype(float)
    heads = model.topic_word.T * model.weights
    heads /= heads.sum(1, keepdims=True)
    scorer = Scorer.of_distributions(model.topic_word, model.weights)
    blocks = [counts[first : first + _BLOCK] for first in range(0, counts.shape[0], _BLOCK)]

    def view(block: csr_matrix) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Weighted posteriors, mean biases, and the mean product of two tokens' biases."""
        n, sums = block @ np.ones(len(heads)), block @ heads
        shares = posterior(scorer.score(Shard.of(block)))[0] * document_weights(n)[:, None]
        return shares, sums / n[:, None], ((sums**2).sum(1) - block @ (heads**2).sum(1)) / (n * (n - 1))

    sizes, centres = np.full(len(model), 1e-30), np.zeros((len(model), len(model)))
    for shares, biases, _ in map(view, blocks):
        sizes += shares.sum(0)
        centres += shares.T @ biases
    centres /= sizes[:, None]
    within = variance = skew = 0.0
    for shares, biases, products in map(view, blocks):
        offsets = (centres**2).sum(1) - 2 * biases @ centres.T
        terms = (shares * (products[:, None] + offsets)).sum(1)
        # The centres come from these documents, and so lie a little too close to them.
        within += terms.sum() + (shares**2 / sizes * ((biases**2).sum(1)[:, None] + offsets)).sum()
        variance, skew = variance + terms @ terms, skew + (terms**3).sum()
    between = sizes @ ((centres - sizes @ centres / sizes.sum()) ** 2).sum(1)
    z = 0.0
    if variance > 1e-20:
        z, skew = within / math.sqrt(variance), skew / variance**1.5
        z += skew * (z**2 / 3 + skew * z**3 / 27 + 1 / 6)  # Hall's correction: a few documents give most terms.
    return Purity(0.5 * math.erfc(z / math.sqrt(2)), float(between / max(between + max(within, 0), 1e-300)))
