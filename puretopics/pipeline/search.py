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

#: The most EM passes, and the share of the documents that may still move in the last.
_ROBUST, _EXACT = (15, 3e-3), (60, 2e-4)
#: The passes for topics that are about to be merged.
_BRIEF = 7
#: The passes over all documents, after a search in a sample.
_WIDENING = 5
#: A topic with less than this share of one document is empty.
_EMPTY = 0.75
#: Topics of so few documents can be sheltered from draining.
_SMALL = 5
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

    def __init__(self, start: Start, k: int, robust: bool) -> None:
        self.survey, self.rank = start.survey, start.rank
        self.rules = Rules.of(self.survey.census, k, robust)
        self.first = State(Tally.expected(start.topics, self.rules, self.survey.census.filled), start.topics.coins)

    def widen(self, state: State, whole: Survey) -> State:
        """Carry topics that were found in a sample over to all the documents."""
        growth = whole.census.filled / self.survey.census.filled
        self.survey, self.rules = whole, Rules.of(whole.census, len(state), self.rules.robust)
        grown = Tally(state.tally.counts * growth, state.tally.documents * growth)
        return self.fill(self.settle(replace(state, tally=grown), _WIDENING), len(state))

    def run(self, k: int) -> State:
        # Where topics have few documents, the smallest are real; elsewhere a split puts them to better use.
        few = self.rules.robust and self.survey.census.filled < 10 * _SMALL * k
        state = self.first
        if len(state) > k:
            state = self.merge(self.settle(state, _BRIEF, _SMALL if few else -1), k)
        state = self.fill(self.settle(state, 0, _SMALL if few else -1), k)
        # On real text every topic is provably two, and the move gains too little for its time.
        return state if k == 1 or self.rank or self.rules.robust else self.split_and_merge(state)

    def settle(self, state: State, passes: int = 0, sheltered: float = -1) -> State:
        most, tolerance = _ROBUST if self.rules.robust else _EXACT
        adjust = None if self.rank is None else partial(flatten, rank=self.rank)
        if adjust is not None:  # Flattened counts hold next to nothing of any one document.
            sheltered = np.inf
        tally = refine(self.survey.corpus, state.tally, self.rules, passes or most, tolerance, adjust, sheltered)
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
            found = find_splits(self.survey.corpus, len(state), self.rules.robust, self.survey.seed + attempt, False)
            upper = upper_sides(self.survey.corpus, found, self.rules.robust)
            smaller = np.minimum(upper.documents, state.tally.documents - upper.documents)
            merit = np.where(smaller >= _EMPTY, smaller * (1 + np.maximum(found.z, 0)), 0)
            chosen = np.argsort(-merit, kind="stable")[: min(k - len(kept), np.count_nonzero(merit))]
            tally = split(state.tally, upper, chosen)
            coins = state.coins + tuple(found.coins[topic] for topic in chosen)
            order = np.r_[kept, np.arange(len(state), len(coins))]
            state = State(Tally(tally.counts[:, order], tally.documents[order]), tuple(coins[t] for t in order))
            state = self.settle(
                state,
                passes or (1 if attempt >= 2 else 4 if self.rules.robust else 0),
                _SMALL if attempt < 2 else np.inf,
            )
        return state

    def split_and_merge(self, state: State, rounds: int = 4) -> State:
        """Split the topics that the Hankel test proves to be two and merge as many, while the fit improves."""
        corpus, robust = self.survey.corpus, self.rules.robust
        for _ in range(rounds):
            found = find_splits(corpus, len(state), robust, self.survey.seed)
            chosen = np.argsort(-found.z)[: min(np.count_nonzero(found.z > _PROOF), len(state) // 4 + 1)]
            if not len(chosen):
                break
            tally = split(state.tally, upper_sides(corpus, found, robust), chosen)
            wider = self.settle(State(tally, state.coins + tuple(found.coins[t] for t in chosen)), _BRIEF)
            trial = self.settle(self.merge(wider, len(state)))
            if trial.tally.fit <= state.tally.fit + 1 or trial.tally.documents.min() < _EMPTY:
                return self.fill(self.settle(state), len(state))
            state = trial
        return state
