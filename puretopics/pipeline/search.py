"""From the assembled topics to the best k that EM, merges and splits can find."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from puretopics.pipeline.full_order import flatten
from puretopics.pipeline.start import Start
from puretopics.pipeline.survey import Survey
from puretopics.records import CoinProblem
from puretopics.refine.em import Tally, refine
from puretopics.refine.merge import find_merges, merged
from puretopics.refine.scoring import Rules
from puretopics.refine.split import find_splits, split, upper_sides

P = dict(p1=7, p2=15, tol=3e-3, sm=0, smf=0.25)
_EXACT = 60, 2e-4
#: A topic with less than this share of one document is empty.
_EMPTY = 0.75
#: The z of the Hankel test at which a topic is taken to be two.
_PROOF = 5.0


@dataclass(frozen=True)
class State:
    tally: Tally
    #: The coin problem that each topic came from.
    coins: tuple[CoinProblem, ...]

    def __len__(self) -> int:
        return len(self.coins)


class Search:
    """Each method that returns a `State` from EM leaves the shards' shares in step with it."""

    def __init__(self, survey: Survey, rules: Rules, start: Start) -> None:
        self.survey, self.rules, self.rank = survey, rules, start.rank
        self.first = State(Tally.expected(start.topics, rules, survey.census.filled), start.topics.coins)

    def run(self, k: int) -> State:
        state = self.first
        if len(state) > k:
            state = self.merge(self.settle(state, P["p1"]), k)
        state = self.fill(self.settle(state), k)
        if k > 1 and self.rank is None and not self.rules.robust:
            state = self.split_and_merge(state)
        elif P["sm"]:
            state = self.split_and_merge(state)
        return state

    def settle(self, state: State, passes: int = 0, leave_out: bool = True) -> State:
        most, tolerance = (P["p2"], P["tol"]) if self.rules.robust else _EXACT
        adjust = None if self.rank is None else partial(flatten, rank=self.rank)
        leave_out &= adjust is None  # Flattened counts hold next to nothing of any one document.
        tally = refine(
            self.survey.corpus, state.tally, self.rules, passes or most, tolerance, adjust, leave_out
        )
        return replace(state, tally=tally)

    def merge(self, state: State, k: int) -> State:
        plan = find_merges(state.tally, self.rules, k).plan(k)
        largest = (plan * (state.tally.documents[:, None] + 1)).argmax(0)
        return State(merged(state.tally, plan), tuple(state.coins[topic] for topic in largest))

    def fill(self, state: State, k: int, passes: int = 0) -> State:
        """Split topics until k hold documents. If EM drains them again, let documents vote for their own."""
        self.survey.pairs(self.rules.robust)
        for attempt in range(6 + k.bit_length()):
            kept = np.flatnonzero(state.tally.documents >= _EMPTY)
            if len(kept) == k:
                return state
            found = find_splits(
                self.survey.corpus, len(state), self.rules.robust, self.survey.seed + attempt, False
            )
            upper = upper_sides(self.survey.corpus, found, self.rules.robust)
            smaller = np.minimum(upper.documents, state.tally.documents - upper.documents)
            merit = np.where(smaller >= _EMPTY, smaller * (1 + np.maximum(found.z, 0)), 0)
            chosen = np.argsort(-merit, kind="stable")[: min(k - len(kept), np.count_nonzero(merit))]
            tally = split(state.tally, upper, chosen)
            coins = state.coins + tuple(found.coins[topic] for topic in chosen)
            order = np.r_[kept, np.arange(len(state), len(coins))]
            state = State(
                Tally(tally.counts[:, order], tally.documents[order]), tuple(coins[t] for t in order)
            )
            state = self.settle(state, passes or (0 if attempt < 2 else 1), leave_out=attempt < 2)
        return state

    def split_and_merge(self, state: State) -> State:
        """Split the topics that the Hankel test proves to be two and merge as many, while the fit improves."""
        corpus, robust = self.survey.corpus, self.rules.robust
        for _ in range(P["sm"] or 4):
            found = find_splits(corpus, len(state), robust, self.survey.seed)
            chosen = np.argsort(-found.z)[: min(np.count_nonzero(found.z > _PROOF), len(state) // 4 + 1)]
            if not len(chosen):
                break
            tally = split(state.tally, upper_sides(corpus, found, robust), chosen)
            wider = self.settle(State(tally, state.coins + tuple(found.coins[t] for t in chosen)), P["p1"])
            trial = self.settle(self.merge(wider, len(state)))
            if trial.tally.fit <= state.tally.fit + 1 or trial.tally.documents.min() < _EMPTY:
                return self.fill(self.settle(state), len(state))
            state = trial
        return state
