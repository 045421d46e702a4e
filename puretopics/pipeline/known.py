"""Fit topics that the user knows by keywords or by examples, and find the others.

What is known anchors a topic: it adds to the topic's score, as a view of its own. The start still comes from the
moments, since a few words reach too few of a topic's documents.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.mixture.em import EM, EMResult
from puretopics.mixture.likelihood import Likelihood
from puretopics.mixture.merge import find_linkage
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.responsibilities import Members, Responsibilities
from puretopics.mixture.score import WordView, posterior
from puretopics.mixture.stats import SufficientStats
from puretopics.records import Topic
from puretopics.shards.shard import Shard


@dataclass(frozen=True, eq=False)
class Known:
    """One topic, in the columns of the vocabulary."""

    name: str
    #: (keywords, words) and (examples, words)
    keywords: csr_matrix
    examples: csr_matrix


@dataclass(frozen=True)
class Anchoring:
    """Turns the clusters of a start into the known topics and the others."""

    #: An example's topic is anchored by this many of its words.
    example_words: int = 200
    #: A corpus has a topic if this share of some cluster's documents hold its keywords, or if this many hold two.
    least_rate: float = 0.08
    least_documents: int = 3
    #: A cluster belongs to a known topic if it scores this share of what that topic's best cluster does.
    claim: float = 0.5
    #: Where there are other topics, how much nearer a known one must be to take a cluster that it has not claimed.
    reluctance: float = 2.0
    #: In the start, what a document's own anchors count beside its cluster.
    own_say: float = 3.0
    #: As in `find_linkage`.
    size_power: float = 0.3

    def start(
        self, em: EM, clusters: EMResult, known: Sequence[Known], k: int, *, chosen: bool
    ) -> tuple[EM, Mixture[SufficientStats], Mixture[SufficientStats]]:
        """EM, its start, and the known topics that the corpus lacks.

        Those take no part in EM, but they count towards k unless it was `chosen`.
        """
        anchors = self._weigh_anchors(em, known)
        matches, scores, with_two = em.corpus.sum(_matches, WordView(em.likelihood, anchors), clusters.members)
        sizes = clusters.stats.documents[:, None] + 1
        mean_scores = scores / sizes
        has_examples = np.array([topic.examples.nnz > 0 for topic in known])
        common_in_a_cluster = (matches / sizes).max(0) >= self.least_rate
        present = has_examples | common_in_a_cluster | (with_two >= self.least_documents)
        rows = np.flatnonzero(present)

        best_clusters = [clusters.mixture.topics[cluster] for cluster in mean_scores.argmax(0)]
        seeds = _seed_topics(known, best_clusters, anchors, em.likelihood)
        n_others = max(k - len(rows if chosen else known), 0)
        if not len(rows):
            n_others = max(n_others, 1)
        groups = self._group_clusters(em, clusters, mean_scores[:, rows], n_others)
        others = [
            Topic(number, clusters.mixture.topics[group[0]].coins)
            for number, group in enumerate(groups[len(rows) :], len(known))
        ]

        affinity = _affinity(matches[:, rows], groups)
        view = WordView(em.likelihood, np.pad(anchors[:, rows], [(0, 0), (0, len(others))]))
        counts, documents = em.corpus.sum(_share_out, view, clusters.members, affinity**2, self.own_say)
        active = seeds.take(rows)
        stats = SufficientStats(counts, documents) + active.stats.padded(len(groups))
        mixture = Mixture((*active.topics, *others), stats, len(known) + len(others))
        return replace(em, earlier=active.stats), mixture, seeds.take(np.flatnonzero(~present))

    def _weigh_anchors(self, em: EM, known: Sequence[Known]) -> np.ndarray:
        """(words, known): what each word adds to each topic's score."""
        return _weigh_keywords(known, em.corpus.n_words) + self._weigh_examples(em, known)

    def _weigh_examples(self, em: EM, known: Sequence[Known]) -> np.ndarray:
        """(words, known): the mean tf-idf of each topic's examples, scaled to add about 1 to a document."""
        n_words = em.corpus.n_words
        frequency = em.prior.document_frequency
        rarity = np.log1p(frequency.max() / np.maximum(frequency, 1))
        table = np.zeros((n_words, len(known)), np.float32)
        for place, topic in enumerate(known):
            tf_idf = em.likelihood.weighting.weigh(topic.examples).multiply(rarity).tocsr()
            lengths = np.sqrt(tf_idf.power(2) @ np.ones(n_words) + 1e-30)
            mean = tf_idf.T @ (1 / lengths)
            # A word of one document can anchor no other.
            kept = np.argsort(-np.where(frequency > 1, mean, 0), kind="stable")[: self.example_words]
            table[kept, place] = (mean * rarity)[kept] / (np.linalg.norm(mean) + 1e-30)
        if table.any():
            total, documents = em.corpus.sum(_best_scores, WordView(em.likelihood, table))
            table *= documents / max(total, 1e-30)
        return table

    def _group_clusters(self, em: EM, clusters: EMResult, scores: np.ndarray, n_others: int) -> list[np.ndarray]:
        """The clusters of each known topic, which may be none, and then of up to `n_others` other topics.

        `scores` is (clusters, known).
        """
        n_known = scores.shape[1]
        unclaimed = n_known
        claims = np.c_[scores / np.maximum(scores.max(0), 1e-30), np.full(len(scores), self.claim)]
        claimants = claims.argmax(1)
        # The weakest claims give way, so that the other topics have clusters. A known topic keeps its best one.
        strengths = claims.max(1)
        weakest = [cluster for cluster in np.argsort(strengths, kind="stable") if strengths[cluster] < 1]
        claimants[weakest[:n_others]] = unclaimed
        groups = [np.flatnonzero(claimants == topic) for topic in range(n_known)]
        groups += [np.array([cluster]) for cluster in np.flatnonzero(claimants == unclaimed)]
        wanted = min(n_known + n_others, len(groups))
        joins = find_linkage(
            clusters.stats.merged(groups),
            em.likelihood,
            em.prior,
            wanted,
            self.size_power,
            apart=n_known,
            reluctance=self.reluctance if n_others else 1,
        )
        return [np.concatenate([groups[at] for at in members]) for members in joins.members(wanted)]


def _weigh_keywords(known: Sequence[Known], n_words: int) -> np.ndarray:
    """(words, known). A keyword adds 1, shared among its words; less if other topics have it too."""
    table = np.zeros((n_words, len(known)), np.float32)
    for place, topic in enumerate(known):
        for keyword in topic.keywords:
            table[keyword.indices, place] = np.maximum(table[keyword.indices, place], 1 / keyword.nnz)
    sharing = np.maximum(np.count_nonzero(table, axis=1), 1)
    return table / np.sqrt(sharing)[:, None]


def _seed_topics(
    known: Sequence[Known], best_clusters: Sequence[Topic], anchors: np.ndarray, likelihood: Likelihood
) -> Mixture[SufficientStats]:
    """The known topics before any of the corpus: each holds its examples, and its keywords as one more document."""
    topics = []
    counts = []
    for number, (topic, cluster) in enumerate(zip(known, best_clusters, strict=True)):
        own = tuple((int(word), float(anchors[word, number])) for word in np.flatnonzero(anchors[:, number]))
        topics.append(Topic(number, cluster.coins, topic.name, named_by_user=True, anchors=own))
        counts.append(np.asarray(likelihood.weighting.weigh(topic.examples).sum(0) + (topic.keywords.sum(0) > 0)))
    documents = np.array([topic.examples.shape[0] + 1.0 for topic in known])
    return Mixture(tuple(topics), SufficientStats(np.vstack(counts).astype(float), documents), len(known))


def _affinity(matches: np.ndarray, groups: Sequence[np.ndarray]) -> np.ndarray:
    """(clusters, topics): how each cluster is shared out at first, given the (clusters, known) matching documents."""
    n_known = matches.shape[1]
    affinity = np.zeros((len(matches), len(groups)))
    affinity[:, :n_known] = matches / np.sqrt(matches.sum(0) + 1e-9)
    affinity /= affinity.sum(1, keepdims=True) + 1e-9
    for topic, clusters in enumerate(groups):
        if topic < n_known:
            # The matches decide. This is for a cluster that has none.
            affinity[clusters, topic] += 0.05
        else:
            # No word anchors this topic, so it has only its clusters, and must have them whole.
            affinity[clusters] = 0
            affinity[clusters, topic] = 1
    affinity /= affinity.sum(1, keepdims=True) + 1e-9
    return affinity


def _best_scores(shard: Shard, anchors: WordView) -> tuple[Any, ...]:
    """The sum of each document's best score, and the number of documents."""
    return anchors.score(shard, None).max(1).sum(), shard.documents


def _matches(shard: Shard, anchors: WordView, clusters: Members) -> tuple[Any, ...]:
    """Two (clusters, known) tables: the documents that each topic's anchors favour, and the sum of their scores.

    Then (known,): the documents that hold two of each topic's anchors or more.
    """
    scores = anchors.score(shard, None)
    members = clusters.table(shard).astype(float)
    favoured = posterior(4 * scores)[0] * (scores > 0)
    favoured /= np.maximum(favoured.sum(1, keepdims=True), 1e-30)
    entries = shard.entries()
    different = entries.with_values(np.ones_like(entries.values)).gather((anchors.evidence > 0).astype(np.float32))
    return members.T @ favoured, members.T @ scores, (different >= 2).sum(0)


def _share_out(shard: Shard, anchors: WordView, clusters: Members, affinity: np.ndarray, say: float) -> tuple[Any, ...]:
    """Each topic's counts and documents, when a document goes by its cluster's affinity and its own anchors."""
    scores = np.log(clusters.table(shard) @ affinity + 1e-3) + say * anchors.score(shard, None)
    found, _ = Responsibilities.from_scores(scores, shard.lengths > 0, 1 / 8)
    counts = anchors.likelihood.weighting.entries(shard).weighted_sums(found.matrix(scores.shape[1]))
    return shard.widened(counts), found.totals(scores.shape[1])
