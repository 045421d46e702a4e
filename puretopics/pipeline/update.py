"""Fold new documents into a model, whose own documents are there only as sums."""

from dataclasses import replace

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.mixture.em import EM
from puretopics.mixture.likelihood import WordPrior
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import SufficientStats, Sums
from puretopics.mixture.summary import summarise
from puretopics.model.decision import Decision, Rivals
from puretopics.model.fitted import Fitted, Parameters
from puretopics.pipeline.loading import LoadedCorpus
from puretopics.pipeline.novelty import NoveltyTest, warn_of_buried
from puretopics.pipeline.publish import assembled_parameters, convergence_notes, refined_parameters
from puretopics.pipeline.replay import replay_edits, widen_sums
from puretopics.pipeline.support import FEWEST_DOCUMENTS, NOT_COUNTS, too_many_topics
from puretopics.records import Topic
from puretopics.shards.threads import serial_blas
from puretopics.snapshots.corpus_stats import CorpusStats

_NOVELTY = NoveltyTest()
_AFRESH = (
    "The model was edited by an earlier release, which did not keep the sums of the topics that it merged or split. "
    "So the edited topics were estimated afresh, and some documents may have changed topic."
)


def update_counts(model: Fitted, loaded: LoadedCorpus, *, refine: bool, add_topics: bool = False) -> Fitted:
    """The corpus's first columns are the model's words. Topics keep their numbers, whatever their weights.

    The documents join the topics as they were fitted, and the edits are then made again. Without `refine`, each
    is added once to the topics as they stand. New subjects become topics after the others with `add_topics`, and
    otherwise get a warning.
    """
    corpus = loaded.corpus
    stats = CorpusStats.of(corpus, FEWEST_DOCUMENTS * (len(model) + _NOVELTY.more_topics))
    if stats.filled == 0:
        raise PureTopicsError("None of the new documents holds a word that the model can use. Check the input.")
    warnings = []
    decision = model.deciding
    if decision.fitted.held is None:
        warnings += [_AFRESH] if decision.edits else []
        decision = _forget_edits(model)
    start = _as_mixture(decision.fitted, model, corpus.n_words)
    likelihood = model.likelihood.for_updating()
    document_frequency = np.pad(model.document_frequency, (0, corpus.n_words - len(model.words)))
    document_frequency += stats.document_frequency
    old = model.whole.stats.widened(corpus.n_words)
    totals = old.weighted_counts.sum(0, dtype=float) + likelihood.weighting.totals(corpus)
    prior = likelihood.prior(totals, document_frequency, len(start))
    refined = refine or model.refined
    passes = None if refine else 1
    with serial_blas():
        em = EM(corpus, likelihood, prior, model.rank if model.rank < len(model) else None, start.stats, model.vectors)
        candidates = _NOVELTY.find(model, loaded, stats)
        wider = None if candidates is None else _NOVELTY.compete(replace(em, rank=None), start, candidates, passes)
        estimate = wider if wider is not None and add_topics else em.run(start, max_passes=passes)
        born = estimate.mixture.topics[len(start) :]
        topics = Mixture(
            (*model.whole.topics, *born), old.padded(len(model.whole) + len(born)), estimate.mixture.next_number
        )
        if model.decision is None:
            new = summarise(corpus, estimate)
            everything = topics.with_stats(
                replace(new + topics.stats, weighted_counts=new.weighted_counts, vectors=new.vectors)
            )
            parameters = _publish(everything, estimate.stats, model, prior, refined=refined)
        else:
            fitted = _as_rivals(estimate.mixture, model, prior, refined=refined)
            everything, decision = replay_edits(model, replace(decision, fitted=fitted), em, estimate, topics)
            parameters = _publish(everything, everything.stats.sufficient(), model, prior, refined=refined)
    dropped = np.arange(len(model), len(model.whole))
    shown = np.delete(np.arange(len(everything)), dropped)
    vocabulary = loaded.vocabulary.to_json()
    warnings += _warn_of_support(model, everything.take(shown), stats)
    if wider is not None and not add_topics:
        warnings.append(warn_of_buried(wider, len(start), prior.frequency, vocabulary["words"]))
    return replace(
        model,
        stored_vocabulary=vocabulary,
        mixture=everything.take(shown),
        parameters=parameters.take(shown),
        dropped=everything.take(dropped) if len(dropped) else None,
        decision=None if model.decision is None else decision,
        document_frequency=document_frequency,
        documents=model.documents + stats.documents,
        rank=model.rank + len(born),
        refined=refined,
        choice=None if born else model.choice,
        notes=convergence_notes(replace(estimate, converged=estimate.converged or not refine), model.notes),
        warnings=tuple(warnings),
    )


def _forget_edits(model: Fitted) -> Decision:
    """As if the present topics, and the dropped ones, had been fitted."""
    sums = model.whole.stats
    # An update gives them their weights and evidence.
    return Decision(Rivals.of(model.whole.topics, np.empty(0), np.empty(0), sums, sums.weighted_counts))


def _as_mixture(rivals: Rivals, model: Fitted, n_words: int) -> Mixture[SufficientStats]:
    """Of their records, EM needs only the numbers and the anchors."""
    known = zip(rivals.numbers, rivals.anchors, strict=True)
    topics = tuple(Topic(number, model.coins[0], anchors=anchors) for number, anchors in known)
    return Mixture(topics, widen_sums(rivals, n_words), model.mixture.next_number)


def _as_rivals(mixture: Mixture[SufficientStats], model: Fitted, prior: WordPrior, *, refined: bool) -> Rivals:
    stats = mixture.stats
    # Only the distributions, which rivals do not keep, depend on the plain counts.
    sums = Sums(stats.counts, stats.counts, stats.counts, stats.documents, stats.documents)
    parameters = _publish(mixture.with_stats(sums), stats, model, prior, refined=refined)
    return Rivals.of(mixture.topics, parameters.weights, parameters.evidence, stats, stats.counts)


def _publish(
    mixture: Mixture[Sums], expected: SufficientStats, model: Fitted, prior: WordPrior, *, refined: bool
) -> Parameters:
    if refined:
        return refined_parameters(mixture, model.likelihood, prior)
    return assembled_parameters(expected, model.likelihood, prior)


def _warn_of_support(model: Fitted, shown: Mixture[Sums], stats: CorpusStats) -> list[str]:
    """The model's other warnings were about documents that are now only a part of the corpus."""
    has_fractions = NOT_COUNTS in model.warnings or not stats.whole
    found = [row for row, topic in enumerate(shown.topics) if not topic.anchors]
    distinct = round(model.whole.stats.documents.sum()) + stats.distinct
    warnings = too_many_topics(distinct, shown.stats.documents[found], len(found), chosen=bool(model.choice))
    return [NOT_COUNTS, *warnings] if has_fractions else warnings
