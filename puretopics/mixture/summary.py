"""The sums that a model keeps, from the way that EM shared out the documents."""

from typing import Any

import numpy as np

from puretopics.mixture.em import EMResult
from puretopics.mixture.responsibilities import Members
from puretopics.mixture.stats import Sums
from puretopics.shards.shard import Corpus, Shard


def summarise(corpus: Corpus, estimate: EMResult) -> Sums:
    """Add up each topic's counts, and the squared scores that intervals need.

    The score of a word's probability p is share × (count - length × p); that of a weight w, share - w.
    """
    counts, squares, products, documents, share_squares, length_squares = corpus.sum(_sums, estimate.members)
    p = counts / np.maximum(counts.sum(1, keepdims=True), 1e-300)
    information = np.maximum(squares - p * (2 * products - p * length_squares[:, None]), 0)
    return Sums(
        counts.astype(np.float32),
        estimate.stats.counts.astype(np.float32),
        np.minimum(information, 1e37).astype(np.float32),
        np.maximum(share_squares - documents**2 / max(documents.sum(), 1), 0),
        documents,
        estimate.stats.vectors,
        stratum_tokens=estimate.stats.stratum_tokens,
    )


def _sums(shard: Shard, members: Members) -> tuple[Any, ...]:
    """By topic and word, the sums of share × count, (share × count)² and share² × length × count.

    Then by topic, those of share, share² and (share × length)².
    """
    topics = members.topics
    counts = shard.entries()
    squared_counts = counts.with_values(counts.values.astype(float) ** 2)
    shares = members.responsibilities.of(shard)
    lengths = shard.lengths[shares.documents]
    squares = shares._replace(shares=shares.shares.astype(float) ** 2)
    by_length = squares._replace(shares=squares.shares * lengths)
    by_squared_length = by_length._replace(shares=by_length.shares * lengths)
    return (
        shard.widened(counts.weighted_sums(shares.matrix(topics))),
        shard.widened(squared_counts.weighted_sums(squares.matrix(topics))),
        shard.widened(counts.weighted_sums(by_length.matrix(topics))),
        shares.totals(topics),
        squares.totals(topics),
        by_squared_length.totals(topics),
    )
