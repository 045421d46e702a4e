"""Topics by the method of moments: reduction, coin problems and assembly."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from puretopics.advice import Message, Setting
from puretopics.assembly import two_coins
from puretopics.errors import PureTopicsError
from puretopics.mixture.em import EM
from puretopics.mixture.habit_learning import HabitLearner
from puretopics.mixture.likelihood import Likelihood
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import SufficientStats
from puretopics.options import Progress, silent
from puretopics.pipeline.full_order import MOST_COINS, DirectionScan, coins_allowed, length_needed
from puretopics.pipeline.spectrum import Spectrum
from puretopics.records import AssembledTopics
from puretopics.reduction.directions import Directions, choose_directions
from puretopics.shards.strata import count_strata
from puretopics.snapshots.moments import Snapshots
from puretopics.snapshots.weighting import RawCounts, Weighting


@dataclass(frozen=True)
class Start:
    """The assembled topics, which refinement begins with."""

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
        em = EM.on(self.spectrum.corpus, self.spectrum.stats, likelihood, k, self.rank, self.spectrum.habits)
        mixture = self.expect(em)
        if count_strata(em.corpus) and self.spectrum.habits is None:
            em = HabitLearner().start(em, mixture)
        return em, mixture

    def expect(self, em: EM) -> Mixture[SufficientStats]:
        counts = self.topics.words.T * (self.topics.weights * em.prior.tokens)[:, None]
        stats = SufficientStats(counts, self.topics.weights * self.spectrum.stats.filled)
        return Mixture.numbered(self.topics.coins, stats)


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
        """A start for real text. With `surplus`, more topics than k, which refinement then has to merge."""
        sample, subspace = spectrum.wide_subspace(k, weighting, rough=rough)
        progress("Finding the topics")
        surplus = surplus and spectrum.reduction.surplus
        count = min(subspace.rank, max(spectrum.stats.filled // 3, k)) if surplus else k
        directions = choose_directions(sample.corpus, subspace, count, weighting)
        progress("Telling the topics apart")
        seen = sample if surplus else spectrum
        frequency = seen.stats.document_frequency / seen.stats.document_frequency.sum()
        snapshots = Snapshots(seen.corpus, two_coins.LENGTH, weighting)
        return Start(self.assemble(snapshots, directions, frequency), seen)

    def exact(self, spectrum: Spectrum, k: int, *, full_order: bool, progress: Progress = silent) -> Start:
        """A start for a corpus that follows the model: at a higher order if its topics are dependent, or if asked."""
        allowed = coins_allowed(spectrum.stats)
        if full_order:
            _check_full_order(k, allowed)
        subspace = spectrum.exact_subspace(k + 1)
        rank = min(spectrum.rank(subspace.values), k)
        warnings: tuple[str, ...] = ()
        if 1 < rank < k and allowed < min(k, MOST_COINS):
            need = _describe_length_needed(k, allowed)
            warnings = (f"The topics may be linearly dependent, and the documents are too short: {need}",)
        coins = min(k, allowed, self.scan.most_coins)
        if full_order or 1 < rank < coins:
            progress("Telling similar topics apart")
            raised = self.scan.best_topics(self.scan.scan(spectrum, subspace.top(rank), coins))
            if full_order or len(raised) > rank:
                return Start(
                    raised,
                    spectrum,
                    rank=rank if rank < k else None,
                    supported=max(rank, len(raised)),
                    notes=(_describe_raised_order(k, rank, len(raised), coins),),
                    warnings=warnings,
                    fallback=None if full_order else lambda: Start(self._solve_two_coins(spectrum, k, rank), spectrum),
                )
        progress("Telling the topics apart")
        return Start(self._solve_two_coins(spectrum, k, rank), spectrum, supported=rank, warnings=warnings)

    def _solve_two_coins(self, spectrum: Spectrum, k: int, rank: int) -> AssembledTopics:
        """Assemble k topics. If they are independent, they give better directions, and are assembled again."""
        subspace = spectrum.exact_subspace(k + 1).top(k)
        frequency = spectrum.raw_pairs.mean
        snapshots = Snapshots(spectrum.corpus, two_coins.LENGTH)
        topics = self.assemble(snapshots, choose_directions(spectrum.corpus, subspace, k, RawCounts()), frequency)
        if rank == k:
            for _ in range(self.rounds):
                topics = self.assemble(snapshots, two_coins.redirect(topics, subspace), frequency)
        return topics

    def single(self, spectrum: Spectrum) -> Start:
        """One topic is one coin, along any direction: here, whether a word is the commonest."""
        frequency = spectrum.stats.term_frequency / spectrum.stats.term_frequency.sum()
        return Start(two_coins.single_topic(Snapshots(spectrum.corpus, 1), frequency), spectrum)


def _check_full_order(k: int, allowed: int) -> None:
    """Refuse k coins along one direction, where the documents' lengths allow fewer or no corpus could show them."""
    if allowed < k:
        problem = _describe_length_needed(k, allowed)
    elif k > MOST_COINS:
        problem = f"The full order stops at {MOST_COINS} topics: moments of a higher order are all noise."
    else:
        return
    raise PureTopicsError(problem, " Lower ", Setting("n_topics"), ", or leave out ", Setting("order", "full"), ".")


def _describe_length_needed(k: int, allowed: int) -> str:
    return (
        f"{k} coins need documents of at least {length_needed(k)} words ({2 * k} to verify them), "
        f"and nine in ten of these have fewer than {length_needed(allowed + 1)}."
    )


def _describe_raised_order(k: int, rank: int, found: int, tried: int) -> Message:
    cause = "As asked," if rank == k else f"The 2-snapshots have rank {rank}, below k={k}, so"
    return Message(
        f"{cause} the order was raised to {found} coins on snapshots of "
        f"{length_needed(tried)} words, assembled by Lagrange polynomials.",
        technical=True,
    )
