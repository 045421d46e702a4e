"""Fold new documents into a model, whose own documents are there only as sums."""

from dataclasses import replace
from typing import Any

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.mixture.em import EM
from puretopics.mixture.stats import SufficientStats
from puretopics.mixture.summary import summarise
from puretopics.model.fitted import Fitted
from puretopics.pipeline.publish import assembled_parameters, convergence_notes, refined_parameters
from puretopics.pipeline.support import FEWEST_DOCUMENTS, NOT_COUNTS, too_many_topics
from puretopics.shards.shard import Corpus
from puretopics.shards.threads import serial_blas
from puretopics.snapshots.corpus_stats import CorpusStats


def update_counts(model: Fitted, corpus: Corpus, vocabulary: dict[str, Any], *, refine: bool) -> Fitted:
    """The corpus's first columns are the model's words. Topics keep their numbers, whatever their weights.

    Without `refine`, each new document is added once to the topics as they stand.
    """
    stats = CorpusStats.of(corpus, FEWEST_DOCUMENTS * len(model))
    if stats.filled == 0:
        raise PureTopicsError("None of the new documents holds a word that the model can use. Check the input.")
    likelihood, more = model.likelihood.for_updating(), corpus.n_words - len(model.words)
    old = model.sums.widened(corpus.n_words)
    earlier, assembled = old.sufficient(), not refine and not model.refined
    totals = earlier.counts.sum(0) + likelihood.weighting.totals(corpus)
    if assembled:
        counts = np.pad(model.topic_word, [(0, 0), (0, more)]) * (model.weights * earlier.counts.sum())[:, None]
        earlier = SufficientStats(counts, model.weights * earlier.documents.sum())
    document_frequency = np.pad(model.document_frequency, (0, more)) + stats.document_frequency
    prior = likelihood.prior(totals, document_frequency, len(model))
    with serial_blas():
        em = EM(corpus, likelihood, prior, model.rank if model.rank < len(model) else None, earlier)
        start = model.mixture.with_stats(earlier)
        estimate = em.run(start, max_passes=None if refine else 1)
        new = summarise(corpus, estimate)
        sums = replace(new + old, weighted_counts=new.weighted_counts)
        parameters = (
            assembled_parameters(estimate.stats, likelihood, prior)
            if assembled
            else refined_parameters(sums, likelihood, prior)
        )
    # Other warnings were about documents that are now only a part of the corpus.
    warnings = [NOT_COUNTS] * (NOT_COUNTS in model.warnings or not stats.whole)
    warnings += too_many_topics(
        round(old.documents.sum()) + stats.distinct, sums.documents, len(model), chosen=bool(model.choice)
    )
    return replace(
        model,
        stored_vocabulary=vocabulary,
        mixture=model.mixture.with_stats(sums),
        parameters=parameters,
        document_frequency=document_frequency,
        documents=model.documents + stats.documents,
        refined=not assembled,
        notes=convergence_notes(replace(estimate, converged=estimate.converged or not refine), model.notes),
        warnings=tuple(warnings),
    )
