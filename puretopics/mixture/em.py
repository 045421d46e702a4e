"""EM in which each document is scored by the counts of all the others.

Plain EM hardly leaves its start, because a document's own words vote for its present topic. Each shard
therefore keeps its documents' responsibilities, and takes their share out of the counts when it scores them.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from puretopics.mixture.adding import Adder
from puretopics.mixture.likelihood import Likelihood, WordPrior
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.responsibilities import Members, Responsibilities
from puretopics.mixture.score import LikingView, Scorer, WordView
from puretopics.mixture.scoring import build_scorer
from puretopics.mixture.stats import SufficientStats
from puretopics.records import VectorSpace
from puretopics.shards.shard import Corpus, Shard
from puretopics.shards.state import Kept, keep
from puretopics.snapshots.corpus_stats import CorpusStats

#: For `EM.run`: no topic is small enough to be sheltered.
NO_SHELTER = -1.0
#: The steps in which it is measured how far a document's best score lies above its mean score.
_MARGINS = np.r_[np.arange(0, 100, 0.05), np.inf]


@dataclass(frozen=True, eq=False)
class EMResult:
    """A mixture, and the way of sharing out the documents that gave it."""

    mixture: Mixture[SufficientStats]
    responsibilities: Kept[Responsibilities]
    log_likelihood: float
    #: The passes made, and the share of the documents that changed topic in the last.
    passes: int
    moved: float
    converged: bool

    def __len__(self) -> int:
        return len(self.mixture)

    @property
    def stats(self) -> SufficientStats:
        return self.mixture.stats

    @property
    def members(self) -> Members:
        return Members(self.responsibilities, len(self))


@dataclass(frozen=True, eq=False)
class EM:
    """What stays the same from pass to pass: the documents, and how they are scored."""

    corpus: Corpus
    likelihood: Likelihood
    prior: WordPrior
    #: The dimensions that the topics are confined to, if they are linearly dependent.
    rank: int | None = None
    #: What the first topics hold besides this corpus, such as the documents of an earlier fit.
    earlier: SufficientStats | None = None
    #: The second view, if its weight is above 0.
    vectors: VectorSpace | None = None
    #: The share of the documents that is left out of each pass: those whose best topic stands out least.
    unclear: float = 0.0
    #: Whether each stratum's own shares of the topics count. In a model's answers they never do.
    with_likings: bool = False

    @classmethod
    def on(
        cls,
        corpus: Corpus,
        stats: CorpusStats,
        likelihood: Likelihood,
        k: int,
        rank: int | None = None,
        habits: np.ndarray | None = None,
    ) -> Self:
        """With the prior that suits k topics in this corpus."""
        prior = likelihood.prior(likelihood.weighting.totals(corpus), stats.document_frequency, k, habits)
        return cls(corpus, likelihood, prior, rank)

    def with_habits(self, habits: np.ndarray) -> Self:
        return replace(self, prior=replace(self.prior, habits=habits))

    def run(
        self, start: Mixture[SufficientStats], *, max_passes: int | None = None, sheltered: float = NO_SHELTER
    ) -> EMResult:
        """Share the documents out until few of them move.

        In a topic of `sheltered` documents or fewer, a document's own words do count, and so it is not drained.
        """
        if self.rank is not None or not self.likelihood.leave_one_out:  # Projected counts hold little of a document.
            sheltered = np.inf
        stats = start.stats
        anchors = start.anchors(self.corpus.n_words)
        counts = np.zeros(stats.counts.shape)
        kept = None
        for passes in range(1, (max_passes or self.likelihood.max_passes) + 1):  # noqa: B007
            scorer = self.scorer(stats, anchors)
            leave_out = stats.documents > sheltered
            least = self._find_least_margin(scorer, kept, leave_out) if self.unclear else None
            kept, sums = keep(self.corpus, _e_step, scorer, self.adder, kept, leave_out, least)
            change, log_likelihood, moved, *others = sums
            counts += change  # Exact: shares have few digits, and counts are float32.
            found = self.adder.collect(counts, *others)
            stats = self._m_step(found)
            moved /= max(found.documents.sum(), 1)
            converged = moved <= self.likelihood.tolerance
            if converged:
                break
        assert kept is not None
        mixture = start.with_stats(stats.clipped())
        return EMResult(mixture, kept, log_likelihood, passes, float(moved), bool(converged))

    @property
    def space(self) -> VectorSpace | None:
        """The vectors, if they count."""
        return self.vectors if self.vectors is not None and self.vectors.weight else None

    @property
    def adder(self) -> Adder:
        return Adder.of(self.likelihood, self.space, self.prior.habits)

    def scorer(self, stats: SufficientStats, anchors: np.ndarray | None = None) -> Scorer:
        """Score by topics with these statistics, in such a way that a document's own share can be left out."""
        words = WordView.for_fitting(self.likelihood, self.likelihood.log_probabilities(stats, self.prior))
        weights = (stats.documents + 1) / (stats.documents.sum() + len(stats.documents))
        scorer = build_scorer(words, weights, self.space, stats.vectors, anchors)
        if not self.with_likings or stats.stratum_tokens is None:
            return scorer
        return replace(scorer, views=(*scorer.views, LikingView.of(stats.stratum_tokens)))

    def _find_least_margin(self, scorer: Scorer, kept: Kept[Responsibilities] | None, leave_out: np.ndarray) -> float:
        (histogram,) = self.corpus.sum(_count_margins, scorer, kept, leave_out)
        return float(_MARGINS[np.searchsorted(np.cumsum(histogram), self.unclear * histogram.sum())])

    def _m_step(self, stats: SufficientStats) -> SufficientStats:
        if self.earlier is not None:
            stats += self.earlier.padded(len(stats.documents))
        return stats if self.rank is None else project_low_rank(stats, self.rank)


def project_low_rank(stats: SufficientStats, rank: int) -> SufficientStats:
    """Keep the topics in a space of this rank, so that they share their evidence.

    Overlapping topics are otherwise estimated far worse than if each document's topic were known.
    """
    counts = np.maximum(stats.counts, 0)
    scale = np.sqrt(np.outer(counts.sum(1), counts.sum(0)) / counts.sum()) + 1e-12
    left, sizes, right = np.linalg.svd(counts / scale, full_matrices=False)
    # Counts scaled in this way have unit noise. A dimension well above it is real, and stays.
    rank = max(rank, int(np.count_nonzero(sizes > 1.5 * np.sqrt(counts.shape).sum())))
    return replace(stats, counts=np.maximum(left[:, :rank] * sizes[:rank] @ right[:rank] * scale, 0))


def _count_margins(
    shard: Shard, scorer: Scorer, kept: Kept[Responsibilities] | None, leave_out: np.ndarray
) -> tuple[np.ndarray]:
    scores = scorer.score(shard, None if kept is None else kept.of(shard).among(leave_out))
    return (np.histogram(scores.max(1) - scores.mean(1), _MARGINS)[0],)


def _e_step(
    shard: Shard,
    scorer: Scorer,
    adder: Adder,
    kept: Kept[Responsibilities] | None,
    leave_out: np.ndarray,
    least_margin: float | None,
) -> tuple[Any, ...]:
    """Share a shard's documents out afresh.

    Returns the responsibilities, the change in the counts, the log-likelihood, the documents that moved, and the
    sums beside the counts.
    """
    likelihood = adder.likelihood
    topics = len(leave_out)
    before = None if kept is None else kept.of(shard)
    scores = scorer.score(shard, None if before is None else before.among(leave_out))
    filled = shard.filled(with_vectors=adder.space is not None)
    if least_margin is not None:
        filled = filled & (scores.max(1) - scores.mean(1) >= least_margin)
    after, log_likelihood = Responsibilities.from_scores(scores, filled, likelihood.resolution)
    shares = after.matrix(topics)
    change = shares if before is None else shares - before.matrix(topics)
    moved = np.abs(change.data).sum() / 2
    return after, adder.add_counts(shard, change), log_likelihood, moved, *adder.add_others(shard, shares)
