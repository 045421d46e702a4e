"""From the assembled topics to the best k that EM, merges and splits can find."""

from dataclasses import dataclass, replace

import numpy as np

from puretopics.mixture.agreement import agreement, joint_of_halves
from puretopics.mixture.em import EM, NO_SHELTER, EMResult
from puretopics.mixture.merge import find_linkage, find_merges, find_overlaps
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.split import Splits, find_splits, upper_sides
from puretopics.mixture.stats import SufficientStats
from puretopics.reduction.agglomerate import Joins


@dataclass(frozen=True)
class SplitMergeEM:
    """EM, with the merges and splits that bring a start to k topics and out of local optima."""

    #: The passes for topics that are about to be merged; and over all documents, after a search in a sample.
    brief_passes: int = 7
    widening_passes: int = 3
    #: A topic with less than this share of one document is empty.
    empty: float = 0.75
    #: Topics of so few documents can be sheltered from draining.
    small: float = 5
    #: Topics are ample if their mean size is this many times that.
    ample: float = 6
    #: Among fewer topics than this, a tiny one is more often a subject of its own.
    many: int = 30
    #: The z of the Hankel test at which a topic is taken to be two.
    proof: float = 5.0
    #: The rounds of splitting and merging. In real text every topic is provably two, and a round gains too little.
    exact_rounds: int = 4
    tempered_rounds: int = 0
    #: Whether real text is merged by the words that topics share, and not by likelihood.
    linkage: bool = True
    size_power: float = 0.3
    #: For uneven topics: the drop in overlap after k of them, and how well halves of documents must agree on them.
    overlap_gap: float = 1.25
    clear_agreement: float = 0.85
    seed: int = 0

    def run(self, em: EM, mixture: Mixture[SufficientStats], k: int) -> EMResult:
        """From a start with any number of topics to k; or to fewer, if the documents cannot be divided so far."""
        sheltered = self.shelter(em, mixture.stats.documents.sum(), k)
        uneven = None
        if len(mixture) > k:
            wide = em.run(mixture, max_passes=self.brief_passes, sheltered=sheltered).mixture
            mixture = self._merge_down(em, wide, k)
            uneven = self._merge_by_overlap(em, wide, k)
        estimate = self.fill(em, em.run(mixture, sheltered=sheltered), k)
        estimate = self._replace_crumbs(em, estimate)
        if uneven is not None:
            to_beat = max(agreement(joint_of_halves(em, estimate)) - 0.02, self.clear_agreement)
            if agreement(joint_of_halves(em, uneven)) > to_beat:
                return uneven
        if k == 1 or em.rank is not None:
            return estimate
        return self._split_and_merge(em, estimate)

    def shelter(self, em: EM, documents: float, k: int) -> float:
        """The size up to which topics are sheltered from draining, for `EM.run`.

        Where topics have few documents, the smallest are real; elsewhere a split puts them to better use.
        """
        few = round(documents) < 10 * self.small * k  # A sum of shares is a whole number but for rounding.
        return self.small if few and not em.likelihood.literal else NO_SHELTER

    def widen(self, em: EM, estimate: EMResult, growth: float) -> EMResult:
        """Carry topics that were found in a sample over to `growth` times as many documents."""
        grown = estimate.mixture.with_stats(estimate.stats * growth)
        return self.fill(em, em.run(grown, max_passes=self.widening_passes), len(estimate))

    def fill(self, em: EM, estimate: EMResult, k: int, *, max_passes: int | None = None) -> EMResult:
        """Split topics until k hold documents. If EM drains them again, let documents vote for their own."""
        weighting = em.likelihood.weighting
        for attempt in range(6 + k.bit_length()):
            kept = np.flatnonzero(estimate.stats.documents >= self.empty)
            if len(kept) == k:
                break
            found = find_splits(em.corpus, estimate.members, weighting, self.seed + attempt, held_out=False)
            upper = upper_sides(em.corpus, estimate.members, weighting, found)
            smaller = np.minimum(upper.documents, estimate.stats.documents - upper.documents)
            merit = np.where(smaller >= self.empty, smaller * (1 + np.maximum(found.z, 0)), 0)
            chosen = np.argsort(-merit, kind="stable")[: min(k - len(kept), np.count_nonzero(merit))]
            wider = _split(estimate, found, upper, chosen)
            without_empty = wider.take(np.r_[kept, len(estimate) : len(wider)])
            if attempt < 2:
                passes = max_passes or em.likelihood.passes_after_split
                estimate = em.run(without_empty, max_passes=passes, sheltered=self.small)
            else:
                estimate = em.run(without_empty, max_passes=max_passes or 1, sheltered=np.inf)
        return estimate

    def split(self, em: EM, estimate: EMResult, row: int) -> EMResult:
        """With one topic split by its coin problem. The new topic is the last."""
        weighting = em.likelihood.weighting
        found = find_splits(em.corpus, estimate.members, weighting, self.seed, held_out=False)
        upper = upper_sides(em.corpus, estimate.members, weighting, found)
        return em.run(_split(estimate, found, upper, np.array([row])), max_passes=em.likelihood.passes_after_split)

    def _merge_by_overlap(self, em: EM, wide: Mixture[SufficientStats], k: int) -> EMResult | None:
        """Beside one subject that fills the corpus, small ones look alike, and linkage would join them.

        Merging by overlap keeps them apart, but mostly ends in one huge topic and some crumbs. So it is tried
        only if it finds k topics that are far less alike than their parts.
        """
        wide = wide.take(np.flatnonzero(wide.stats.documents >= 3))
        if em.likelihood.literal or k < 3 or len(wide) < k:
            return None
        joins = find_overlaps(em.prior.without_habits(wide.stats), k - 1)
        if len(wide) > k:
            within, between = (-cost for _, _, cost in joins.steps[-2:])
            if within <= self.overlap_gap * between:
                return None
        estimate = em.run(wide.merge(joins.members(k)), sheltered=4 * self.small)
        return estimate if estimate.stats.documents.min() >= 3 else None

    def _replace_crumbs(self, em: EM, estimate: EMResult) -> EMResult:
        """Among many ample topics of real text, one of a few documents is one story. Split another in its place."""
        k = len(estimate)
        sizes = estimate.stats.documents
        crumb = self.small + 0.5
        many_and_ample = k >= self.many and sizes.mean() >= self.ample * self.small
        if em.likelihood.literal or not many_and_ample or sizes.min() > crumb:
            return estimate
        trial = replace(self, empty=crumb, small=3 * self.small).fill(em, estimate, k)
        return trial if len(trial) == k and trial.stats.documents.min() >= self.empty else estimate

    def _split_and_merge(self, em: EM, estimate: EMResult) -> EMResult:
        """Split the topics that the Hankel test proves to be two and merge as many, while the fit improves."""
        weighting = em.likelihood.weighting
        k = len(estimate)
        for _ in range(self.exact_rounds if em.likelihood.literal else self.tempered_rounds):
            found = find_splits(em.corpus, estimate.members, weighting, self.seed, held_out=True)
            proven = np.count_nonzero(found.z > self.proof)
            chosen = np.argsort(-found.z, kind="stable")[: min(proven, k // 4 + 1)]
            if not len(chosen):
                break
            wider = _split(estimate, found, upper_sides(em.corpus, estimate.members, weighting, found), chosen)
            wider = em.run(wider, max_passes=self.brief_passes).mixture
            trial = em.run(self._merge_down(em, wider, k))
            if trial.log_likelihood <= estimate.log_likelihood + 1 or trial.stats.documents.min() < self.empty:
                break
            estimate = trial
        return estimate

    def find_joins(self, em: EM, stats: SufficientStats, fewest: int) -> Joins:
        """The order in which to merge topics, down to the fewest."""
        if em.likelihood.literal or not self.linkage:
            return find_merges(stats, em.likelihood, em.prior, fewest)
        return find_linkage(stats, em.likelihood, em.prior, fewest, self.size_power)

    def _merge_down(self, em: EM, mixture: Mixture[SufficientStats], k: int) -> Mixture[SufficientStats]:
        """Each merged topic keeps the record of its largest part."""
        groups = self.find_joins(em, mixture.stats, k).members(k)
        return mixture.merge([group[np.argsort(-mixture.stats.documents[group], kind="stable")] for group in groups])


def _split(estimate: EMResult, found: Splits, upper: SufficientStats, chosen: np.ndarray) -> Mixture[SufficientStats]:
    """The mixture, with the upper side of each chosen topic as a new topic."""
    parts = upper.take(chosen)
    whole = estimate.stats.take(chosen)
    # Both sides start with the mean vector of the whole, and with its mix of strata.
    shares = (parts.documents / whole.documents)[:, None]
    if whole.vectors is not None:
        parts = replace(parts, vectors=whole.vectors * shares)
    if whole.stratum_tokens is not None:
        parts = replace(parts, stratum_tokens=whole.stratum_tokens * shares)
    return estimate.mixture.split(chosen, parts, [found.coins[topic] for topic in chosen])
