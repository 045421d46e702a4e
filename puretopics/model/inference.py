"""What a model says of documents, given as counts. No answer depends on the other documents."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.mixture.score import WordView, posterior
from puretopics.mixture.scoring import build_scorer
from puretopics.model.caution import temper_chances
from puretopics.model.decision import Judge
from puretopics.model.fitted import Fitted
from puretopics.model.judging import ShardJudge
from puretopics.model.proportions import proportions
from puretopics.shards.shard import Shard

#: The topic of a document with no known word, or of a topic that was dropped.
NO_TOPIC = -1
_BLOCK = 20_000


class Answers(NamedTuple):
    #: (documents,): the row of each one's likeliest topic, or `NO_TOPIC`.
    rows: np.ndarray
    #: (documents, topics): the chance that each topic is a document's. With no topic, the weights.
    probabilities: np.ndarray
    #: (documents,): whether it belongs to a dropped topic.
    dropped: np.ndarray
    #: (documents,): whether a person gave it this answer.
    corrected: np.ndarray
    #: (documents, topics): the topics that a person gave a sentence besides its own. It may have no columns.
    further: np.ndarray

    @classmethod
    def of(cls, rows: np.ndarray, probabilities: np.ndarray, dropped: np.ndarray) -> "Answers":
        """The model's own."""
        return cls(rows, probabilities, dropped, np.zeros(len(rows), bool), np.zeros((len(rows), 0), bool))

    def numbers(self, model: Fitted) -> np.ndarray:
        """(documents,): the number of each one's topic, or `NO_TOPIC`."""
        return np.array([*model.numbers, NO_TOPIC])[self.rows]

    def take(self, documents: np.ndarray) -> "Answers":
        return Answers(*(field[documents] for field in self))


def answer(
    model: Fitted, counts: csr_matrix, vectors: np.ndarray | None = None, strata: np.ndarray | None = None
) -> Answers:
    """Without `vectors`, by the words alone; and without `strata`, as if no document had one."""
    judge = ShardJudge.of(model, Shard.of(counts, vectors=vectors, strata=strata))
    scores = topic_scores(model, judge)
    best = scores.argmax(1)
    filled = _find_filled(model, judge, best)
    dropped = filled & (best >= len(model))
    chances = temper_chances(posterior(scores[:, : len(model)] * judge.softening)[0], model.caution)
    chances[dropped | ~filled] = model.weights
    return Answers.of(np.where(filled & ~dropped, chances.argmax(1), NO_TOPIC), chances, dropped)


def _find_filled(model: Fitted, judge: ShardJudge, best: np.ndarray) -> np.ndarray:
    """Whether each has something that its `best` topic knows. Topics that were frozen know none of the later words."""
    with_vectors = model.vectors is not None
    filled = judge.narrow(judge.fitted_words).filled(with_vectors=with_vectors)
    if not model.deciding.newcomers:
        return filled
    first_new = min(model.deciding.newcomers[0].numbers)
    is_new = np.array([topic.number >= first_new for topic in model.whole.topics])
    return filled | (is_new[best] & judge.shard.filled(with_vectors=with_vectors))


def score_fitted(
    model: Fitted, counts: csr_matrix, vectors: np.ndarray | None = None, strata: np.ndarray | None = None
) -> np.ndarray:
    """(documents, topics as they were fitted): the scores, without the topics' weights."""
    fitted = model.deciding.fitted
    return ShardJudge.of(model, Shard.of(counts, vectors=vectors, strata=strata)).score(fitted) - np.log(fitted.weights)


def measure_novelty(
    model: Fitted, counts: csr_matrix, vectors: np.ndarray | None, strata: np.ndarray | None = None
) -> np.ndarray:
    """(documents,): by how much a topic that was added to frozen ones fits each better than those do."""
    judge = ShardJudge.of(model, Shard.of(counts, vectors=vectors, strata=strata))
    leads = np.full(counts.shape[0], -np.inf)
    for step in model.deciding.newcomers:
        scores = judge.score(step.rivals)
        leads = np.maximum(leads, scores[:, -step.count :].max(1) - scores[:, : -step.count].max(1))
    return leads


def topic_scores(model: Fitted, judge: Judge, *, additive: bool = False) -> np.ndarray:
    """(documents, topics) after the model's edits, with the dropped topics last."""
    by_number = model.deciding.replay(judge, additive=additive)
    dropped = () if model.dropped is None else model.dropped.topics
    return np.stack([by_number[topic.number] for topic in (*model.topics, *dropped)], axis=1)


def probabilities(
    model: Fitted, counts: csr_matrix, vectors: np.ndarray | None = None, strata: np.ndarray | None = None
) -> np.ndarray:
    return answer(model, counts, vectors, strata).probabilities


def best_rows(
    model: Fitted, counts: csr_matrix, vectors: np.ndarray | None = None, strata: np.ndarray | None = None
) -> np.ndarray:
    """`Answers.rows`, without a documents × topics table of the whole."""
    blocks = (slice(first, first + _BLOCK) for first in range(0, counts.shape[0], _BLOCK))
    rows = (
        answer(model, counts[at], *(None if given is None else given[at] for given in (vectors, strata))).rows
        for at in blocks
    )
    return np.concatenate([np.empty(0, np.int64), *rows])


def count_by_topic(
    model: Fitted, counts: csr_matrix, vectors: np.ndarray | None, strata: np.ndarray | None = None
) -> np.ndarray:
    """(topics,): how many of the documents each takes."""
    rows = best_rows(model, counts, vectors, strata)
    return np.bincount(rows[rows != NO_TOPIC], minlength=len(model))


def log_likelihoods(model: Fitted, counts: csr_matrix) -> np.ndarray:
    """(documents,): the log-probability of each document's tokens under the pure topic model."""
    used = np.unique(counts.indices)
    scorer = build_scorer(WordView.of_distributions(model.topic_word[:, used]), model.weights)
    return posterior(scorer.score(Shard.of(counts[:, used])))[1]


def topic_proportions(model: Fitted, counts: csr_matrix) -> np.ndarray:
    """With a prior worth one word, shared out by the topics' weights."""
    return proportions(model.topic_word, counts, model.weights)


def deciding_words(model: Fitted, counts: csr_matrix, chances: np.ndarray, most: int = 5) -> list[list[str]]:
    """The words of each document that favour its topic most over the runner-up."""
    values = model.likelihood.weighting.entries(Shard.of(counts)).values
    evidence = model.parameters.evidence
    found = []
    for document, ranked in enumerate(np.argsort(-chances, axis=1, kind="stable")[:, :2]):
        span = slice(*counts.indptr[document : document + 2])
        columns = counts.indices[span]
        margins = (evidence[columns, ranked[0]] - evidence[columns, ranked[-1]]) * values[span]
        best = np.argsort(-margins, kind="stable")[:most]
        found.append([model.words[column] for column in columns[best[margins[best] > 0]]])
    return found
