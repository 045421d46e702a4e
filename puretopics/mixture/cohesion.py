"""How alike the documents of topics are, within a topic and between two.

The measure is the mean cosine over pairs of different documents. Unlike a likelihood it does not grow with the
number of documents, so a sample of a corpus has the cohesion of the whole.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.mixture.em import EM, EMResult
from puretopics.mixture.responsibilities import Members
from puretopics.reduction.agglomerate import Joins, agglomerate
from puretopics.reduction.joint import centre_vectors
from puretopics.shards.shard import Shard


@dataclass(frozen=True, eq=False)
class Cohesion:
    #: (topics, topics): the sum of the cosines of the pairs of documents, and the number of those pairs.
    cosines: np.ndarray
    pairs: np.ndarray
    #: (topics,)
    documents: np.ndarray

    @classmethod
    def of_words(cls, em: EM, estimate: EMResult) -> Self:
        """A word counts once in a document, and the more the fewer topics it belongs to."""
        weights = em.likelihood.term_weights(
            em.prior.without_habits(estimate.stats).counts.astype(np.float32), em.prior
        )
        return cls._of_sums(*em.corpus.sum(_word_sums, estimate.members, weights))

    @classmethod
    def of_vectors(cls, em: EM, estimate: EMResult, centres: np.ndarray) -> Self:
        """By the documents' vectors, about their centres."""
        return cls._of_sums(*em.corpus.sum(_vector_sums, estimate.members, centres))

    @classmethod
    def _of_sums(cls, sums: np.ndarray, own_cosines: np.ndarray, own_pairs: np.ndarray) -> Self:
        documents = own_pairs.sum(1)  # A document's shares add up to 1.
        return cls(sums @ sums.T - own_cosines, np.outer(documents, documents) - own_pairs, documents)

    def blended(self, other: Self, share: float) -> Self:
        """With this share of the say given to another view of the same documents."""
        return type(self)((1 - share) * self.cosines + share * other.cosines, self.pairs, self.documents)

    def merged(self, plan: np.ndarray) -> Self:
        """For a (topics, groups) table of 0 and 1. A topic may be in no group."""
        return type(self)(plan.T @ self.cosines @ plan, plan.T @ self.pairs @ plan, self.documents @ plan)

    def means(self) -> np.ndarray:
        """(topics, topics): the mean cosine of a document of one topic to a document of the other."""
        return self.cosines / np.maximum(self.pairs, 1)

    def within(self) -> np.ndarray:
        """(topics,): the mean cosine of two documents of each."""
        return np.diag(self.means())

    def explained(self) -> float:
        """How much more alike a document is to another of its topic than to any other."""
        overall = self.cosines.sum() / max(self.pairs.sum(), 1)
        return float(self.within() @ self.documents / self.documents.sum() - overall)

    def find_joins(self, distance: float, cosine: float) -> Joins:
        """Join the topics whose centres are nearest, first.

        The cost is below 1 if their squared distance is below `distance`, or if their cosine is above `cosine`.
        """
        cosines = self.cosines.copy()
        pairs = self.pairs.copy()

        def costs(topic: int) -> np.ndarray:
            within = np.diag(cosines) / np.maximum(np.diag(pairs), 1)
            between = cosines[topic] / np.maximum(pairs[topic], 1)
            distances = within[topic] + within - 2 * between
            alike = between / np.sqrt(np.maximum(within[topic] * within, 1e-6))
            return np.minimum(distances / distance, (1 - alike) / (1 - cosine))

        def join(kept: int, gone: int) -> np.ndarray:
            for table in (cosines, pairs):
                table[kept] += table[gone]
                table[:, kept] += table[:, gone]
            return costs(kept)

        return agglomerate(np.array([costs(topic) for topic in range(len(pairs))]), join, 1)


def _word_sums(shard: Shard, members: Members, weights: np.ndarray) -> tuple[Any, ...]:
    """Each topic's sum of unit rows of words; and what the pairs of a document with itself add."""
    entries = shard.entries()
    values = weights[entries.words][entries.columns]
    lengths = np.sqrt(entries.with_values(values**2).document_sums())
    shares = members.responsibilities.of(shard).matrix(members.topics)
    scaled = csr_matrix(shares.multiply(1 / np.maximum(lengths, 1e-30)[:, None]))
    sums = shard.widened(entries.with_values(values).weighted_sums(scaled))
    return sums, *_own_pairs(shares, lengths > 0)


def _vector_sums(shard: Shard, members: Members, centres: np.ndarray) -> tuple[Any, ...]:
    vectors = centre_vectors(shard, centres)
    shares = members.responsibilities.of(shard).matrix(members.topics)
    return shares.T @ vectors, *_own_pairs(shares, np.count_nonzero(vectors, axis=1) > 0)


def _own_pairs(shares: csr_matrix, has_row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two (topics, topics) tables: the cosines of the documents with themselves, and the number of those pairs."""
    with_row = shares[has_row]
    return (with_row.T @ with_row).toarray(), (shares.T @ shares).toarray()
