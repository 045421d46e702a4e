"""What a model says of documents, given as counts. No answer depends on the other documents."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.mixture.score import Scorer, WordView, posterior
from puretopics.mixture.vectors import VectorView
from puretopics.model.decision import Rivals
from puretopics.model.fitted import Fitted
from puretopics.model.proportions import proportions
from puretopics.shards.shard import Shard

#: The topic of a document with no known word, or of a topic that was dropped.
NO_TOPIC = -1
_BLOCK = 20_000


@dataclass(frozen=True, eq=False)
class Answers:
    #: (documents,): the row of each one's likeliest topic, or `NO_TOPIC`.
    rows: np.ndarray
    #: (documents, topics): the chance that each topic is a document's. With no topic, the weights.
    probabilities: np.ndarray
    #: (documents,): whether it belongs to a dropped topic.
    dropped: np.ndarray

    def numbers(self, model: Fitted) -> np.ndarray:
        return np.array([*model.numbers, NO_TOPIC])[self.rows]


def answer(model: Fitted, counts: csr_matrix, vectors: np.ndarray | None = None) -> Answers:
    """Without `vectors`, by the words alone."""
    shard, likelihood = Shard.of(counts, vectors=vectors), model.likelihood
    space = None if vectors is None else model.vectors

    def score(rivals: Rivals) -> np.ndarray:
        second = () if space is None or rivals.vectors is None else (VectorView(space, rivals.vectors),)
        return Scorer((WordView(likelihood, rivals.evidence), *second), np.log(rivals.weights)).score(shard)

    by_number = model.deciding.scores(score)
    scores = np.stack([by_number.pop(number) for number in model.numbers], axis=1)
    filled = shard.filled(with_vectors=space is not None)
    dropped = filled & (np.max([np.full(len(scores), -np.inf), *by_number.values()], axis=0) > scores.max(1))
    chances = posterior(scores * likelihood.soften(likelihood.weighting.lengths(shard))[:, None])[0]
    chances[dropped | ~filled] = model.weights
    return Answers(np.where(filled & ~dropped, chances.argmax(1), NO_TOPIC), chances, dropped)


def probabilities(model: Fitted, counts: csr_matrix, vectors: np.ndarray | None = None) -> np.ndarray:
    return answer(model, counts, vectors).probabilities


def best_rows(model: Fitted, counts: csr_matrix, vectors: np.ndarray | None = None) -> np.ndarray:
    """`Answers.rows`, without a documents × topics table of the whole."""
    blocks = (slice(first, first + _BLOCK) for first in range(0, counts.shape[0], _BLOCK))
    rows = (answer(model, counts[at], None if vectors is None else vectors[at]).rows for at in blocks)
    return np.concatenate([np.empty(0, np.int64), *rows])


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
