"""Fold new documents into a model, whose own documents are there only as sums."""

from dataclasses import replace

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.mixture.em import EM
from puretopics.mixture.summary import summarise
from puretopics.model.decision import Decision, Rivals
from puretopics.model.fitted import Fitted
from puretopics.pipeline.loading import LoadedCorpus
from puretopics.pipeline.novelty import NoveltyTest, doubt_shared_words, warn_of_buried
from puretopics.pipeline.publish import assembled_parameters, convergence_notes, refined_parameters
from puretopics.pipeline.support import FEWEST_DOCUMENTS, NOT_COUNTS, too_many_topics
from puretopics.shards.threads import serial_blas
from puretopics.snapshots.corpus_stats import CorpusStats

_NOVELTY = NoveltyTest()


def update_counts(model: Fitted, loaded: LoadedCorpus, *, refine: bool, add_topics: bool = False) -> Fitted:
    """The corpus's first columns are the model's words. Topics keep their numbers, whatever their weights.

    Without `refine`, each new document is added once to the topics as they stand. New subjects become topics
    after the others with `add_topics`, and otherwise get a warning.
    """
    corpus = loaded.corpus
    vocabulary = loaded.vocabulary.to_json()
    stats = CorpusStats.of(corpus, FEWEST_DOCUMENTS * (len(model) + _NOVELTY.more_topics))
    if stats.filled == 0:
        raise PureTopicsError("None of the new documents holds a word that the model can use. Check the input.")
    likelihood, more = model.likelihood.for_updating(), corpus.n_words - len(model.words)
    old = model.whole.stats.widened(corpus.n_words)
    earlier, assembled = old.sufficient(), not refine and not model.refined
    totals = earlier.counts.sum(0) + likelihood.weighting.totals(corpus)
    if assembled:
        shown = earlier.take(range(len(model)))
        counts = np.pad(model.topic_word, [(0, 0), (0, more)]) * (model.weights * shown.counts.sum())[:, None]
        earlier.counts[: len(model)] = counts
    document_frequency = np.pad(model.document_frequency, (0, more)) + stats.document_frequency
    prior = likelihood.prior(totals, document_frequency, len(model.whole))
    with serial_blas():
        em = EM(corpus, likelihood, prior, model.rank if model.rank < len(model) else None, earlier, model.vectors)
        start, passes = model.whole.with_stats(earlier), None if refine else 1
        candidates = _NOVELTY.find(model, loaded, stats)
        wider = None if candidates is None else _NOVELTY.compete(replace(em, rank=None), start, candidates, passes)
        estimate = wider if wider is not None and add_topics else em.run(start, max_passes=passes)
        new = doubt_shared_words(summarise(corpus, estimate), len(start))
        mixture = estimate.mixture.with_stats(
            replace(new + old.padded(len(estimate)), weighted_counts=new.weighted_counts, vectors=new.vectors)
        )
        parameters = (
            assembled_parameters(estimate.stats, likelihood, prior)
            if assembled
            else refined_parameters(mixture, likelihood, prior)
        )
    dropped = np.arange(len(model), len(start))
    shown_rows = np.delete(np.arange(len(mixture)), dropped)
    # Other warnings were about documents that are now only a part of the corpus.
    warnings = [NOT_COUNTS] * (NOT_COUNTS in model.warnings or not stats.whole)
    found = np.array([row for row in shown_rows if not mixture.topics[row].anchors], int)
    distinct = round(old.documents.sum()) + stats.distinct
    warnings += too_many_topics(distinct, mixture.stats.documents[found], len(found), chosen=bool(model.choice))
    if wider is not None and not add_topics:
        warnings.append(warn_of_buried(wider, len(start), prior.frequency, vocabulary["words"], loaded.count_posts()))
    rivals = Rivals(
        tuple(topic.number for topic in mixture.topics), parameters.weights, parameters.evidence, mixture.stats.vectors
    )
    return replace(
        model,
        stored_vocabulary=vocabulary,
        mixture=mixture.take(shown_rows),
        parameters=parameters.take(shown_rows),
        dropped=mixture.take(dropped) if len(dropped) else None,
        decision=Decision(rivals) if len(dropped) else None,
        document_frequency=document_frequency,
        documents=model.documents + stats.documents,
        rank=model.rank + len(shown_rows) - len(model),
        refined=not assembled,
        choice=model.choice if len(shown_rows) == len(model) else None,
        notes=convergence_notes(replace(estimate, converged=estimate.converged or not refine), model.notes),
        warnings=tuple(warnings),
    )
