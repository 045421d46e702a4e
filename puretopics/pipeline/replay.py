"""Make a model's edits again on new documents, which EM has shared among the topics as they were fitted."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from puretopics.mixture.adding import Adder
from puretopics.mixture.em import EM, EMResult
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.responsibilities import Members, Responsibilities
from puretopics.mixture.stats import SufficientStats, Sums
from puretopics.mixture.summary import summarise
from puretopics.model.decision import Decision, Judge, Lesson, Rivals, hold
from puretopics.model.judging import ShardJudge
from puretopics.shards.shard import Shard
from puretopics.shards.state import Kept, keep

#: Shares are kept in multiples of this, which loses nothing of those that EM gave.
_RESOLUTION = 1 / 512


def replay_edits(
    decision: Decision, em: EM, estimate: EMResult, topics: Mixture[Sums]
) -> tuple[Mixture[Sums], Decision]:
    """The edited `topics` with the new documents in their sums; and the decision, with its splits updated."""
    done = Decision(decision.fitted, (), decision.reshares_passages)
    for edit in decision.edits:
        if isinstance(edit, Rivals):
            wide = replace(edit, evidence=np.pad(edit.evidence, [(0, em.corpus.n_words - len(edit.evidence)), (0, 0)]))
            added = _share_out(em, estimate, done.then(wide), edit.numbers)[1]
            edit = _add_to_parts(wide, added, em)
        done = done.then(edit)
    shares, added = _share_out(em, estimate, done, tuple(topic.number for topic in topics.topics))
    new = summarise(em.corpus, replace(estimate, mixture=topics.with_stats(added), responsibilities=shares))
    return topics.with_stats(topics.stats + new), done


def widen_sums(rivals: Rivals, n_words: int) -> SufficientStats:
    """With zeros for new words."""
    assert rivals.held is not None
    counts = np.pad(rivals.held.counts.astype(float), [(0, 0), (0, n_words - rivals.held.counts.shape[1])])
    return SufficientStats(counts, rivals.held.documents, rivals.vectors, rivals.held.stratum_tokens)


def _add_to_parts(parts: Rivals, added: SufficientStats, em: EM) -> Rivals:
    """A split's evidence comes from a sample of its documents. It moves by as much as its sums do."""
    before = widen_sums(parts, em.corpus.n_words)
    after = before + added
    totals = after.counts.sum(0) + 1e-9
    prior = em.likelihood.prior(totals, em.prior.document_frequency, len(parts.numbers), em.prior.habits)
    change = em.likelihood.log_probabilities(after, prior).evidence()
    change -= em.likelihood.log_probabilities(before, prior).evidence()
    return replace(
        parts,
        weights=parts.reweigh(added.documents),
        evidence=parts.evidence + change,
        vectors=None if parts.vectors is None else after.vectors,
        held=hold(after),
    )


def _share_out(
    em: EM, estimate: EMResult, decision: Decision, numbers: tuple[int, ...]
) -> tuple[Kept[Responsibilities], SufficientStats]:
    """The new documents' shares of these topics, which the decision ends with; and the sums that they add to them."""
    shares, sums = keep(em.corpus, _replay, estimate.members, decision, numbers, em.adder, em.prior.habits)
    return shares, em.adder.collect(*sums)


@dataclass(frozen=True, eq=False)
class _AfterEM:
    """A judge that has the scores of the fitted topics from EM."""

    judge: Judge
    fitted: Rivals
    scores: np.ndarray

    def score(self, rivals: Rivals) -> np.ndarray:
        return self.scores if rivals is self.fitted else self.judge.score(rivals)

    def teach(self, lesson: Lesson, earlier: np.ndarray) -> np.ndarray:
        return self.judge.teach(lesson, earlier)


def _replay(
    shard: Shard,
    members: Members,
    decision: Decision,
    numbers: tuple[int, ...],
    adder: Adder,
    habits: np.ndarray | None,
) -> tuple[Any, ...]:
    space = adder.space
    judge: Judge = ShardJudge(
        shard, adder.likelihood, None if shard.vectors is None else space, shard.n_words, habits=habits
    )
    if not decision.lessons:  # A lesson needs the small chances too, which EM rounds away.
        judge = _AfterEM(judge, decision.fitted, np.log(members.table(shard).astype(float) + 1e-30))
    found = decision.replay(judge, additive=True)
    others = [number for number in found if number not in numbers]
    scores = np.stack([found[number] for number in (*numbers, *others)], axis=1)
    shares = Responsibilities.from_scores(scores, shard.filled(with_vectors=space is not None), _RESOLUTION)[0]
    table = shares.matrix(scores.shape[1])[:, : len(numbers)]
    return shares, adder.add_counts(shard, table), *adder.add_others(shard, table)
