"""How likely each document is under each topic, and how much the topics' own errors could change that."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.mixture.likelihood import LogProbabilities
from puretopics.mixture.responsibilities import Responsibilities
from puretopics.mixture.score import WordView, posterior
from puretopics.mixture.smoothing import best_dirichlet
from puretopics.model.decision import Rivals
from puretopics.model.fitted import Fitted
from puretopics.model.inference import score_rivals, topic_scores
from puretopics.shards.shard import Shard

#: Draws of the topics' errors.
DRAWS = 24


class Evidence:
    """Columns are the model's topics, and then those that were dropped."""

    def __init__(self, model: Fitted) -> None:
        self._model, self._likelihood, whole = model, model.likelihood, model.whole
        self._sums = whole.stats
        sizes = np.maximum(self._sums.documents, 1e-3)
        self.weights = sizes / sizes.sum()

    def is_of_the_fit(self, totals: np.ndarray) -> bool:
        """Whether documents with these (words,) totals are those that the topics were fitted on, or a large part.

        As many new documents would hold some words more often than the fit did.
        """
        fitted = self._sums.counts.sum(0, dtype=float)
        excess = np.maximum(totals - 1.001 * fitted, 0).sum()
        return bool(totals.sum() > 0.5 * fitted.sum() and excess < 1e-3 * totals.sum())

    def log_likelihoods(self, counts: csr_matrix, vectors: np.ndarray | None, *, fitted: bool) -> np.ndarray:
        """(documents, topics), but for a constant in each row. They are tempered as in the fit.

        A document that was `fitted` is scored without its own words, which would pull every group to the average.
        """
        shard = Shard.of(counts, vectors=vectors)
        plain = scores = self._scores(shard)
        model = self._model
        if fitted and model.refined and not (self._likelihood.literal and model.rank < len(self._fitted.numbers)):
            view, filled = self._view, np.diff(counts.indptr) > 0
            whole, own = view.score(shard, None), posterior(scores)[0]
            for step in range(1, 4):  # What a document gave each topic is itself its answer without its own words.
                given = Responsibilities.from_scores(np.log(own + 1e-30), filled, 1 / 512)[0]
                scores = plain + view.score(shard, given) - whole
                own += (posterior(scores)[0] - own) / (step + 1 if step > 1 else 1.5)
        return scores - topic_scores(model, lambda rivals: np.log(rivals.weights)[None], additive=True)

    def errors(self) -> Iterator[np.ndarray]:
        """Draws of the (words, topics) error in what one unit of a word adds to a score."""
        source, random = self._source, np.random.default_rng(self._model.seed)
        counts = np.maximum(self._sums.counts, 1e-6)
        # The information is less than the count where documents are shared out, and more where words come in bursts.
        information = self._sums.word_information / counts
        inflation = np.clip(np.maximum(information, 1 / np.maximum(information, 1e-6)), 1, 10)
        spread = (np.sqrt(inflation / (source.smoothed + 0.5)) * source.term_weights).T.astype(np.float32)
        for _ in range(DRAWS):
            yield self._normalised(spread * random.standard_normal(spread.shape, np.float32))

    def error_from(self, counts: np.ndarray) -> np.ndarray:
        """The (words, topics) error that these further counts cause. That of a rare word is damped."""
        return self._normalised(counts * self._source.term_weights[:, None] / (self._source.smoothed.T + 2))

    def _normalised(self, error: np.ndarray) -> np.ndarray:
        """A topic's probabilities still sum to 1."""
        source = self._source
        drift = np.einsum("wt,tw->t", error, source.smoothed) / source.sizes
        return error - source.term_weights[:, None] * drift.astype(np.float32)

    def units(self, counts: csr_matrix) -> csr_matrix:
        """(documents, words): the counts as the score weighs them."""
        shard, weighting = Shard.of(counts), self._likelihood.weighting
        values = weighting.entries(shard).values
        factors = np.repeat(self._likelihood.temper(weighting.lengths(shard)), np.diff(counts.indptr))
        return csr_matrix(((values * factors).astype(np.float32), counts.indices, counts.indptr), counts.shape)

    @property
    def _fitted(self) -> Rivals:
        return self._model.deciding.fitted

    def _scores(self, shard: Shard) -> np.ndarray:
        return topic_scores(self._model, score_rivals(shard, self._likelihood, self._model.vectors), additive=True)

    @cached_property
    def _source(self) -> LogProbabilities:
        stats, likelihood = self._sums.sufficient(), self._likelihood
        if not likelihood.literal:
            prior = likelihood.prior(stats.counts.sum(0) + 1e-9, self._model.document_frequency, len(self.weights))
            return likelihood.log_probabilities(stats, prior)
        counts = np.maximum(stats.counts, 0)
        smoothed = (counts + dirichlet_prior(counts)).astype(np.float32)
        return LogProbabilities(smoothed, np.ones(counts.shape[1], np.float32), smoothed.sum(1, dtype=float))

    @cached_property
    def _view(self) -> WordView:
        return WordView(self._likelihood, self._source.evidence(), self._source)


def dirichlet_prior(counts: np.ndarray) -> np.ndarray:
    """(words,): the pseudo-counts that `best_dirichlet` adds. A topic with no counts is left with the prior alone."""
    table = best_dirichlet(np.vstack([counts, np.zeros(counts.shape[1])]))
    shape, gap = table[-1], table[:-1] - table[-1]
    strength = (gap * (counts - table[:-1] * counts.sum(1, keepdims=True))).sum() / max((gap**2).sum(), 1e-300)
    return max(strength, 1e-3) * shape
