"""Finish the fit of topics that overlap much, before the shares rest on them.

A fit smooths little, and stops when few documents change topic. That is enough to place documents. But where many are
in doubt, topics can trade them at almost no cost in likelihood, and the fit ends well away from the estimate whose
error the intervals describe. A few more passes, under the smoothing that predicts best, bring it there.
"""

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.documents import Documents
from puretopics.mixture.likelihood import LogProbabilities
from puretopics.mixture.responsibilities import Responsibilities
from puretopics.mixture.score import WordView, posterior
from puretopics.mixture.smoothing import choose_dirichlet
from puretopics.model.fitted import Fitted
from puretopics.shards.shard import Shard

#: Documents are much in doubt if their likeliest topic would misplace more than this share of them.
_DOUBTFUL = 0.1
_PASSES = 30
#: With more non-zero counts than this, the smoothing hardly matters.
_MOST_ENTRIES = 1_000_000


def smooth_counts(counts: np.ndarray) -> LogProbabilities:
    """(topics, words) counts, under the Dirichlet prior that predicts them best."""
    smoothed = (counts + choose_dirichlet(counts)).astype(np.float32)
    return LogProbabilities(smoothed, np.ones(counts.shape[1], np.float32), smoothed.sum(1, dtype=float))


def settle_topics(documents: Documents, source: LogProbabilities) -> LogProbabilities | None:
    """The topics after more passes over all the documents of their fit; or None, to leave them as they are."""
    model = documents.model
    if not _is_plain_fit(model) or documents.n_entries > _MOST_ENTRIES:
        return None
    counts = documents.stack([block.counts[~block.copies] for block in documents])
    if counts.sum() < 0.99 * model.whole.stats.counts.sum():
        return None
    counts = counts[np.diff(counts.indptr) > 0]
    shard = Shard.of(counts)
    scores = WordView.for_fitting(model.likelihood, source).score(shard, None) + np.log(model.weights + 1e-30)
    if np.mean(1 - posterior(scores)[0].max(1)) <= _DOUBTFUL:
        return None
    for _ in range(_PASSES):
        source, scores = _make_pass(model, shard, counts, scores)
    return source


def _is_plain_fit(model: Fitted) -> bool:
    """Whether the likelihood of the words alone made its topics. What a person chose must stay as it is."""
    is_guided = model.decision is not None or model.corrections.given or any(topic.anchors for topic in model.topics)
    return model.likelihood.literal and model.vectors is None and not is_guided


def _make_pass(
    model: Fitted, shard: Shard, counts: csr_matrix, scores: np.ndarray
) -> tuple[LogProbabilities, np.ndarray]:
    """The topics that the scores give, and each document's scores under them without its own words."""
    own = Responsibilities.from_scores(scores, np.ones(len(scores), bool), model.likelihood.resolution)[0]
    source = smooth_counts((counts.T @ own.table(len(model))).T)
    words = WordView.for_fitting(model.likelihood, source).score(shard, own)
    return source, words + np.log(own.totals(len(model)) + 1)
