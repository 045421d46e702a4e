"""From counts to a model."""

from typing import Any

import numpy as np

from puretopics.assembly import two_coins
from puretopics.errors import PureTopicsError
from puretopics.model.fitted import Fitted
from puretopics.options import FitOptions, Progress, silent
from puretopics.pipeline.choose_k import MOST_TOPICS, choose_k
from puretopics.pipeline.publish import assembled_arrays, by_falling_weight, refined_arrays
from puretopics.pipeline.search import Search
from puretopics.pipeline.start import exact_start, robust_start, single_start
from puretopics.pipeline.survey import Survey
from puretopics.refine.merge import count_distinct
from puretopics.refine.summary import summarise
from puretopics.shards.shard import Corpus
from puretopics.shards.threads import serial_blas
from puretopics.snapshots.census import Census, take_census

#: Counts are added in float32 and squared in float64.
_MOST_TOKENS = 1e15
#: A topic needs at least this many different documents to mean anything.
_FEWEST_DOCUMENTS = 4


def fit_counts(corpus: Corpus, wording: dict[str, Any], options: FitOptions, progress: Progress = silent) -> Fitted:
    with serial_blas():
        return _fit(corpus, wording, options, progress)


def _fit(corpus: Corpus, wording: dict[str, Any], options: FitOptions, progress: Progress) -> Fitted:
    progress("Taking snapshots")
    census = take_census(corpus, _FEWEST_DOCUMENTS * (options.n_topics or MOST_TOPICS))
    warnings = _check_support(census, corpus.n_words, options.n_topics or 1)
    survey = Survey(corpus, census, options.seed)
    mode = "exact" if options.order == "full" else options.mode
    if options.n_topics is None:
        progress("Choosing the number of topics")
        choice = choose_k(survey, mode)
        k = choice.candidates[0][0]
    else:
        choice, k = None, options.n_topics
    progress("Finding the topics' subspace")
    robust = mode == "robust" or (mode == "auto" and not survey.follows_model(k))
    if k == 1:
        start = single_start(survey)
    elif robust:
        start = robust_start(survey, k, options.refine, progress)
    else:
        start = exact_start(survey, k, options, progress)

    search = Search(start, k, robust)
    if options.refine:
        progress("Refining")
        state = search.run(k)
        if start.survey is not survey:
            state = search.widen(state, survey)
    else:
        state = search.settle(search.first, 1)
        if len(state) < k:
            state = search.fill(state, k, passes=1)
    if len(state) < k:
        raise PureTopicsError(
            f"The documents can be divided into only {len(state)} topics, not {k}. Lower -k, or add documents."
        )
    rules = search.rules
    sums = summarise(corpus, state.tally, census.holders)
    if options.refine or len(start.topics) < k:
        arrays = refined_arrays(sums, rules)
    else:
        arrays = assembled_arrays(start.topics, search.first.tally, sums, rules)
    supported = start.supported or k
    notes = start.notes
    if supported < k and options.refine and (supported := max(supported, count_distinct(state.tally, rules))) == k:
        notes += (
            f"The snapshots showed {start.supported} of the {k} topics. The others are nearly or wholly "
            "mixtures of these, and were told apart by coin problems within topics and by likelihood.",
        )
    return Fitted(
        wording=wording,
        **by_falling_weight(arrays | {"coins": state.coins}),
        mode="robust" if robust else "exact",
        refined=bool(options.refine),
        rank=start.rank or k,
        documents=census.documents,
        seed=options.seed,
        notes=notes,
        warnings=(*start.warnings, *warnings, *_too_many_topics(census, sums.documents, supported)),
        choice=choice,
    )


def _too_many_topics(census: Census, documents: np.ndarray, supported: int) -> list[str]:
    """The clearest sign, if any, that the corpus does not support topics with these numbers of documents."""
    k, lonely = len(documents), int((documents < 1.5).sum())
    if supported < k:
        return [
            f"The corpus supports only {supported} of the {k} topics: the others do not stand above the "
            f"noise, and may be duplicates or chance. Try -k {supported}, or more documents."
        ]
    if k > 1 and lonely:
        return [f"{lonely} of the {k} topics hold one document or none: the corpus supports fewer. Lower -k."]
    if k > 1 and census.distinct < _FEWEST_DOCUMENTS * k:
        return [
            f"{census.distinct} different documents are too few to support {k} topics, which will be largely "
            "chance. Lower -k, or add documents."
        ]
    return []


def _check_support(census: Census, words: int, k: int) -> list[str]:
    """Refuse what cannot be done. Returns warnings of what can be done only badly."""
    if census.filled == 0:
        raise PureTopicsError(f"None of the {census.documents:,} documents holds a word. Check the input.")
    if census.occurrences.sum() > _MOST_TOKENS:
        raise PureTopicsError(f"The counts add up to more than the limit of {_MOST_TOKENS:g}. Scale them down.")
    if k > census.filled:
        raise PureTopicsError(
            f"k={k} is more topics than there are documents with a known word (n_samples={census.filled}). "
            "Lower -k, or add documents."
        )
    if k > census.distinct:
        same = "all the same" if census.distinct == 1 else f"copies of only {census.distinct} different ones"
        raise PureTopicsError(
            f"k={k} is more than the corpus can support: in their known words, its {census.filled:,} documents "
            f"are {same}. Lower -k to {census.distinct}, or add other documents."
        )
    if k > words:
        raise PureTopicsError(
            f"k={k} is more topics than there are words (n_features={words}). Lower -k, or keep more words with "
            "--min-df, --max-df and --max-words."
        )
    if k == 1 or not census.whole or census.with_length(two_coins.LENGTH) > 0.05 * census.filled:
        return []
    short = f"Telling topics apart needs documents of at least {two_coins.LENGTH} known words"
    if census.with_length(2) == 0:
        raise PureTopicsError(f"{short}, and these have only one. Use longer documents, or lower --min-df.")
    return [f"{short}, and only {census.with_length(two_coins.LENGTH):,} have as many. Expect poor topics."]
