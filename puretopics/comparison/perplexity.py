"""Held-out perplexity by document completion: half of a document's tokens predict the other half."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.model.proportions import proportions

#: The pseudo-counts a topic from which every method gets the one that suits it best.
PRIORS = (0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0)
_SAMPLE = 1000
_BLOCK = 20_000


@dataclass(frozen=True, eq=False)
class Completion:
    """The halves of the test documents, and of a sample of the training documents to choose a prior on."""

    #: The columns that occur in training. No method can know the others, so none is scored on them.
    seen: np.ndarray
    tuning: tuple[csr_matrix, csr_matrix]
    test: tuple[csr_matrix, csr_matrix]

    @classmethod
    def of(cls, train: csr_matrix, test: csr_matrix) -> "Completion":
        random = np.random.default_rng(0)
        seen = np.unique(train.indices)
        return cls(seen, halve(sample(train, random)[:, seen], random), halve(test[:, seen], random))

    def perplexity(self, topic_word: np.ndarray) -> float:
        """NaN if the documents are too short to halve."""
        if not (self.tuning[1].nnz and self.test[1].nnz):
            return np.nan
        topics = topic_word[:, self.seen].astype(float)
        topics /= topics.sum(1, keepdims=True)
        prior = min(PRIORS, key=lambda prior: perplexity(topics, *self.tuning, prior))
        return perplexity(topics, *self.test, prior)


def sample(counts: csr_matrix, random: np.random.Generator) -> csr_matrix:
    return counts[random.permutation(counts.shape[0])[:_SAMPLE]]


def halve(counts: csr_matrix, random: np.random.Generator) -> tuple[csr_matrix, csr_matrix]:
    """Toss a coin for every token. Documents that leave either half empty are dropped."""
    whole = counts.astype(np.int64)
    shown = whole.copy()
    shown.data = random.binomial(whole.data, 0.5)
    shown.eliminate_zeros()
    hidden = whole - shown
    both = (np.diff(shown.indptr) > 0) & (np.diff(hidden.indptr) > 0)
    return shown[both], hidden[both]


def perplexity(topic_word: np.ndarray, shown: csr_matrix, hidden: csr_matrix, prior: float) -> float:
    """Of the `hidden` tokens, under the mixture of topics that explains each document's `shown` ones."""
    mixtures = proportions(topic_word, shown, prior)
    entries = hidden.tocoo()
    by_word = np.ascontiguousarray(topic_word.T)
    likelihood = 0.0
    for first in range(0, entries.nnz, _BLOCK):
        block = slice(first, first + _BLOCK)
        probabilities = np.einsum("ij,ij->i", mixtures[entries.row[block]], by_word[entries.col[block]])
        likelihood += entries.data[block] @ np.log(np.maximum(probabilities, 1e-300))
    return float(np.exp(-likelihood / entries.data.sum(dtype=float)))
