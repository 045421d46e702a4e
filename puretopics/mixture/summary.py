"""The sums that a model keeps, from the way that EM shared out the documents."""

from typing import Any

import numpy as np

from puretopics.mixture.em import Estimate
from puretopics.mixture.responsibilities import Members
from puretopics.mixture.stats import Sums
from puretopics.shards.shard import Corpus, Shard


def summarise(corpus: Corpus, estimate: Estimate) -> Sums:
    """The score of a word's probability p is share × (count - length × p); that of a weight w, share - w."""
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
    )


def _sums(shard: Shard, members: Members) -> tuple[Any, ...]:
    entries, found = shard.entries(), members.responsibilities.of(shard)
    lengths = shard.lengths[found.documents]
    squares = found._replace(shares=found.shares.astype(float) ** 2)
    by_length = squares._replace(shares=squares.shares * lengths)
    squared = entries.with_values(entries.values.astype(float) ** 2)
    return (
        *(
            shard.widened(values.weighted_sums(weights.matrix(members.topics)))
            for values, weights in ((entries, found), (squared, squares), (entries, by_length))
        ),
        found.totals(members.topics),
        squares.totals(members.topics),
        by_length._replace(shares=by_length.shares * lengths).totals(members.topics),
    )
