"""What a model says of documents, given as counts. No answer depends on the other documents."""

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.mixture.score import Scorer, WordView, posterior
from puretopics.model.fitted import Fitted
from puretopics.model.proportions import proportions
from puretopics.shards.shard import Shard

#: The topic of a document with no known word.
NO_TOPIC = -1


def scorer(model: Fitted) -> Scorer:
    return Scorer((WordView(model.likelihood, model.parameters.evidence),), np.log(model.weights))


def probabilities(model: Fitted, counts: csr_matrix) -> np.ndarray:
    """(documents, topics): the chance that each topic is a document's. With no known word, the weights."""
    shard, likelihood = Shard.of(counts), model.likelihood
    return posterior(scorer(model).score(shard) * likelihood.soften(likelihood.weighting.lengths(shard))[:, None])[0]


def best_topics(counts: csr_matrix, chances: np.ndarray) -> np.ndarray:
    return np.where(np.diff(counts.indptr) > 0, chances.argmax(1), NO_TOPIC)


def log_likelihoods(model: Fitted, counts: csr_matrix) -> np.ndarray:
    """(documents,): the log-probability of each document's tokens under the pure topic model."""
    used = np.unique(counts.indices)
    return posterior(
        Scorer.of_distributions(model.topic_word[:, used], model.weights).score(Shard.of(counts[:, used]))
    )[1]


def topic_proportions(model: Fitted, counts: csr_matrix) -> np.ndarray:
    """With a prior worth one word, shared out by the topics' weights."""
    return proportions(model.topic_word, counts, model.weights)


def deciding_words(model: Fitted, counts: csr_matrix, chances: np.ndarray, most: int = 5) -> list[list[str]]:
    """The words of each document that favour its topic most over the runner-up."""
    values, evidence = model.likelihood.weighting.entries(Shard.of(counts)).values, model.parameters.evidence
    found = []
    for document, ranked in enumerate(np.argsort(-chances, axis=1, kind="stable")[:, :2]):
        span = slice(*counts.indptr[document : document + 2])
        columns = counts.indices[span]
        margins = (evidence[columns, ranked[0]] - evidence[columns, ranked[-1]]) * values[span]
        best = np.argsort(-margins, kind="stable")[:most]
        found.append([model.words[column] for column in columns[best[margins[best] > 0]]])
    return found
