"""Documents drawn from a model's own topics. They stand for those of the fit when an input holds few of them."""

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.mixture.vectors import centred
from puretopics.model.fitted import Fitted
from puretopics.shards.shard import Shard


def imagine(model: Fitted, size: int, seen: Shard) -> Shard:
    """So many. Their vectors vary about their topics' means as those of the `seen` documents do."""
    random = np.random.default_rng(0)
    sums = model.whole.stats
    tokens = sums.counts.sum(1, dtype=float)
    sizes = np.where(tokens > 0, sums.originals, 0)
    topics = np.sort(random.choice(len(sizes), size, p=sizes / sizes.sum()))
    lengths = np.maximum(random.poisson(tokens[topics] / sizes[topics]), 1)
    n_words = len(model.words)
    columns = [
        random.choice(n_words, lengths[topics == topic].sum(), p=sums.counts[topic].astype(float) / tokens[topic])
        for topic in np.unique(topics)
    ]
    places = np.repeat(np.arange(size), lengths), np.concatenate(columns)
    counts = csr_matrix((np.ones(lengths.sum(), np.float32), places), (size, n_words))
    if model.vectors is None or seen.vectors is None or sums.vectors is None:
        return Shard.of(counts)
    means = sums.vectors / np.maximum(sums.originals, 1)[:, None]
    known = centred(seen, model.vectors)
    residuals = known - means[(known @ means.T).argmax(1)]
    noise = random.normal(size=(size, len(known))) @ residuals / np.sqrt(len(known))
    return Shard.of(counts, vectors=(model.vectors.mean + means[topics] + noise).astype(np.float32))
