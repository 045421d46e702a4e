"""A fit in which the first topics are those that the user knows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from puretopics.errors import PureTopicsError
from puretopics.mixture.em import EM
from puretopics.mixture.likelihood import Likelihood
from puretopics.mixture.stats import Sums
from puretopics.mixture.summary import summarise
from puretopics.notices import listed
from puretopics.options import FitOptions
from puretopics.pipeline.known import Known
from puretopics.pipeline.method import Method
from puretopics.pipeline.publish import Result, convergence_notes, refined_parameters
from puretopics.pipeline.spectrum import Spectrum
from puretopics.pipeline.support import require_topics


def fit_guided(
    spectrum: Spectrum, known: Sequence[Known], k: int, likelihood: Likelihood, options: FitOptions, method: Method
) -> Result:
    chosen, search = options.n_topics is None, replace(method.search, seed=options.seed)
    if not options.refine or options.order == "full":
        raise PureTopicsError("Known topics are fitted by refinement. Leave out --no-refine and --order full.")
    if not chosen and k < len(known):
        raise PureTopicsError(f"There are {len(known)} known topics, but k is {k}. Raise -k, or leave it out.")
    wide = max(min(max(k, len(known)), spectrum.stats.distinct, spectrum.corpus.n_words), 1)
    start = method.moments.robust(spectrum, wide, likelihood.weighting, surplus=True)
    em, mixture = start.prepare(likelihood, wide)
    clusters = em.run(mixture, max_passes=search.brief_passes, sheltered=search.small)
    em, mixture, absent = method.anchoring.start(em, clusters, known, k, chosen=chosen)
    if not chosen and len(absent) == k:
        raise PureTopicsError(
            "The corpus has none of the known topics. Check their keywords, or raise -k to find others."
        )
    wanted = len(mixture) if chosen else k - len(absent)
    estimate = search.fill(em, em.run(mixture, sheltered=search.small), wanted)
    if start.spectrum is not spectrum:
        em = replace(EM.on(spectrum.corpus, spectrum.stats, likelihood, wanted), earlier=em.earlier)
        estimate = search.widen(em, estimate, spectrum.stats.filled / start.spectrum.stats.filled)
    if options.vectors is not None:
        em, estimate = method.two_views.refine(em, estimate, spectrum, search, options.vectors)
    if not chosen:
        require_topics(len(estimate) + len(absent), k)
    # A topic that the corpus lacks has its keywords, and no document.
    counts, none = absent.stats.counts.astype(np.float32), np.zeros(len(absent))
    whole = estimate.mixture.with_stats(summarise(spectrum.corpus, estimate))
    whole = whole.joined(absent.with_stats(Sums(counts, counts, counts, none, none)))
    whole = whole.take(np.argsort([topic.number for topic in whole.topics]))
    warnings = (
        f"Too few documents hold the keywords of these known topics, which stay empty: "
        f"{listed([topic.name or '' for topic in absent.topics])}.",
    )
    parameters = refined_parameters(whole, likelihood, em.prior)
    return Result(whole, parameters, convergence_notes(estimate, ()), warnings if len(absent) else (), vectors=em.space)
