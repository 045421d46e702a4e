"""Fit topics that the user knows by keywords or by examples, and find the others.

What is known anchors a topic: it adds to the topic's score, as a view of its own. The start still comes from the
moments, since a few words reach too few of a topic's documents.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.mixture.em import EM, Estimate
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

    def start(
        self, em: EM, clusters: Estimate, known: Sequence[Known], k: int, *, chosen: bool
    ) -> tuple[EM, Mixture[SufficientStats], Mixture[SufficientStats]]:
        """EM, its start, and the known topics that the corpus lacks, which take no part. They count towards k
        unless it was `chosen`."""
        anchors = self._anchors(em, known)
        matches, scores, several = em.corpus.sum(_matches, WordView(em.likelihood, anchors), clusters.members)
        sizes = clusters.stats.documents[:, None] + 1
        has_examples = np.array([topic.examples.nnz > 0 for topic in known])
        present = has_examples | ((matches / sizes).max(0) >= self.least_rate) | (several >= self.least_documents)
        best = (scores / sizes).argmax(0)
        records = tuple(
            Topic(
                number,
                clusters.mixture.topics[best[number]].coins,
                topic.name,
                named_by_owner=True,
                anchors=tuple((int(at), float(anchors[at, number])) for at in np.flatnonzero(anchors[:, number])),
            )
            for number, topic in enumerate(known)
        )
        seeds = Mixture(records, _seeds(known, em.likelihood), len(known))
        rows = np.flatnonzero(present)
        wanted = max(k - len(rows if chosen else known), 0 if len(rows) else 1)
        groups = self._groups(em, clusters, (scores / sizes)[:, rows], wanted)
        free = groups[len(rows) :]
        affinity = np.zeros((len(clusters), len(groups)))
        affinity[:, : len(rows)] = matches[:, rows] / np.sqrt(matches[:, rows].sum(0) + 1e-9)
        affinity /= affinity.sum(1, keepdims=True) + 1e-9
        for place, group in enumerate(groups):
            affinity[group] *= place < len(rows)
            affinity[group, place] += 0.05 if place < len(rows) else 1
        affinity /= affinity.sum(1, keepdims=True) + 1e-9
        view = WordView(em.likelihood, np.pad(anchors[:, rows], [(0, 0), (0, len(free))]))
        counts, documents = em.corpus.sum(_shared_out, view, clusters.members, affinity**2, self.own_say)
        others = (
            Topic(len(known) + place, clusters.mixture.topics[group[0]].coins) for place, group in enumerate(free)
        )
        earlier = seeds.stats.take(rows)
        stats = SufficientStats(counts, documents) + earlier.padded(len(groups))
        mixture = Mixture((*seeds.take(rows).topics, *others), stats, len(known) + len(free))
        return replace(em, earlier=earlier), mixture, seeds.take(np.flatnonzero(~present))

    def _anchors(self, em: EM, known: Sequence[Known]) -> np.ndarray:
        """(words, known). A keyword adds 1; examples add their mean tf-idf, scaled to add about 1 to a document."""
        words, frequency = em.corpus.n_words, em.prior.document_frequency
        rarity = np.log1p(frequency.max() / np.maximum(frequency, 1))
        by_keyword, by_example = np.zeros((2, words, len(known)), np.float32)
        for place, topic in enumerate(known):
            for keyword in topic.keywords:
                by_keyword[keyword.indices, place] = np.maximum(by_keyword[keyword.indices, place], 1 / keyword.nnz)
            values = _weighted(topic.examples, em.likelihood).multiply(rarity).tocsr()
            mean = values.T @ (1 / np.sqrt(values.power(2) @ np.ones(words) + 1e-30))
            kept = np.argsort(-mean * (frequency > 1), kind="stable")[: self.example_words]
            by_example[kept, place] = (mean * rarity)[kept] / (np.linalg.norm(mean) + 1e-30)
        if by_example.any():
            total, documents = em.corpus.sum(_best_scores, WordView(em.likelihood, by_example))
            by_example *= documents / max(total, 1e-30)
        return by_keyword / np.sqrt(np.maximum(np.count_nonzero(by_keyword, axis=1), 1))[:, None] + by_example

    def _groups(self, em: EM, clusters: Estimate, scores: np.ndarray, free: int) -> list[np.ndarray]:
        """The clusters of each known topic, which may be none, and then of up to `free` other topics."""
        known = scores.shape[1]
        relative = np.c_[scores / np.maximum(scores.max(0), 1e-30), np.full(len(scores), self.claim)]
        owners = relative.argmax(1)
        # The weakest claims give way if too few clusters are left for the other topics.
        weakest = [at for at in np.argsort(relative.max(1), kind="stable") if relative[at].max() < 1]
        owners[weakest[:free]] = known
        groups = [np.flatnonzero(owners == topic) for topic in range(known)]
        groups += [np.array([cluster]) for cluster in np.flatnonzero(owners == known)]
        wanted = min(known + free, len(groups))
        joins = find_linkage(
            clusters.stats.merged(groups),
            em.likelihood,
            em.prior,
            wanted,
            0.3,
            apart=known,
            reluctance=self.reluctance if free else 1,
        )
        return [np.concatenate([groups[at] for at in members]) for members in joins.members(wanted)]


def _weighted(counts: csr_matrix, likelihood: Likelihood) -> csr_matrix:
    shard = Shard.of(counts)
    return shard.widened(likelihood.weighting.entries(shard).matrix)


def _seeds(known: Sequence[Known], likelihood: Likelihood) -> SufficientStats:
    """The examples, and each topic's keywords as one more document."""
    counts = [np.asarray(_weighted(topic.examples, likelihood).sum(0) + (topic.keywords.sum(0) > 0)) for topic in known]
    return SufficientStats(
        np.vstack(counts).astype(float), np.array([topic.examples.shape[0] + 1.0 for topic in known])
    )


def _best_scores(shard: Shard, anchors: WordView) -> tuple[Any, ...]:
    return anchors.score(shard, None).max(1).sum(), shard.documents


def _matches(shard: Shard, anchors: WordView, clusters: Members) -> tuple[Any, ...]:
    """(clusters, known): the documents that each topic's anchors favour, and their scores; and those with two."""
    scores, members = anchors.score(shard, None), clusters.table(shard).astype(float)
    favoured = posterior(4 * scores)[0] * (scores > 0)
    favoured /= np.maximum(favoured.sum(1, keepdims=True), 1e-30)
    entries = shard.entries()
    different = entries.with_values(np.ones_like(entries.values)).gather((anchors.evidence > 0).astype(np.float32))
    return members.T @ favoured, members.T @ scores, (different >= 2).sum(0)


def _shared_out(
    shard: Shard, anchors: WordView, clusters: Members, affinity: np.ndarray, say: float
) -> tuple[Any, ...]:
    scores = np.log(clusters.table(shard) @ affinity + 1e-3) + say * anchors.score(shard, None)
    found, _ = Responsibilities.from_scores(scores, shard.lengths > 0, 1 / 8)
    counts = anchors.likelihood.weighting.entries(shard).weighted_sums(found.matrix(scores.shape[1]))
    return shard.widened(counts), found.totals(scores.shape[1])
