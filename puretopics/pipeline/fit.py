"""From counts to a model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from puretopics.advice import Message
from puretopics.ingest.strata import Strata
from puretopics.mixture.em import EM, EMResult
from puretopics.mixture.likelihood import Likelihood
from puretopics.mixture.merge import count_distinct
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import Sums
from puretopics.mixture.summary import summarise
from puretopics.model.fitted import Fitted, Parameters
from puretopics.options import FitOptions, Progress, silent
from puretopics.pipeline.choose_k import MOST_TOPICS, TopicCountRule, raise_choice
from puretopics.pipeline.guided import fit_guided
from puretopics.pipeline.known import Known
from puretopics.pipeline.large_topics import LargeTopics
from puretopics.pipeline.method import DEFAULT, Method
from puretopics.pipeline.publish import Result, assembled_parameters, convergence_notes, refined_parameters
from puretopics.pipeline.search import SplitMergeEM
from puretopics.pipeline.spectrum import Spectrum
from puretopics.pipeline.start import Start
from puretopics.pipeline.support import FEWEST_DOCUMENTS, check_support, require_topics, too_many_topics
from puretopics.records import Topic
from puretopics.shards.shard import Corpus
from puretopics.shards.strata import stratify
from puretopics.shards.threads import serial_blas
from puretopics.snapshots.corpus_stats import CorpusStats
from puretopics.snapshots.likeness import strata_differ


def fit_counts(
    corpus: Corpus,
    vocabulary: dict[str, Any],
    options: FitOptions,
    progress: Progress = silent,
    method: Method = DEFAULT,
    known: Sequence[Known] = (),
    strata: Strata | None = None,
) -> Fitted:
    """`vocabulary` is what `Vocabulary.to_json` gives, and is only stored. `strata` are those of the shards."""
    if options.sentences:
        method = method.for_sentences()
    with serial_blas():
        progress("Seeing which words go together")
        stats = CorpusStats.of(corpus, FEWEST_DOCUMENTS * (options.n_topics or MOST_TOPICS))
        warnings = check_support(stats, corpus.n_words, options.n_topics or 1)
        mode = "exact" if options.order == "full" else options.mode
        strata, notes = _test_strata(corpus, stats, strata)
        if strata is not None:
            corpus = stratify(corpus, len(strata))
            mode = "robust"
        spectrum = Spectrum(corpus, stats, options.seed, method.reduction)
        if options.n_topics is None:
            progress("Choosing the number of topics")
            choice, likelihood = TopicCountRule(method).choose(spectrum, mode, options.vectors)
            k = choice.candidates[0][0]
        else:
            progress("Finding the topics")
            choice = None
            k = options.n_topics
            likelihood = _choose_likelihood(spectrum, k, mode, method)
        if known:
            progress("Fitting the known topics")
            result = fit_guided(spectrum, known, k, likelihood, options, method)
        else:
            result = _fit_unguided(spectrum, k, likelihood, options, method, progress)
    mixture, parameters = _number_by_weight(result, len(known))
    if choice is not None and not known and len(mixture) > k:
        k = len(mixture)
        choice = raise_choice(choice, k)
    sizes = mixture.stats.documents[len(known) :]
    warnings += too_many_topics(stats.distinct, sizes, result.supported or len(sizes), chosen=choice is not None)
    if options.vectors is not None and result.vectors is None and len(mixture) > 1:
        warnings.append("The vectors say nothing of these documents' topics, so the model uses the words alone.")
    return Fitted(
        stored_vocabulary=vocabulary,
        mixture=mixture,
        parameters=parameters,
        document_frequency=stats.document_frequency,
        mode=likelihood.mode,
        refined=bool(options.refine),
        rank=result.rank or len(mixture),
        documents=stats.documents,
        seed=options.seed,
        notes=(*notes, *result.notes),
        warnings=(*result.warnings, *warnings),
        choice=choice if len(mixture) == k else None,
        order=options.order,
        vectors=result.vectors,
        strata=strata,
        habits=result.habits,
    )


def _test_strata(corpus: Corpus, stats: CorpusStats, strata: Strata | None) -> tuple[Strata | None, tuple[str, ...]]:
    """The strata, unless they have no habits to take out; and a note that says which."""
    if strata is None:
        return None, ()
    if strata_differ(stratify(corpus, len(strata)), stats):
        return strata, (f"The topics run across {strata.describe()}: the word habits of each were taken out.",)
    return None, (f"No difference was found in how {strata.describe()} use words, so nothing was taken out.",)


def _number_by_weight(result: Result, n_known: int) -> tuple[Mixture[Sums], Parameters]:
    """Known topics keep their places, and the others follow by falling weight."""
    mixture = result.mixture
    parameters = result.parameters
    by_weight = np.lexsort((parameters.distributions.argmax(1), -parameters.weights))
    found = by_weight[by_weight >= n_known]
    topics = list(mixture.topics[:n_known])
    topics += [Topic(number, mixture.topics[row].coins) for number, row in enumerate(found, n_known)]
    order = np.r_[np.arange(n_known), found]
    return Mixture(tuple(topics), mixture.stats.take(order), len(topics)), parameters.take(order)


def _fit_unguided(
    spectrum: Spectrum, k: int, likelihood: Likelihood, options: FitOptions, method: Method, progress: Progress
) -> Result:
    """A fit without known topics."""
    start = _find_start(spectrum, k, likelihood, options, method, progress)
    search = replace(method.search, seed=options.seed)
    progress("Refining")
    if not options.refine:
        return _publish_unrefined(spectrum, start, k, likelihood, search)
    em, estimate = _refine(spectrum, start, k, likelihood, search)
    em, estimate = method.settling.settle(em, estimate, search)
    require_topics(len(estimate), k)
    if options.vectors is not None:
        progress("Refining with the vectors")
        em, estimate = method.two_views.refine(em, estimate, spectrum, method.search, options.vectors)
    if options.n_topics is None and not likelihood.literal and k > 1:
        estimate = LargeTopics().split(em, estimate, search)
        k = len(estimate)
    notes = start.notes
    supported = start.supported or k
    if supported < k:
        supported = max(supported, count_distinct(estimate.stats, likelihood, em.prior))
        if supported == k:
            note = Message(
                f"The snapshots showed {start.supported} of the {k} topics. The others are nearly or wholly "
                "mixtures of these, and were told apart by coin problems within topics and by likelihood.",
                technical=True,
            )
            notes += (note,)
    mixture = estimate.mixture.with_stats(summarise(spectrum.corpus, estimate))
    parameters = refined_parameters(mixture, likelihood, em.prior)
    notes = convergence_notes(estimate, notes)
    return Result(mixture, parameters, notes, start.warnings, start.rank, supported, em.space, em.prior.habits)


def _choose_likelihood(spectrum: Spectrum, k: int, mode: str, method: Method) -> Likelihood:
    """The one asked for; or in auto mode, the exact one if the corpus follows the model."""
    if mode == "exact":
        return method.exact
    if mode == "robust" or not spectrum.stats.whole:
        return method.tempered
    sample, wide = spectrum.wide_subspace(k, method.tempered.weighting, rough=False)
    if not method.model_test.may_pass(spectrum, sample, wide, k):
        return method.tempered
    values = spectrum.exact_subspace(k + 1).values
    return method.exact if method.model_test.passes(spectrum, values, k) else method.tempered


def _find_start(
    spectrum: Spectrum, k: int, likelihood: Likelihood, options: FitOptions, method: Method, progress: Progress
) -> Start:
    if k == 1:
        return method.moments.single(spectrum)
    if likelihood.literal:
        return method.moments.exact(spectrum, k, full_order=options.order == "full", progress=progress)
    return method.moments.robust(spectrum, k, likelihood.weighting, surplus=options.refine, progress=progress)


def _refine(
    spectrum: Spectrum, start: Start, k: int, likelihood: Likelihood, search: SplitMergeEM
) -> tuple[EM, EMResult]:
    """The best k topics that the search finds from this start, over all the documents."""
    em, mixture = start.prepare(likelihood, k)
    estimate = search.run(em, mixture, k)
    if start.fallback is not None and not estimate.converged:
        # Topics that overlap much are assembled badly at a high order, and EM is then slow to mend them.
        other_em, other_mixture = start.fallback().prepare(likelihood, k)
        other = em.run(search.run(other_em, other_mixture, k).mixture)
        if len(other) == k and other.log_likelihood > estimate.log_likelihood:
            estimate = other
    if start.spectrum is not spectrum:
        em = EM.on(spectrum.corpus, spectrum.stats, likelihood, len(estimate), habits=em.prior.habits)
        estimate = search.widen(em, estimate, spectrum.stats.filled / start.spectrum.stats.filled)
    return em, estimate


def _publish_unrefined(
    spectrum: Spectrum, start: Start, k: int, likelihood: Likelihood, search: SplitMergeEM
) -> Result:
    """One pass shares the documents out. The assembled topics are the parameters, unless some had to be split."""
    em, assembled = start.prepare(likelihood, k)
    estimate = em.run(assembled, max_passes=1)
    too_few = len(assembled) < k
    if too_few:
        estimate = search.fill(em, estimate, k, max_passes=1)
    require_topics(len(estimate), k)
    mixture = estimate.mixture.with_stats(summarise(spectrum.corpus, estimate))
    if too_few:
        parameters = refined_parameters(mixture, likelihood, em.prior)
    else:
        parameters = assembled_parameters(assembled.stats, likelihood, em.prior)
    return Result(mixture, parameters, start.notes, start.warnings, start.rank, start.supported, habits=em.prior.habits)
