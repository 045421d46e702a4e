"""What a model says of documents, given as counts. No answer depends on the other documents."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import logsumexp, softmax

from puretopics.model.fitted import Fitted
from puretopics.refine.scoring import temper
from puretopics.shards.lanes import summing_kernel
from puretopics.shards.shard import damp

#: The topic of a document with no known word.
NO_TOPIC = -1
#: In robust mode, odds are softened as if a document had at most about three independent words.
_SURE_LENGTH = 2


def voting_values(model: Fitted, counts: csr_matrix) -> csr_matrix:
    values = damp(counts.data) if model.robust else counts.data
    return csr_matrix((values, counts.indices, counts.indptr), counts.shape)


def probabilities(model: Fitted, counts: csr_matrix) -> np.ndarray:
    """(documents, topics): the chance that each topic is a document's. With no known word, the weights."""
    values = voting_values(model, counts)
    lengths = _lengths(values)
    scores = temper(lengths, model.robust)[:, None] * _times(values, model.evidence) + np.log(model.weights)
    if model.robust:
        scores *= np.sqrt(_SURE_LENGTH / np.maximum(lengths, _SURE_LENGTH))[:, None]
    return softmax(scores, axis=1)


def best_topics(counts: csr_matrix, chances: np.ndarray) -> np.ndarray:
    return np.where(np.diff(counts.indptr) > 0, chances.argmax(1), NO_TOPIC)


def log_likelihoods(model: Fitted, counts: csr_matrix) -> np.ndarray:
    """(documents,): the log-probability of each document's tokens under the pure topic model."""
    used = np.unique(counts.indices)
    return logsumexp(counts[:, used] @ np.log(model.topic_word[:, used].T) + np.log(model.weights), axis=1)


def proportions(topic_word: np.ndarray, counts: csr_matrix, prior: np.ndarray | float) -> np.ndarray:
    """(documents, topics): the mixture of topics that explains each document's words best.

    `prior` is the pseudo-count of each topic. A document with no known word gets the prior's proportions.
    """
    used, columns = np.unique(counts.indices, return_inverse=True)
    table = np.ascontiguousarray(topic_word[:, used].T, float)
    pseudo = np.ones(len(topic_word)) * prior
    return _fold_in(counts.indptr.astype(np.int64), columns, counts.data.astype(float), table, pseudo)


def topic_proportions(model: Fitted, counts: csr_matrix) -> np.ndarray:
    """With a prior worth one word, shared out by the topics' weights."""
    return proportions(model.topic_word, counts, model.weights)


def deciding_words(model: Fitted, counts: csr_matrix, chances: np.ndarray, most: int = 5) -> list[list[str]]:
    """The words of each document that favour its topic most over the runner-up."""
    values = voting_values(model, counts)
    found = []
    for document, ranked in enumerate(np.argsort(-chances, axis=1, kind="stable")[:, :2]):
        span = slice(*values.indptr[document : document + 2])
        columns = values.indices[span]
        margins = model.evidence[columns, ranked[0]] - model.evidence[columns, ranked[-1]]
        margins *= values.data[span]
        best = np.argsort(-margins, kind="stable")[:most]
        found.append([model.words[column] for column in columns[best[margins[best] > 0]]])
    return found


def _lengths(values: csr_matrix) -> np.ndarray:
    return values @ np.ones(values.shape[1])


def _times(values: csr_matrix, table: np.ndarray) -> np.ndarray:
    """In float64, as a huge document needs, without converting rows of the table that are not used."""
    if values.nnz >= len(table):
        return values @ table.astype(float)
    return csr_matrix((values.data, np.arange(values.nnz), values.indptr), (values.shape[0], values.nnz)) @ (
        table[values.indices].astype(float)
    )


@summing_kernel
def _fold_in(
    starts: np.ndarray, columns: np.ndarray, counts: np.ndarray, table: np.ndarray, prior: np.ndarray
) -> np.ndarray:
    topics = len(prior)
    result, pull = np.zeros((len(starts) - 1, topics)), np.zeros(topics)
    for document in range(len(result)):
        mixture = result[document]
        for topic in range(topics):
            mixture[topic] = 1 / topics
        for _ in range(100):
            for at in range(starts[document], starts[document + 1]):
                row, chance = table[columns[at]], 1e-300
                for topic in range(topics):
                    chance += mixture[topic] * row[topic]
                weight = counts[at] / chance
                for topic in range(topics):
                    pull[topic] += weight * row[topic]
            total = change = 0.0
            for topic in range(topics):
                pull[topic] = pull[topic] * mixture[topic] + prior[topic]
                total += pull[topic]
            for topic in range(topics):
                change += abs(pull[topic] / total - mixture[topic])
                mixture[topic], pull[topic] = pull[topic] / total, 0
            if change < 1e-3:
                break
    return result
