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
    counts, squares, products = tables.T
    documents, share_squares, length_squares = scalars
    p = counts / np.maximum(counts.sum(1, keepdims=True), 1e-300)
    information = np.maximum(squares - p * (2 * products - p * length_squares[:, None]), 0)
    return Sums(
        np.ascontiguousarray(counts, np.float32),
        np.ascontiguousarray(tally.counts.T, np.float32),
        np.ascontiguousarray(np.minimum(information, 1e37), np.float32),
        np.maximum(share_squares - documents**2 / max(documents.sum(), 1), 0),
        documents,
        holders.copy(),
    )


def _sums(shard: Shard, topics: int) -> tuple[Any, ...]:
    tables, scalars = _add(shard.entries(), shard["lengths"], shard["homes"], shard["shares"], topics)
    return shard.word_rows(tables), scalars


@kernel
def _add(
    entries: Entries, lengths: np.ndarray, homes: np.ndarray, shares: np.ndarray, topics: int
) -> tuple[np.ndarray, np.ndarray]:
    starts, columns, words, values = entries
    tables, scalars = np.zeros((len(words), topics, 3)), np.zeros((3, topics))
    for document in range(len(lengths)):
        for slot in range(shares.shape[1]):
            topic, share = homes[document, slot], np.float64(shares[document, slot])
            if share > 0:
                length = share * lengths[document]
                scalars[0, topic] += share
                scalars[1, topic] += share * share
                scalars[2, topic] += length * length
                for at in range(starts[document], starts[document + 1]):
                    word, count = columns[at], share * values[at]
                    tables[word, topic, 0] += count
                    tables[word, topic, 1] += count * count
                    tables[word, topic, 2] += count * length
    return tables, scalars
