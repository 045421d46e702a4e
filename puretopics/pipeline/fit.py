"""From counts to a model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from puretopics.mixture.em import EM, Estimate
from puretopics.mixture.likelihood import Likelihood
from puretopics.mixture.merge import count_distinct
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.summary import summarise
from puretopics.model.fitted import Fitted, Parameters
from puretopics.options import FitOptions, Progress, silent
from puretopics.pipeline.choose_k import MOST_TOPICS, TopicCountRule
from puretopics.pipeline.guided import fit_guided
from puretopics.pipeline.known import Known
from puretopics.pipeline.method import DEFAULT, Method
from puretopics.pipeline.publish import Result, assembled_parameters, convergence_notes, refined_parameters
from puretopics.pipeline.spectrum import Spectrum
from puretopics.pipeline.start import Start
from puretopics.pipeline.support import FEWEST_DOCUMENTS, check_support, require_topics, too_many_topics
from puretopics.records import Topic
from puretopics.shards.shard import Corpus
from puretopics.shards.threads import serial_blas
from puretopics.snapshots.corpus_stats import CorpusStats


def fit_counts(
    corpus: Corpus,
    vocabulary: dict[str, Any],
    options: FitOptions,
    progress: Progress = silent,
    method: Method = DEFAULT,
    known: Sequence[Known] = (),
) -> Fitted:
    """`vocabulary` is what `Vocabulary.to_json` gives, and is only stored."""
    with serial_blas():
        progress("Taking snapshots")
        stats = CorpusStats.of(corpus, FEWEST_DOCUMENTS * (options.n_topics or MOST_TOPICS))
        warnings = check_support(stats, corpus.n_words, options.n_topics or 1)
        spectrum = Spectrum(corpus, stats, options.seed, method.reduction)
        mode = "exact" if options.order == "full" else options.mode
        if options.n_topics is None:
            progress("Choosing the number of topics")
            choice, likelihood = TopicCountRule(method).choose(spectrum, mode)
            k = choice.candidates[0][0]
        else:
            progress("Finding the topics' subspace")
            choice, k = None, options.n_topics
            likelihood = _likelihood(spectrum, k, mode, method)
        if known:
            progress("Fitting the known topics")
            result = fit_guided(spectrum, known, k, likelihood, options, method)
        else:
            result = _fit_unguided(spectrum, k, likelihood, options, method, progress)
    # Known topics keep their places, and the others follow by falling weight.
    mixture, parameters, first = result.mixture, result.parameters, len(known)
    order = np.lexsort((parameters.distributions.argmax(1), -parameters.weights))
    order = np.r_[np.arange(first), order[order >= first]]
    found = (Topic(number, mixture.topics[row].coins) for number, row in enumerate(order[first:], first))
    documents = mixture.stats.documents[first:]
    warnings += too_many_topics(stats.distinct, documents, result.supported or len(documents), chosen=bool(choice))
    if options.vectors is not None and result.vectors is None and len(mixture) > 1:
        warnings.append("The vectors say nothing of these documents' topics, so the model uses the words alone.")
    return Fitted(
        stored_vocabulary=vocabulary,
        mixture=Mixture((*mixture.topics[:first], *found), mixture.stats.take(order), len(mixture)),
        parameters=parameters.take(order),
        document_frequency=stats.document_frequency,
        mode=likelihood.mode,
        refined=bool(options.refine),
        rank=result.rank or len(mixture),
        documents=stats.documents,
        seed=options.seed,
        notes=result.notes,
        warnings=(*result.warnings, *warnings),
        choice=choice if len(mixture) == k else None,
        order=options.order,
        vectors=result.vectors,
    )


def _fit_unguided(
    spectrum: Spectrum, k: int, likelihood: Likelihood, options: FitOptions, method: Method, progress: Progress
) -> Result:
    start = _start(spectrum, k, likelihood, options, method, progress)
    progress("Refining")
    em, estimate, parameters = _refine(spectrum, start, k, likelihood, options, method)
    if options.vectors is not None:
        progress("Refining with the vectors")
        em, estimate = method.two_views.refine(em, estimate, spectrum, method.search, options.vectors)
    mixture = estimate.mixture.with_stats(summarise(spectrum.corpus, estimate))
    supported, notes = start.supported or k, start.notes
    if options.refine:
        if supported < k and (supported := max(supported, count_distinct(estimate.stats, likelihood, em.prior))) == k:
            notes += (
                f"The snapshots showed {start.supported} of the {k} topics. The others are nearly or wholly "
                "mixtures of these, and were told apart by coin problems within topics and by likelihood.",
            )
        notes = convergence_notes(estimate, notes)
    parameters = parameters or refined_parameters(mixture, likelihood, em.prior)
    return Result(mixture, parameters, notes, start.warnings, start.rank, supported, em.space)


def _likelihood(spectrum: Spectrum, k: int, mode: str, method: Method) -> Likelihood:
    test = method.model_test
    exact = mode == "exact" or (
        mode == "auto"
        and spectrum.stats.whole
        and test.may_pass(spectrum, *spectrum.wide_subspace(k, method.tempered.weighting, rough=False), k)
        and test.passes(spectrum, spectrum.exact_subspace(k + 1).values, k)
    )
    return method.exact if exact else method.tempered


def _start(
    spectrum: Spectrum, k: int, likelihood: Likelihood, options: FitOptions, method: Method, progress: Progress
) -> Start:
    if k == 1:
        return method.moments.single(spectrum)
    if likelihood.literal:
        return method.moments.exact(spectrum, k, full_order=options.order == "full", progress=progress)
    return method.moments.robust(spectrum, k, likelihood.weighting, surplus=options.refine, progress=progress)


def _refine(
    spectrum: Spectrum, start: Start, k: int, likelihood: Likelihood, options: FitOptions, method: Method
) -> tuple[EM, Estimate, Parameters | None]:
    """Without refinement, one pass shares the documents out, and the assembled topics are the parameters."""
    search, parameters = replace(method.search, seed=options.seed), None
    em, mixture = start.prepare(likelihood, k)
    if options.refine:
        estimate = search.run(em, mixture, k)
        if start.fallback is not None and not estimate.converged:
            # Topics that overlap much are assembled badly at a high order, and EM is then slow to mend them.
            other = em.run(search.run(*start.fallback().prepare(likelihood, k), k).mixture)
            if len(other) == k and other.log_likelihood > estimate.log_likelihood:
                estimate = other
        if start.spectrum is not spectrum:
            em = EM.on(spectrum.corpus, spectrum.stats, likelihood, len(estimate))
            estimate = search.widen(em, estimate, spectrum.stats.filled / start.spectrum.stats.filled)
    else:
        estimate = em.run(mixture, max_passes=1)
        if len(estimate) < k:
            estimate = search.fill(em, estimate, k, max_passes=1)
        else:
            parameters = assembled_parameters(mixture.stats, likelihood, em.prior)
    require_topics(len(estimate), k)
    return em, estimate, parameters
