"""Document vectors as a second view: a topic scores a weight times the cosine of a document to its mean vector."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.mixture.responsibilities import Members, Responsibilities
from puretopics.mixture.score import posterior
from puretopics.records import VectorSpace
from puretopics.reduction.joint import centre_vectors
from puretopics.shards.shard import Corpus, Shard
from puretopics.shards.strata import count_strata, tabulate_strata

#: A stratum's habits are measured as if it also had so many documents with none.
_PLAIN_DOCUMENTS = 10


def centred(shard: Shard, space: VectorSpace) -> np.ndarray:
    """(documents, width): unit vectors about the corpus's mean, or a stratum's centre; zeros for one that has none."""
    return shard.derived(_centred, space.centres.tobytes(), len(space.mean))


def _centred(shard: Shard, centres: bytes, width: int) -> np.ndarray:
    return centre_vectors(shard, np.frombuffer(centres, np.float32).reshape(-1, width))


def mean_vector(corpus: Corpus) -> np.ndarray | None:
    """None if no document has a vector."""
    total, count = corpus.sum(_total)
    return (total / count).astype(np.float32) if count else None


def find_vector_habits(corpus: Corpus, members: Members, mean: np.ndarray) -> np.ndarray | None:
    """`VectorSpace.habits`, by least squares of vector = topic + stratum. None for a corpus without strata."""
    n_strata = count_strata(corpus)
    if not n_strata:
        return None
    by_topic, by_stratum, sizes, crossed = corpus.sum(_sum_by_both, members, n_strata, mean)
    explained = crossed / np.maximum(sizes, 1e-9)
    equations = np.diag(crossed.sum(1) + _PLAIN_DOCUMENTS) - explained @ crossed.T
    return np.linalg.solve(equations, by_stratum - explained @ by_topic).astype(np.float32)


def vector_sums(corpus: Corpus, members: Members, space: VectorSpace) -> np.ndarray:
    """(topics, width)"""
    return corpus.sum(_sums, members, space)[0]


@dataclass(frozen=True, eq=False)
class VectorView:
    space: VectorSpace
    #: (topics, width): the sum of each topic's documents' vectors.
    sums: np.ndarray
    #: In float64 a document gets the same answer alone and in a batch, to the digits that are shown.
    precision: type = float

    def score(self, shard: Shard, own: Responsibilities | None) -> np.ndarray:
        return self.space.weight * self.cosines(shard, own)

    def cosines(self, shard: Shard, own: Responsibilities | None) -> np.ndarray:
        """(documents, topics): to each topic's mean vector, without the document's `own` share in it."""
        vectors = centred(shard, self.space)
        squares = np.einsum("ij,ij->i", self.sums, self.sums, dtype=float)
        products = vectors @ self.sums.T.astype(self.precision)
        cosines = products / np.sqrt(np.maximum(squares, 1e-6)).astype(self.precision)
        if own is not None:
            at = own.documents, own.topics
            has_vector = np.count_nonzero(vectors, axis=1) > 0
            shares = np.where(has_vector[own.documents], own.shares, 0)
            rest = squares[own.topics] - 2 * shares * products[at] + shares**2
            cosines[at] = np.where(rest > 0.01, (products[at] - shares) / np.sqrt(np.maximum(rest, 0.01)), 0)
        return cosines


@dataclass(frozen=True)
class VectorWeighting:
    """The view's weight follows from how well the vectors predict the topics that the words alone gave."""

    candidates: tuple[float, ...] = (0, 1, 2, 3.5, 5, 7, 10, 14, 20, 28, 40, 56)
    #: Those topics are noisy, so the best weight for predicting them is doubled; up to this, if it is below.
    usual: float = 20

    def choose(self, corpus: Corpus, members: Members, view: VectorView, documents: np.ndarray) -> float:
        """The weight for topics with these numbers of documents; 0 if the vectors predict nothing."""
        log_weights = np.log(documents + 1)
        (fits,) = corpus.sum(_fits, members, view, log_weights, self.candidates)
        # Chance alone gains a unit or so.
        best = self.candidates[int(fits.argmax())] if fits.max() > fits[0] + 3 else 0.0
        return float(min(2 * best, max(self.usual, best)))


def _total(shard: Shard) -> tuple[Any, ...]:
    vectors = shard.vectors
    return (0.0, 0) if vectors is None else (vectors.sum(0, dtype=float), int(vectors.any(1).sum()))


def _sum_by_both(shard: Shard, members: Members, n_strata: int, mean: np.ndarray) -> tuple[Any, ...]:
    """The vectors' sums by topic and by stratum; and their numbers by topic, and by stratum and topic."""
    vectors = np.zeros((shard.documents, len(mean))) if shard.vectors is None else shard.vectors
    has_vector = np.count_nonzero(vectors, axis=1) > 0
    shares = members.responsibilities.of(shard).matrix(members.topics).multiply(has_vector[:, None]).tocsr()
    strata = tabulate_strata(shard, n_strata)[:-1]
    offsets = (vectors - mean) * (shares @ np.ones(members.topics))[:, None]
    return shares.T @ offsets, strata @ offsets, shares.T @ np.ones(shard.documents), (strata @ shares).toarray()


def _sums(shard: Shard, members: Members, space: VectorSpace) -> tuple[Any, ...]:
    return (members.responsibilities.of(shard).matrix(members.topics).T @ centred(shard, space),)


def _fits(
    shard: Shard, members: Members, view: VectorView, log_weights: np.ndarray, candidates: tuple[float, ...]
) -> tuple[Any, ...]:
    """(candidates,): the log-likelihood of the documents' topics, given their vectors alone at each weight."""
    own = members.responsibilities.of(shard)
    cosines = view.cosines(shard, own)
    fits = []
    for weight in candidates:
        scores = np.float32(weight) * cosines + log_weights.astype(np.float32)
        _, totals = posterior(scores)
        log_chances = scores[own.documents, own.topics] - totals[own.documents]
        fits.append(own.shares.astype(float) @ log_chances)
    return (np.array(fits),)
