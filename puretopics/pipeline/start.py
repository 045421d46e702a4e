"""Topics by the method of moments: reduction, coin problems and assembly."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from puretopics.assembly import two_coins
from puretopics.errors import PureTopicsError
from puretopics.mixture.em import EM
from puretopics.mixture.likelihood import Likelihood
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import SufficientStats
from puretopics.options import Progress, silent
from puretopics.pipeline.full_order import MOST_COINS, DirectionScan, coins_allowed, length_needed
from puretopics.pipeline.spectrum import Spectrum
from puretopics.records import AssembledTopics
from puretopics.reduction.directions import Directions, choose_directions
from puretopics.snapshots.moments import Snapshots
from puretopics.snapshots.weighting import RawCounts, Weighting


@dataclass(frozen=True)
class Start:
    #: There may be more topics than were asked for, to be merged, or fewer, to be split.
    topics: AssembledTopics
    #: The documents that the topics came from: the whole corpus, or a sample of a large one.
    spectrum: Spectrum
    #: The dimensions that the topics span, if they are linearly dependent.
    rank: int | None = None
    #: How many topics the snapshots prove, where the mode allows a proof.
    supported: int | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    #: Another start, for when this one proves poor.
    fallback: Callable[[], "Start"] | None = None

    def prepare(self, likelihood: Likelihood, k: int) -> tuple[EM, Mixture[SufficientStats]]:
        """EM for k topics on these documents, and the statistics that they are expected to give."""
        em = EM.on(self.spectrum.corpus, self.spectrum.stats, likelihood, k, self.rank)
        counts = self.topics.words.T * (self.topics.weights * em.prior.tokens)[:, None]
        stats = SufficientStats(counts, self.topics.weights * self.spectrum.stats.filled)
        return em, Mixture.numbered(self.topics.coins, stats)


@dataclass(frozen=True)
class MethodOfMoments:
    assemble: Callable[[Snapshots, Directions, np.ndarray], AssembledTopics] = two_coins.assemble
    scan: DirectionScan = DirectionScan()
    #: In exact mode, how often the directions are derived again from the assembled topics.
    rounds: int = 3

    def robust(
        self,
        spectrum: Spectrum,
        k: int,
        weighting: Weighting,
        *,
        surplus: bool,
        rough: bool = False,
        progress: Progress = silent,
    ) -> Start:
        """With `surplus`, more topics than k, which refinement then has to merge."""
        part, subspace = spectrum.wide_subspace(k, weighting, rough=rough)
        progress("Choosing directions")
        surplus = surplus and spectrum.reduction.surplus
        count = min(subspace.rank, max(spectrum.stats.filled // 3, k)) if surplus else k
        directions = choose_directions(part.corpus, subspace, count, weighting)
        progress("Solving coin problems")
        seen = part if surplus else spectrum
        frequency = seen.stats.document_frequency / seen.stats.document_frequency.sum()
        return Start(self.assemble(Snapshots(seen.corpus, two_coins.LENGTH, weighting), directions, frequency), seen)

    def exact(self, spectrum: Spectrum, k: int, *, full_order: bool, progress: Progress = silent) -> Start:
        subspace = spectrum.exact_subspace(k + 1)
        rank, allowed = min(spectrum.rank(subspace.values), k), coins_allowed(spectrum.stats)
        too_short = (
            f"{k} coins need documents of at least {length_needed(k)} words ({2 * k} to verify them), "
            f"and nine in ten of these have fewer than {2 * allowed + 1}."
        )
        if full_order and allowed < k:
            raise PureTopicsError(f"{too_short} Lower -k, or leave out --order full.")
        if full_order and k > MOST_COINS:
            raise PureTopicsError(
                f"The full order stops at {MOST_COINS} topics: moments of a higher order are all noise. "
                "Lower -k, or leave out --order full."
            )
        coins = min(k, allowed, self.scan.most_coins)
        raised: AssembledTopics | None = None
        if full_order or 1 < rank < coins:
            progress("Raising the order of the coin problems")
            raised = self.scan.best_topics(self.scan.scan(spectrum, subspace.top(rank), coins))
        supported = max(rank, len(raised or ()))
        short = 1 < rank < k and allowed < min(k, MOST_COINS)
        warnings = (f"The topics may be linearly dependent, and the documents are too short: {too_short}",) * short
        if raised is not None and (full_order or len(raised) > rank):
            cause = "As asked," if rank == k else f"The 2-snapshots have rank {rank}, below k={k}, so"
            note = (
                f"{cause} the order was raised to {len(raised)} coins on snapshots of "
                f"{length_needed(coins)} words, assembled by Lagrange polynomials."
            )
            fallback = None if full_order else lambda: Start(self._two_coins(spectrum, k, rank), spectrum)
            return Start(raised, spectrum, rank if rank < k else None, supported, (note,), warnings, fallback)
        progress("Solving coin problems")
        return Start(self._two_coins(spectrum, k, rank), spectrum, supported=supported, warnings=warnings)

    def _two_coins(self, spectrum: Spectrum, k: int, rank: int) -> AssembledTopics:
        subspace, frequency = spectrum.exact_subspace(k + 1).top(k), spectrum.raw_pairs.mean
        snapshots = Snapshots(spectrum.corpus, two_coins.LENGTH)
        topics = self.assemble(snapshots, choose_directions(spectrum.corpus, subspace, k, RawCounts()), frequency)
        for _ in range(self.rounds if rank == k else 0):
            topics = self.assemble(snapshots, two_coins.redirect(topics, subspace), frequency)
        return topics

    def single(self, spectrum: Spectrum) -> Start:
        """One topic is one coin, along any direction: here, whether a word is the commonest."""
        frequency = spectrum.stats.term_frequency / spectrum.stats.term_frequency.sum()
        return Start(two_coins.single_topic(Snapshots(spectrum.corpus, 1), frequency), spectrum)
