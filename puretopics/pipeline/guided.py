"""A fit in which the first topics are those that the user knows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.mixture.em import EM
from puretopics.mixture.likelihood import Likelihood
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import SufficientStats, Sums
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
    """Unless k was chosen by the fit, it counts every known topic, even one that the corpus lacks."""
    _check_options(options, len(known))
    chosen = options.n_topics is None
    search = replace(method.search, seed=options.seed)
    n_clusters = min(max(k, len(known)), spectrum.stats.distinct, spectrum.corpus.n_words)
    start = method.moments.robust(spectrum, n_clusters, likelihood.weighting, surplus=True)
    em, mixture = start.prepare(likelihood, n_clusters)
    clusters = em.run(mixture, max_passes=search.brief_passes, sheltered=search.small)
    em, mixture, absent = method.anchoring.start(em, clusters, known, k, chosen=chosen)
    if not chosen and len(absent) == k:
        raise PureTopicsError(
            "The corpus has none of the known topics. Check their keywords, or raise ",
            Setting("n_topics"),
            " to find others.",
        )
    wanted = len(mixture) if chosen else k - len(absent)
    estimate = search.fill(em, em.run(mixture, sheltered=search.small), wanted)
    if start.spectrum is not spectrum:
        em = replace(
            EM.on(spectrum.corpus, spectrum.stats, likelihood, wanted, habits=em.prior.habits), earlier=em.earlier
        )
        estimate = search.widen(em, estimate, spectrum.stats.filled / start.spectrum.stats.filled)
    em, estimate = method.settling.settle(em, estimate, search)
    if options.vectors is not None:
        em, estimate = method.two_views.refine(em, estimate, spectrum, search, options.vectors)
    if not chosen:
        require_topics(len(estimate) + len(absent), k)
    present = estimate.mixture.with_stats(summarise(spectrum.corpus, estimate))
    whole = _add_absent(present, absent)
    warnings: tuple[str, ...] = ()
    if len(absent):
        names = listed([topic.name or "" for topic in absent.topics])
        warnings = (f"Too few documents hold the keywords of these known topics, which stay empty: {names}.",)
    parameters = refined_parameters(whole, likelihood, em.prior)
    return Result(
        whole, parameters, convergence_notes(estimate, ()), warnings, vectors=em.space, habits=em.prior.habits
    )


def _check_options(options: FitOptions, n_known: int) -> None:
    if not options.refine or options.order == "full":
        raise PureTopicsError(
            "Known topics are fitted by refinement. Leave out ",
            Setting("refine", False),
            " and ",
            Setting("order", "full"),
            ".",
        )
    if options.n_topics is not None and options.n_topics < n_known:
        raise PureTopicsError(
            f"There are {n_known} known topics, but k is {options.n_topics}. Raise ",
            Setting("n_topics"),
            ", or leave it out.",
        )


def _add_absent(present: Mixture[Sums], absent: Mixture[SufficientStats]) -> Mixture[Sums]:
    """All the topics, by their numbers. One that the corpus lacks has its keywords, and no document."""
    counts = absent.stats.counts.astype(np.float32)
    zeros = np.zeros(len(absent))
    whole = present.joined(absent.with_stats(Sums(counts, counts, counts, zeros, zeros)))
    return whole.take(np.argsort([topic.number for topic in whole.topics]))
