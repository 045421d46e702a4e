"""Find the topics of sentences, with their vectors, in the clearest of them.

Many sentences have no theme: "I bought it in May". If they count, they take topics for themselves and blur the
others. So a surplus of topics is fitted to the clearest half, and joined down to k by their vectors and their words.
The outcome of one start is much a matter of luck, so the topics of several are joined together.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from puretopics.mixture.em import EM, EMResult
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.responsibilities import Responsibilities
from puretopics.mixture.stats import SufficientStats
from puretopics.reduction.agglomerate import Joins, agglomerate
from puretopics.shards.shard import Shard
from puretopics.shards.state import Kept


@dataclass(frozen=True)
class ClearestFirst:
    #: It is needed if the usual search leaves this share of the sentences in doubt. Where all are clear, the half that
    #: is left out would hold whole topics.
    doubtful: float = 0.22
    #: For each start: its topics for each one wanted, and its `JointClustering.surplus`.
    starts: tuple[tuple[int, int], ...] = ((3, 3), (3, 2), (3, 4), (4, 2), (2, 3))
    #: The sentences that each topic of the first start needs; and the topics beyond which no start is added.
    fewest_sentences: int = 20
    most_topics: int = 500
    #: The share of the sentences that is left out before the topics are joined, and after it.
    unclear_at_first: float = 0.5
    unclear_later: float = 0.25
    brief_passes: int = 7
    #: In joining topics: the say of their words beside their vectors, and how far small ones are hurried along.
    word_share: float = 0.2
    size_power: float = 0.5

    def is_needed(self, em: EM, usual: EMResult) -> bool:
        sentences = usual.stats.documents.sum()
        if min(sentences / self.fewest_sentences, em.corpus.n_words) < self.starts[0][0] * len(usual):
            return False
        (in_doubt,) = em.corpus.sum(_count_doubtful, usual.responsibilities)
        return bool(in_doubt >= self.doubtful * sentences)

    def run(self, em: EM, make_start: Callable[[int, int], Mixture[SufficientStats]], k: int) -> EMResult:
        """`make_start` takes a number of topics and a surplus. The last pass shares out every sentence."""
        on_clearest = replace(em, unclear=self.unclear_at_first)
        found: list[Mixture[SufficientStats]] = []
        for times, surplus in self.starts:
            if sum(map(len, found)) < self.most_topics:
                found.append(on_clearest.run(make_start(times * k, surplus), max_passes=self.brief_passes).mixture)
        wide = reduce(Mixture.joined, found)
        wide = wide.take(np.flatnonzero(wide.stats.documents > 2))
        joined = wide.merge(self._find_joins(wide.stats, k).members(min(k, len(wide))))
        joined = joined.with_stats(joined.stats * (1 / len(found)))
        return em.run(replace(em, unclear=self.unclear_later).run(joined).mixture, max_passes=1)

    def _find_joins(self, stats: SufficientStats, fewest: int) -> Joins:
        assert stats.vectors is not None
        words = stats.counts / np.sqrt(stats.counts.sum(0) + 1)
        products = np.stack([stats.vectors @ stats.vectors.T, words @ words.T])
        shares = np.array([1 - self.word_share, self.word_share])
        sizes = stats.documents + 1

        def costs(topic: int) -> np.ndarray:
            lengths = np.sqrt(np.einsum("vtt->vt", products) + 1e-30)
            likeness = shares @ (products[:, topic] / lengths / lengths[:, [topic]])
            return (1 - likeness) * (sizes[topic] * sizes / (sizes[topic] + sizes)) ** self.size_power

        def join(kept: int, gone: int) -> np.ndarray:
            products[:, kept] += products[:, gone]
            products[:, :, kept] += products[:, :, gone]
            sizes[kept] += sizes[gone]
            return costs(kept)

        return agglomerate(np.array([costs(topic) for topic in range(len(sizes))]), join, fewest)


def _count_doubtful(shard: Shard, kept: Kept[Responsibilities]) -> tuple[int]:
    """The sentences that are shared among several topics."""
    return (int(np.count_nonzero(np.diff(kept.of(shard).starts) > 1)),)
