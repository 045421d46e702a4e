"""What a corpus can support: errors for what cannot be done, and warnings of what can be done only badly."""

import numpy as np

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


def too_many_topics(distinct: int, documents: np.ndarray, supported: int, *, chosen: bool) -> list[str]:
    """The clearest sign, if any, that the corpus does not support topics with these numbers of documents.

    If the fit has `chosen` k itself, it does not advise another.
    """
    k, lonely = len(documents), int((documents < 1.5).sum())
    if chosen:
        few = k > 1 and distinct < FEWEST_DOCUMENTS * k
        return [f"There are only {distinct} different documents, so each topic rests on very few."] * few
    if supported < k:
        return [
            f"The corpus supports only {supported} of the {k} topics: the others do not stand above the "
            f"noise, and may be duplicates or chance. Try -k {supported}, or more documents."
        ]
    if k > 1 and lonely:
        return [f"{lonely} of the {k} topics hold one document or none: the corpus supports fewer. Lower -k."]
    if k > 1 and distinct < FEWEST_DOCUMENTS * k:
        return [
            f"{distinct} different documents are too few to support {k} topics, which will be largely "
            "chance. Lower -k, or add documents."
        ]
    return []


def check_support(stats: CorpusStats, words: int, k: int) -> list[str]:
    """Returns the warnings."""
    if stats.filled == 0:
        raise PureTopicsError(f"None of the {stats.documents:,} documents holds a word. Check the input.")
    if stats.term_frequency.sum() > _MOST_TOKENS:
        raise PureTopicsError(f"The counts add up to more than the limit of {_MOST_TOKENS:g}. Scale them down.")
    if k > stats.filled:
        raise PureTopicsError(
            f"k={k} is more topics than there are documents with a known word (n_samples={stats.filled}). "
            "Lower -k, or add documents."
        )
    if k > stats.distinct:
        same = "all the same" if stats.distinct == 1 else f"copies of only {stats.distinct} different ones"
        raise PureTopicsError(
            f"k={k} is more than the corpus can support: in their known words, its {stats.filled:,} documents "
            f"are {same}. Lower -k to {stats.distinct}, or add other documents."
        )
    if k > words:
        raise PureTopicsError(
            f"k={k} is more topics than there are words (n_features={words}). Lower -k, or keep more words with "
            "--min-df, --max-df and --max-words."
        )
    if not stats.whole:
        return [NOT_COUNTS]
    if k == 1 or stats.with_length(two_coins.LENGTH) > 0.05 * stats.filled:
        return []
    short = f"Telling topics apart needs documents of at least {two_coins.LENGTH} known words"
    if stats.with_length(2) == 0:
        raise PureTopicsError(f"{short}, and these have only one. Use longer documents, or lower --min-df.")
    return [f"{short}, and only {stats.with_length(two_coins.LENGTH):,} have as many. Expect poor topics."]


def require_topics(found: int, k: int) -> None:
    if found < k:
        raise PureTopicsError(
            f"The documents can be divided into only {found} topics, not {k}. Lower -k, or add documents."
        )
