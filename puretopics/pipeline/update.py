"""Fold new documents into a model, whose own documents are there only as sums."""

from dataclasses import replace

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.mixture.em import EM, EMResult
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import SufficientStats, Sums
from puretopics.mixture.summary import summarise
from puretopics.model.decision import Decision, Rivals
from puretopics.model.fitted import Fitted, Parameters
from puretopics.pipeline.freezing import thaw
from puretopics.pipeline.loading import LoadedCorpus
from puretopics.pipeline.novelty import NoveltyTest, warn_of_buried
from puretopics.pipeline.publish import assembled_parameters, convergence_notes, refined_parameters
from puretopics.pipeline.replay import replay_edits, widen_sums
from puretopics.pipeline.support import FEWEST_DOCUMENTS, NOT_COUNTS, too_many_topics
from puretopics.records import Topic
from puretopics.shards.shard import Corpus
from puretopics.shards.strata import stratify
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
    if model.deciding.fitted.held is None:
        if model.deciding.edits:
            warnings.append(_AFRESH)
        model = _forget_edits(model)
    elif model.deciding.newcomers:
        model = replace(model, decision=thaw(model.deciding))
    start = _as_mixture(model, corpus.n_words)
    em = _prepare_em(model, corpus, stats, start.stats)
    passes = None if refine else 1
    with serial_blas():
        candidates = _NOVELTY.find(model, loaded, stats)
        wider = None if candidates is None else _NOVELTY.compete(replace(em, rank=None), start, candidates, passes)
        estimate = wider if wider is not None and add_topics else em.run(start, max_passes=passes)
        updated = _add_estimate(model, em, estimate, refined=refine or model.refined)
    vocabulary = loaded.vocabulary.to_json()
    warnings += _warn_of_support(model, updated.mixture, stats)
    if wider is not None and not add_topics:
        warnings.append(
            warn_of_buried(wider, len(start), em.prior.frequency, vocabulary["words"], loaded.count_posts())
        )
    return replace(
        updated,
        stored_vocabulary=vocabulary,
        document_frequency=em.prior.document_frequency,
        habits=em.prior.habits,
        documents=model.documents + stats.documents,
        rank=model.rank + len(updated) - len(model),
        choice=model.choice if len(updated) == len(model) else None,
        notes=convergence_notes(replace(estimate, converged=estimate.converged or not refine), model.notes),
        warnings=tuple(warnings),
    )


def _forget_edits(model: Fitted) -> Fitted:
    """As if the present topics, and the dropped ones, had been fitted. The update gives them their evidence."""
    everything = model.whole
    sizes = everything.stats.documents + 1e-3
    rivals = Rivals.of(everything.topics, sizes / sizes.sum(), np.empty(0), everything.stats.sufficient())
    return replace(model, decision=Decision(rivals))


def _as_mixture(model: Fitted, n_words: int) -> Mixture[SufficientStats]:
    """The topics as they were fitted. Of their records, EM needs only the numbers and the anchors."""
    fitted = model.deciding.fitted
    known = zip(fitted.numbers, fitted.anchors, strict=True)
    topics = tuple(Topic(number, model.coins[0], anchors=anchors) for number, anchors in known)
    return Mixture(topics, widen_sums(fitted, n_words), model.mixture.next_number)


def _prepare_em(model: Fitted, corpus: Corpus, stats: CorpusStats, earlier: SufficientStats) -> EM:
    likelihood = model.likelihood.for_updating()
    new_words = (0, corpus.n_words - len(model.words))
    totals = np.pad(model.whole.stats.weighted_counts.sum(0, dtype=float), new_words)
    totals += likelihood.weighting.totals(corpus)
    document_frequency = np.pad(model.document_frequency, new_words) + stats.document_frequency
    habits = None if model.habits is None else np.pad(model.habits, [(0, 0), new_words], constant_values=1)
    prior = likelihood.prior(totals, document_frequency, len(earlier.documents), habits)
    rank = model.rank if model.rank < len(model) else None
    return EM(stratify(corpus, model.n_strata), likelihood, prior, rank, earlier, model.vectors)


def _add_estimate(model: Fitted, em: EM, estimate: EMResult, *, refined: bool) -> Fitted:
    """The model with the sums, parameters and decision that follow from the new documents' shares."""
    born = estimate.mixture.topics[len(model.deciding.fitted.numbers) :]
    topics = (*model.whole.topics, *born)
    old = model.whole.stats.widened(em.corpus.n_words).padded(len(topics))
    before = Mixture(topics, old, estimate.mixture.next_number)
    decision = model.decision
    if decision is None:
        new = summarise(em.corpus, estimate)  # The sums that come from EM already hold the old ones.
        whole = replace(old + new, weighted_counts=new.weighted_counts, vectors=new.vectors)
        after = before.with_stats(replace(whole, stratum_tokens=new.stratum_tokens))
        parameters = _publish(after, estimate.stats, em, refined=refined)
    else:
        decision = replace(decision, fitted=_update_rivals(decision.fitted, em, estimate, refined=refined))
        after, decision = replay_edits(decision, em, estimate, before)
        parameters = _publish(after, after.stats.sufficient(), em, refined=refined)
    dropped = np.arange(len(model), len(model.whole))
    shown = np.delete(np.arange(len(topics)), dropped)
    parameters = parameters.take(shown)
    if not refined:  # The weights were assembled too, and are not those of the sums.
        sizes = np.pad(model.weights * model.sums.documents.sum(), (0, len(born)))
        sizes += np.maximum(after.stats.documents - old.documents, 1e-9)[shown]
        parameters = replace(parameters, weights=sizes / sizes.sum())
    return replace(
        model,
        mixture=after.take(shown),
        parameters=parameters,
        dropped=after.take(dropped) if len(dropped) else None,
        decision=decision,
        refined=refined,
    )


def _update_rivals(fitted: Rivals, em: EM, estimate: EMResult, *, refined: bool) -> Rivals:
    assert em.earlier is not None
    stats = estimate.stats
    # Only the distributions, which rivals do not keep, depend on the other sums.
    sums = Sums(
        stats.counts, stats.counts, stats.counts, stats.documents, stats.documents, stratum_tokens=stats.stratum_tokens
    )
    evidence = _publish(estimate.mixture.with_stats(sums), stats, em, refined=refined).evidence
    weights = fitted.reweigh(stats.documents - em.earlier.padded(len(estimate)).documents)
    return Rivals.of(estimate.mixture.topics, weights, evidence, stats)


def _publish(mixture: Mixture[Sums], expected: SufficientStats, em: EM, *, refined: bool) -> Parameters:
    if refined:
        return refined_parameters(mixture, em.likelihood, em.prior)
    return assembled_parameters(expected, em.likelihood, em.prior)


def _warn_of_support(model: Fitted, shown: Mixture[Sums], stats: CorpusStats) -> list[str]:
    """The model's other warnings were about documents that are now only a part of the corpus."""
    has_fractions = NOT_COUNTS in model.warnings or not stats.whole
    users = model.deciding.find_owners() | model.deciding.replaced
    found = [row for row, topic in enumerate(shown.topics) if not topic.anchors and topic.number not in users]
    distinct = round(model.whole.stats.documents.sum()) + stats.distinct
    warnings = too_many_topics(distinct, shown.stats.documents[found], len(found), chosen=bool(model.choice))
    return [NOT_COUNTS, *warnings] if has_fractions else warnings
