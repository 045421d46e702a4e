"""Corpora drawn from a known model, and the distance of a fit from that model."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.options import require_whole


@dataclass(frozen=True)
class Recovery:
    """How far a fit is from the truth, once their topics are matched one to one."""

    #: The mean total variation distance of the topics; and that of an oracle who knows each document's topic.
    error: float
    oracle_error: float
    #: The largest error in a topic's weight.
    weight_error: float
    #: The fitted topic for each true one, or -1; a true topic left without one counts as an error of 1.
    matching: tuple[int, ...]

    @property
    def ratio(self) -> float:
        """The error as a multiple of the oracle's."""
        return self.error / max(self.oracle_error, 1e-300)


@dataclass(frozen=True)
class PlantedCorpus:
    #: (documents, words), and each document's topic; its main one, if topics are mixed.
    counts: csr_matrix
    labels: np.ndarray
    vocabulary: list[str]
    #: (topics, words) and (topics,), by falling weight.
    topic_word: np.ndarray
    weights: np.ndarray

    def tokens(self) -> list[list[str]]:
        """The documents as lists of words, which are in the vocabulary's order."""
        words = np.array(self.vocabulary, object)[np.repeat(self.counts.indices, self.counts.data)]
        ends = np.cumsum(np.asarray(self.counts.sum(1)).ravel())
        return [part.tolist() for part in np.split(words, ends[:-1])]

    def oracle_error(self) -> float:
        """The mean total variation error of counting each topic's words in its own documents."""
        topics = len(self.weights)
        documents = len(self.labels)
        members = csr_matrix((np.ones(documents), (self.labels, np.arange(documents))), (topics, documents))
        totals = (members @ self.counts).toarray()
        estimates = totals / np.maximum(totals.sum(1, keepdims=True), 1)
        return float(np.mean(1 - np.minimum(estimates, self.topic_word).sum(1)))

    def score(self, model: Any) -> Recovery:
        """Score a `PureTopicModel` that was fitted on this corpus's counts or tokens."""
        truth = self.vocabulary, self.topic_word, self.weights
        return recovery(truth, (model.vocabulary_, model.topic_word_, model.weights_), self.oracle_error())


def recovery(truth: tuple[Any, Any, Any], fit: tuple[Any, Any, Any], oracle_error: float) -> Recovery:
    """Each side is (words, topic_word, weights). Words go by name, or by column if the fit has no names."""
    true_words, true_topics, true_weights = truth
    fitted_words, fitted_topics, fitted_weights = fit
    columns = {word: column for column, word in enumerate(true_words)}
    names = list(fitted_words)
    unnamed = names == [str(column) for column in range(len(columns))]
    places = np.arange(len(names)) if unnamed else np.array([columns.get(word, -1) for word in names])
    if places.max() < 0:
        raise PureTopicsError(
            "The model has none of the planted corpus's words. Fit it on that corpus, ", Setting("tokenized", True), "."
        )
    shared = places >= 0
    fitted = fitted_topics[:, shared]
    distances = np.array([1 - np.minimum(topic[places[shared]], fitted).sum(1) for topic in true_topics])
    rows, partners = linear_sum_assignment(distances)
    matching = np.full(len(distances), -1)
    matching[rows] = partners
    errors = np.ones(len(distances))
    errors[rows] = distances[rows, partners]
    weights = np.zeros(len(distances))
    weights[rows] = fitted_weights[partners]
    weight_error = float(np.abs(weights - true_weights).max())
    return Recovery(float(errors.mean()), oracle_error, weight_error, tuple(matching.tolist()))


def simulate(
    n_topics: int,
    n_words: int = 2000,
    n_documents: int = 10_000,
    length: int = 30,
    *,
    dimension: int | None = None,
    concentration: float = 0.1,
    mixing: float = 0.0,
    random_state: int = 0,
) -> PlantedCorpus:
    """Draw a model and a corpus from it.

    Topics are Dirichlet draws: the higher the `concentration`, the more they overlap. With `dimension` they
    are linearly dependent: spread along a line (1), around a polygon in a plane (2), and so on. With `mixing`
    above 0 the corpus is not pure: a document's topic proportions are Dirichlet with about that parameter.
    """
    for name, value in {"n_topics": n_topics, "n_words": n_words, "n_documents": n_documents, "length": length}.items():
        require_whole(value, 1, Setting(name))
    require_whole(random_state, 0, Setting("random_state"))
    if dimension is not None and dimension not in range(1, n_topics - 1):
        raise PureTopicsError(
            f"{n_topics} topics are dependent only in fewer than {n_topics - 1} dimensions, and in 1 at least; "
            f"the dimension is {dimension}. Change it, or add topics."
        )
    if not (0 < concentration < np.inf and 0 <= mixing < np.inf):
        raise PureTopicsError(f"concentration must be above 0 and mixing 0 or more, not {concentration} and {mixing}.")
    random = np.random.default_rng(random_state)
    topics = random.dirichlet(np.full(n_words, concentration), n_topics if dimension is None else dimension + 1)
    if dimension is not None:
        topics = _dependent_mixtures(n_topics, dimension, random) @ topics
    weights = np.sort(random.dirichlet(np.full(n_topics, 10.0)))[::-1]
    tokens_by_topic: Iterable[np.ndarray]
    if mixing:
        shares = random.dirichlet(mixing * n_topics * weights, n_documents)
        labels = shares.argmax(1)
        tokens_by_topic = random.multinomial(length, shares).T
    else:
        labels = random.choice(n_topics, n_documents, p=weights)
        tokens_by_topic = (length * (labels == topic) for topic in range(n_topics))
    rows = [np.repeat(np.arange(n_documents, dtype=np.int32), tokens) for tokens in tokens_by_topic]
    columns = [random.choice(n_words, len(row), p=topic) for row, topic in zip(rows, topics, strict=True)]
    places = np.concatenate(rows), np.concatenate(columns)
    counts = csr_matrix((np.ones(len(places[0]), np.int32), places), (n_documents, n_words))
    return PlantedCorpus(counts, labels, [_name(word, n_words) for word in range(n_words)], topics, weights)


def _dependent_mixtures(topics: int, dimension: int, random: np.random.Generator) -> np.ndarray:
    """(topics, dimension + 1): each topic as a mixture of that many independent ones, in a random order."""
    if dimension == 1:
        along = np.linspace(0, 1, topics)
        mixtures = np.stack([along, 1 - along], axis=1)
    elif dimension == 2:
        angles = 2 * np.pi * (np.arange(topics)[:, None] / topics - np.arange(3) / 3)
        mixtures = (1 + np.cos(angles)) / 3
    else:
        mixtures = np.vstack([np.eye(dimension + 1), random.dirichlet(np.ones(dimension + 1), topics - dimension - 1)])
    return random.permutation(mixtures)


def _name(word: int, words: int) -> str:
    """Letters only, so that the default tokeniser keeps it: "wbb", "wbc" and so on."""
    letters = "bcdfghjklmnpqrstvwxz"
    places = max(int(np.ceil(np.log(words) / np.log(len(letters)) + 1e-9)), 3)
    return "w" + "".join(letters[word // len(letters) ** place % len(letters)] for place in reversed(range(places)))
