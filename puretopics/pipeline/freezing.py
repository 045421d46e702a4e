"""Add topics to a model and leave its old ones as they are; and let a later update move them all again."""

from dataclasses import replace

import numpy as np

from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import Sums
from puretopics.model.decision import Decision, Newcomers, Rivals
from puretopics.model.fitted import Fitted, Parameters
from puretopics.pipeline.replay import widen_sums

#: An old topic's chance of a word that came after it.
_UNSEEN = 1e-9


def keep_old_topics(model: Fitted, updated: Fitted) -> Fitted:
    """The model, with only the topics that the update added, their documents, and its words."""
    n_words = len(updated.words)
    more_words = n_words - len(model.words)
    born_rows = np.arange(len(model), len(updated))
    born = updated.mixture.take(born_rows)
    added = updated.parameters.take(born_rows)
    old = model.parameters
    evidence = updated.parameters.evidence.copy()
    evidence[: len(model.words), : len(model)] = old.evidence
    parameters = Parameters.of(
        np.vstack([np.pad(old.distributions, [(0, 0), (0, more_words)], constant_values=_UNSEEN), added.distributions]),
        np.r_[old.weights * model.sums.documents.sum(), born.stats.documents],
        evidence,
    )
    return replace(
        model,
        stored_vocabulary=updated.stored_vocabulary,
        mixture=replace(_widen(model.mixture, n_words).joined(born), next_number=updated.mixture.next_number),
        dropped=None if model.dropped is None else _widen(model.dropped, n_words),
        parameters=parameters,
        decision=model.deciding.then(Newcomers(updated.deciding.fitted, len(born))),
        document_frequency=_count_holders(model, updated, born),
        documents=model.documents + round(born.stats.documents.sum()),
        rank=updated.rank,
        habits=updated.habits,
        choice=None,
        warnings=(),
    )


def thaw(decision: Decision) -> Decision:
    """As if the newcomers had been fitted with the others. Only an update, which gives them evidence, can use it."""
    fitted = decision.fitted
    for step in decision.newcomers:
        fitted = _join(fitted, step)
    return replace(decision, fitted=fitted, edits=tuple(e for e in decision.edits if not isinstance(e, Newcomers)))


def _join(fitted: Rivals, step: Newcomers) -> Rivals:
    n_words = len(step.rivals.evidence)
    new = widen_sums(step.rivals, n_words).take(range(-step.count, 0))
    held = widen_sums(fitted, n_words).map(lambda old, added: np.concatenate([old, added]), new)
    return Rivals(
        (*fitted.numbers, *step.numbers),
        fitted.reweigh(np.r_[np.zeros(len(fitted.numbers)), new.documents]),
        np.empty(0),
        held.vectors,
        replace(held, vectors=None),
        (*fitted.anchors, *step.rivals.anchors[-step.count :]),
    )


def _widen(topics: Mixture[Sums], n_words: int) -> Mixture[Sums]:
    return topics.with_stats(topics.stats.widened(n_words))


def _count_holders(model: Fitted, updated: Fitted, born: Mixture[Sums]) -> np.ndarray:
    """(words,): the old documents that hold each, and about how many of the new topics' documents do."""
    old = np.pad(model.document_frequency, (0, len(updated.words) - len(model.words)))
    added = np.minimum(born.stats.weighted_counts.sum(0), updated.document_frequency - old)
    return np.maximum(old + np.round(added), 1).astype(old.dtype)
