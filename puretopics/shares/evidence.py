"""How likely each document is under each topic. That depends on no group, so it is computed once and kept."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.blocks import Block
from puretopics.documents.documents import Documents
from puretopics.mixture.likelihood import LogProbabilities
from puretopics.mixture.responsibilities import Responsibilities
from puretopics.mixture.score import WordView, posterior
from puretopics.model.decision import ByWeight
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC, topic_scores
from puretopics.model.judging import ShardJudge
from puretopics.shards.shard import Shard
from puretopics.shards.threads import Threads, serial_blas
from puretopics.shares.settling import settle_topics, smooth_counts
from puretopics.storage.spool import Spool

#: No topic is less likely than the best by more than this, in logs.
_FLOOR = -60
#: What a document gave each topic is found to this precision, in steps that go this part of the way.
_RESOLUTION = 1 / 32
_DAMPING = (2 / 3, 1 / 3)


class Evidence:
    """The topics as they score documents. Columns are the model's topics, and then those that were dropped."""

    def __init__(self, model: Fitted, settled: LogProbabilities | None = None) -> None:
        """The `settled` topics take the place of the model's for the documents of its fit."""
        self._model = model
        self._likelihood = model.likelihood
        sums = model.whole.stats
        sizes = np.maximum(sums.documents, 1e-3)
        self.weights = sizes / sizes.sum()
        fitted = _smooth_topics(model)
        self.source = settled or fitted
        self._view = WordView.for_fitting(self._likelihood, fitted)
        self._own_view = self._view if settled is None else WordView.for_fitting(self._likelihood, settled)
        #: (words, topics): how far settling moved what one unit of a word adds to a score.
        self.unsettled = None if settled is None else self._own_view.evidence - self._view.evidence
        self._log_weights = topic_scores(model, ByWeight(), additive=True)
        if model.deciding.lessons:  # A lesson has no weights of its own.
            self._log_weights = np.log(self.weights)
        # The information is less than the count where documents are shared out, and more where words come in bursts.
        information = sums.word_information / np.maximum(sums.counts, 1e-6)
        inflation = np.clip(np.maximum(information, 1 / np.maximum(information, 1e-6)), 1, 10)
        variance = inflation / (self.source.smoothed + 0.5) * self.source.term_weights**2
        #: (words, topics): the standard error of what one unit of a word adds to a score.
        self.spread = np.sqrt(variance.T, dtype=np.float32, order="C")
        self._word_variance = np.average(variance, 0, self.source.smoothed).astype(np.float32)

    def score(self, shard: Shard, counts: csr_matrix, in_fit: np.ndarray) -> np.ndarray:
        """(documents, topics): likelihoods, tempered as in the fit, and 1 for each document's best.

        The shard holds the `counts`. Those `in_fit` are scored without their own words, which would pull every
        group to the average.
        """
        model = self._model
        scores = topic_scores(model, ShardJudge.of(model, shard), additive=True)
        if in_fit.any():
            scores = self._leave_out(scores, shard, counts, in_fit)
        scores -= self._log_weights
        scores -= scores.max(1, keepdims=True)
        return np.exp(np.maximum(scores, _FLOOR), dtype=np.float32)

    def weigh_counts(self, counts: csr_matrix) -> csr_matrix:
        """(documents, words): the counts as the score weighs them."""
        shard = Shard.of(counts)
        values = self._likelihood.weighting.entries(shard).values
        factors = np.repeat(self._temper(shard), np.diff(counts.indptr))
        return csr_matrix(((values * factors).astype(np.float32), counts.indices, counts.indptr), counts.shape)

    def estimate_variance(self, shard: Shard) -> np.ndarray:
        """(documents,): roughly how much the topics' own errors make each one's scores vary."""
        entries = self._likelihood.weighting.entries(shard)
        return entries.with_values(entries.values**2).gather(self._word_variance) * self._temper(shard) ** 2

    def _temper(self, shard: Shard) -> np.ndarray:
        return self._likelihood.temper(self._likelihood.weighting.lengths(shard))

    def _leave_out(self, plain: np.ndarray, shard: Shard, counts: csr_matrix, in_fit: np.ndarray) -> np.ndarray:
        """What a document gave each topic is itself its answer without its own words, so the two are found in turn.

        Most answers hardly move at the first turn, and only the others take another.
        """
        apart_from_words = plain - self._view.score(shard, None)
        given = posterior(plain)[0]
        scores = apart_from_words + self._score_without(shard, given, in_fit)
        rows = np.flatnonzero(in_fit)
        for damping in _DAMPING:
            change = posterior(scores[rows])[0] - given[rows]
            moving = np.abs(change).max(1, initial=0) > _RESOLUTION
            rows = rows[moving]
            given[rows] += damping * change[moving]
            words = self._score_without(Shard.of(counts[rows], strata=shard.strata[rows]), given[rows], in_fit[rows])
            scores[rows] = apart_from_words[rows] + words
        return scores

    def _score_without(self, shard: Shard, given: np.ndarray, in_fit: np.ndarray) -> np.ndarray:
        own = Responsibilities.from_scores(np.log(given + 1e-30), in_fit, _RESOLUTION)[0]
        return self._own_view.score(shard, own)


class Scores(NamedTuple):
    """A row for each scorable unit of a block."""

    likelihoods: np.ndarray
    #: As `Evidence.estimate_variance` gives it.
    variances: np.ndarray


@dataclass(frozen=True, eq=False)
class Scored:
    evidence: Evidence
    blocks: Spool[Scores]

    def likelihoods(self) -> Iterator[np.ndarray]:
        return (scores.likelihoods for scores in self.blocks)


def score_documents(documents: Documents) -> Scored:
    """For `Documents.remember`."""
    evidence = Evidence(documents.model)
    leave_out = _is_made_of_counts(documents.model) and documents.remember(are_of_the_fit)
    if leave_out and (settled := settle_topics(documents, evidence.source)):
        evidence = Evidence(documents.model, settled)
    score = partial(_score_block, evidence, leave_out=leave_out)
    blocks: Spool[Scores] = Spool()
    with closing(Threads(documents.jobs)) as threads, serial_blas():
        for scores in threads.map(score, documents):
            blocks.append(scores)
    return Scored(evidence, blocks)


def are_of_the_fit(documents: Documents) -> bool:
    """Whether they are those that the topics were fitted on, or a large part of them.

    As many new documents would hold some words more often than the fit did.
    """
    fitted = documents.model.whole.stats.counts.sum(0, dtype=float)
    totals = np.zeros(len(fitted))
    for block in documents:
        totals += block.counts.T @ (~block.copies).astype(block.counts.dtype)
    excess = np.maximum(totals - 1.001 * fitted, 0).sum()
    return bool(totals.sum() > 0.5 * fitted.sum() and excess < 1e-3 * totals.sum())


def find_scorable(block: Block) -> np.ndarray:
    """(units,): whether each has a topic, be it one that was dropped."""
    return (block.answers.rows != NO_TOPIC) | block.answers.dropped


def _score_block(evidence: Evidence, block: Block, *, leave_out: bool) -> Scores:
    block = block.take(find_scorable(block))
    shard = block.shard()
    in_fit = leave_out & (np.diff(block.counts.indptr) > 0)
    likelihoods = evidence.score(shard, block.counts, in_fit)
    # A copy counts wholly for its topic, as in the model's weights, and so does a corrected document. Any dropped
    # topic will do, so it is the last.
    is_sure = block.copies | block.answers.corrected
    homes = np.where(block.answers.dropped, likelihoods.shape[1] - 1, block.answers.rows)
    likelihoods[is_sure] = np.exp(_FLOOR)
    likelihoods[is_sure, homes[is_sure]] = 1
    return Scores(likelihoods, evidence.estimate_variance(shard))


def _is_made_of_counts(model: Fitted) -> bool:
    """Whether its topics are sums of their documents' words, from which one document can be taken out again."""
    has_dependent_topics = model.likelihood.literal and model.rank < len(model.deciding.fitted.numbers)
    return model.refined and not has_dependent_topics


def _smooth_topics(model: Fitted) -> LogProbabilities:
    stats = model.whole.stats.sufficient()
    likelihood = model.likelihood
    if not likelihood.literal:
        prior = model.make_prior(stats.counts.sum(0) + 1e-9, len(stats.documents))
        return likelihood.log_probabilities(stats, prior)
    return smooth_counts(np.maximum(stats.counts, 0))
