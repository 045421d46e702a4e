"""What a corpus can support: errors for what cannot be done, and warnings of what can be done only badly."""

import numpy as np

from puretopics.advice import Message, Setting
from puretopics.assembly import two_coins
from puretopics.errors import PureTopicsError
from puretopics.snapshots.corpus_stats import CorpusStats

#: Counts are added in float32 and squared in float64.
_MOST_TOKENS = 1e15
#: A topic needs at least this many different documents to mean anything.
FEWEST_DOCUMENTS = 4
NOT_COUNTS = (
    "The input holds fractions, such as tf-idf weights, where the model needs counts, so the topics may be poor. "
    "Give the texts themselves or plain counts, as from CountVectorizer: the fit weighs the words itself."
)
_LOWER_K = Message("Lower ", Setting("n_topics"))


def too_many_topics(distinct: int, documents: np.ndarray, supported: int, *, chosen: bool) -> list[str]:
    """The clearest sign, if any, that the corpus does not support topics with these numbers of documents.

    If the fit has `chosen` k itself, it does not advise another.
    """
    k = len(documents)
    few_documents = k > 1 and distinct < FEWEST_DOCUMENTS * k
    if chosen:
        if few_documents:
            return [f"There are only {distinct} different documents, so each topic rests on very few."]
        return []
    if supported < k:
        problem = (
            f"The corpus supports only {supported} of the {k} topics: the others do not stand above the "
            "noise, and may be duplicates or chance. "
        )
        return [Message(problem, "Try ", Setting("n_topics", supported), ", or more documents.")]
    lonely = int(np.count_nonzero(documents < 1.5))
    if k > 1 and lonely:
        problem = f"{lonely} of the {k} topics hold one document or none: the corpus supports fewer. "
        return [Message(problem, _LOWER_K, ".")]
    if few_documents:
        problem = f"{distinct} different documents are too few to support {k} topics, which will be largely chance. "
        return [Message(problem, _LOWER_K, ", or add documents.")]
    return []


def check_support(stats: CorpusStats, words: int, k: int) -> list[str]:
    """Refuse a corpus that cannot have k topics, and return the warnings for one that can."""
    if stats.filled == 0:
        raise PureTopicsError(f"None of the {stats.documents:,} documents holds a word. Check the input.")
    if stats.term_frequency.sum() > _MOST_TOKENS:
        raise PureTopicsError(f"The counts add up to more than the limit of {_MOST_TOKENS:g}. Scale them down.")
    if k > stats.filled:
        raise PureTopicsError(
            f"k={k} is more topics than there are documents with a known word (n_samples={stats.filled}). ",
            _LOWER_K,
            ", or add documents.",
        )
    if k > stats.distinct:
        same = "all the same" if stats.distinct == 1 else f"copies of only {stats.distinct} different ones"
        raise PureTopicsError(
            f"k={k} is more than the corpus can support: in their known words, its {stats.filled:,} documents "
            f"are {same}. ",
            _LOWER_K,
            f" to {stats.distinct}, or add other documents.",
        )
    if k > words:
        limits = Message(Setting("min_df"), ", ", Setting("max_df"), " and ", Setting("max_words"))
        raise PureTopicsError(
            f"k={k} is more topics than there are words (n_features={words}). ",
            _LOWER_K,
            ", or keep more words with ",
            limits,
            ".",
        )
    if not stats.whole:
        return [NOT_COUNTS]
    long_enough = stats.with_length(two_coins.LENGTH)
    if k == 1 or long_enough > 0.05 * stats.filled:
        return []
    need = f"Telling topics apart needs documents of at least {two_coins.LENGTH} known words"
    if stats.with_length(2) == 0:
        raise PureTopicsError(
            f"{need}, and these have only one. Use longer documents, or lower ", Setting("min_df"), "."
        )
    return [f"{need}, and only {long_enough:,} have as many. Expect poor topics."]


def require_topics(found: int, k: int) -> None:
    if found < k:
        raise PureTopicsError(
            f"The documents can be divided into only {found} topics, not {k}. ", _LOWER_K, ", or add documents."
        )
