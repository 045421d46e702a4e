"""The sums that a model keeps, from the way the last pass shared out the documents."""

from typing import Any

import numpy as np

from puretopics.model.fitted import Sums
from puretopics.refine.em import Tally
from puretopics.shards.lanes import kernel
from puretopics.shards.shard import Corpus, Entries, Shard


def summarise(corpus: Corpus, tally: Tally, holders: np.ndarray) -> Sums:
    """The score of a word's probability p is share × (count - length × p); that of a weight w, share - w."""
    tables, scalars = corpus.sum(_sums, len(tally.documents))
    counts, squares, products = tables
    documents, share_squares, length_squares = scalars
    p = counts / np.maximum(counts.sum(1, keepdims=True), 1e-300)
    information = np.maximum(squares - p * (2 * products - p * length_squares[:, None]), 0)
    return Sums(
        counts.astype(np.float32),
        np.ascontiguousarray(tally.counts.T, np.float32),
        np.minimum(information, 1e37).astype(np.float32),
        np.maximum(share_squares - documents**2 / max(documents.sum(), 1), 0),
        documents,
        holders.copy(),
    )


def _sums(shard: Shard, topics: int) -> tuple[Any, ...]:
    return _add(shard.entries(), shard["lengths"], shard["homes"], shard["shares"], topics, shard.height)


@kernel
def _add(
    entries: Entries, lengths: np.ndarray, homes: np.ndarray, shares: np.ndarray, topics: int, height: int
) -> tuple[np.ndarray, np.ndarray]:
    starts, columns, words, values = entries
    tables, scalars = np.zeros((3, topics, height)), np.zeros((3, topics))
    for document in range(len(lengths)):
        for slot in range(shares.shape[1]):
            topic, share = homes[document, slot], np.float64(shares[document, slot])
            if share > 0:
                length = share * lengths[document]
                scalars[0, topic] += share
                scalars[1, topic] += share * share
                scalars[2, topic] += length * length
                for at in range(starts[document], starts[document + 1]):
                    word, count = words[columns[at]], share * values[at]
                    tables[0, topic, word] += count
                    tables[1, topic, word] += count * count
                    tables[2, topic, word] += count * length
    return tables, scalars
