"""Topics by the method of moments: reduction, coin problems and assembly."""

from dataclasses import dataclass

from puretopics.assembly import two_coins
from puretopics.errors import PureTopicsError
from puretopics.options import FitOptions, Progress
from puretopics.pipeline import full_order
from puretopics.pipeline.survey import Survey
from puretopics.records import Topics
from puretopics.reduction.directions import choose_directions
from puretopics.snapshots.moments import Snapshots

_ROUNDS = 3


@dataclass(frozen=True)
class Start:
    #: There may be more topics than were asked for, to be merged, or fewer, to be split.
    topics: Topics
    #: The documents that the topics came from: the whole corpus, or a sample of a large one.
    survey: Survey
    #: The dimensions that the topics span, if they are linearly dependent.
    rank: int | None = None
    #: How many topics the snapshots prove, where the mode allows a proof.
    supported: int | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def robust_start(survey: Survey, k: int, surplus: bool, progress: Progress) -> Start:
    """With `surplus`, more topics than k: merging them afterwards escapes most local optima."""
    part = survey.part(survey.wide_rank(k))
    subspace = part.subspace(survey.wide_rank(k), True)
    progress("Choosing directions")
    count = min(subspace.rank, max(survey.census.filled // 3, k)) if surplus else k
    directions = choose_directions(part.corpus, subspace, count, True)
    progress("Solving coin problems")
    seen = part if surplus else survey
    snapshots = Snapshots(seen.corpus, two_coins.LENGTH, once=True)
    topics = two_coins.assemble(snapshots, directions, seen.census.holders / seen.census.holders.sum())
    return Start(topics, seen)


def exact_start(survey: Survey, k: int, options: FitOptions, progress: Progress) -> Start:
    subspace = survey.subspace(k + 1, False)
    rank = min(survey.rank(subspace.values), k)
    forced, allowed = options.order == "full", full_order.coins_allowed(survey.census)
    too_short = (
        f"{k} coins need documents of at least {full_order.length_needed(k)} words ({2 * k} to verify them), "
        f"and nine in ten of these have fewer than {2 * allowed + 1}."
    )
    if forced and allowed < k:
        raise PureTopicsError(f"{too_short} Lower -k, or leave out --order full.")
    if forced and k > full_order.MOST_COINS:
        raise PureTopicsError(
            f"The full order stops at {full_order.MOST_COINS} topics: moments of a higher order are all noise. "
            "Lower -k, or leave out --order full."
        )
    coins = min(k, allowed, full_order.MOST_COINS)
    raised: Topics | None = None
    if forced or 1 < rank < coins:
        progress("Raising the order of the coin problems")
        raised = full_order.best_topics(full_order.search(survey, subspace.top(rank), coins))
    supported = max(rank, len(raised or ()))
    short = 1 < rank < k and allowed < min(k, full_order.MOST_COINS)
    warnings = [f"The topics may be linearly dependent, and the documents are too short: {too_short}"] * short
    if raised is not None and (forced or len(raised) > rank):
        cause = "As asked," if rank == k else f"The 2-snapshots have rank {rank}, below k={k}, so"
        note = (
            f"{cause} the order was raised to {len(raised)} coins on snapshots of "
            f"{full_order.length_needed(coins)} words, assembled by Lagrange polynomials."
        )
        return Start(raised, survey, rank if rank < k else None, supported, (note,), tuple(warnings))
    progress("Solving coin problems")
    subspace, frequency = subspace.top(k), survey.pairs(False).mean
    snapshots = Snapshots(survey.corpus, two_coins.LENGTH)
    topics = two_coins.assemble(snapshots, choose_directions(survey.corpus, subspace, k, False), frequency)
    for _ in range(_ROUNDS if rank == k else 0):
        topics = two_coins.assemble(snapshots, two_coins.redirect(topics, subspace), frequency)
    return Start(topics, survey, supported=supported, warnings=tuple(warnings))


def single_start(survey: Survey) -> Start:
    """One topic is one coin, along any direction: here, whether a word is the commonest."""
    frequency = survey.census.occurrences / survey.census.occurrences.sum()
    return Start(two_coins.single_topic(Snapshots(survey.corpus, 1), frequency), survey)
