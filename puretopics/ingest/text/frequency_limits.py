"""The frequency limits on a vocabulary, and their defaults."""

from dataclasses import dataclass

import numpy as np

from puretopics.advice import Message, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.text.frequencies import InputForm
from puretopics.ingest.text.options import TextOptions

MAX_WORDS = 100_000
MAX_DF = 0.5
SMALL_MAX_DF = 0.85
#: `SMALL_MAX_DF` is for fewer documents than this, and for a small corpus of texts with fewer tokens than this.
FEW_DOCUMENTS = 50
SHORT_TEXT = 100
#: Below this many documents, two occurrences are evidence enough, and one may have to do.
SMALL_CORPUS = 2000
#: A default `max_df` that removes more than this share of the words is removing the subjects themselves.
MOST_TOO_COMMON = 0.05
#: An update of fewer documents counts as this many: a word in two of three is not yet common.
SMALLEST_UPDATE = 20


@dataclass(frozen=True)
class Removals:
    """Which words each limit removes, as masks, and the limits that were applied."""

    rare: np.ndarray
    common: np.ndarray
    min_df: int
    max_df: float


def apply_limits(
    fewest: np.ndarray,
    most: np.ndarray,
    documents: int,
    tokens: float,
    options: TextOptions,
    source: InputForm,
    *,
    earlier: int = 0,
    known: int = 0,
) -> Removals:
    """Judge words that each occur in between `fewest` and `most` of the documents.

    The two differ for a stem, whose forms may or may not share documents. It has the benefit of the doubt.
    In an update `earlier` documents came before these, and a new word must pass `max_df` among these alone.
    They also hold `known` words that are not judged again.
    """
    min_df = options.min_df or _default_min_df(most, earlier + documents, source, relax=not earlier)
    max_df = options.max_df or _default_max_df(source, documents, tokens)
    rare = most < min_df
    documents = max(documents, min(earlier + documents, SMALLEST_UPDATE))
    if options.max_df is None:
        max_df = _relaxed_max_df(max_df, np.pad(fewest[~rare], (0, known)), documents, min_df)
    ceiling = max_df * documents + 1e-9
    common = ~rare & (fewest > (ceiling if options.max_df else max(ceiling, min_df)))
    return Removals(rare, common, min_df, max_df)


def min_df_of_numbered(documents: int) -> int:
    """A code in fewer documents is taken for the number of one order or ticket, whatever `min_df` has relaxed to."""
    return 3 if documents >= FEW_DOCUMENTS else 2


def _default_max_df(source: InputForm, documents: int, tokens: float) -> float:
    """Among few or short texts, a word in most of them may well be the name of one of two subjects."""
    if source is not InputForm.TEXT:
        return 1.0
    small = documents < FEW_DOCUMENTS or (documents < SMALL_CORPUS and tokens < SHORT_TEXT * documents)
    return SMALL_MAX_DF if small else MAX_DF


def nothing_left(verdict: Removals, most: np.ndarray, documents: int) -> PureTopicsError:
    """The error for limits that leave no word, naming only those that removed some."""
    min_df = Setting("min_df", verdict.min_df)
    if not verdict.common.any():
        return PureTopicsError(
            min_df,
            f" removed every word: apart from stop words, none is in more than {most.max():,} of the {documents:,} "
            "documents. Lower ",
            Setting("min_df"),
            ".",
        )
    which = Message("every word")
    remedy = Message("Raise ", Setting("max_df"))
    if verdict.rare.any():
        which = Message(f"the {verdict.common.sum():,} words that ", min_df, " left")
        remedy = Message(remedy, " or lower ", Setting("min_df"))
    reason = f": each is in more than {verdict.max_df:.0%} of the {documents:,} documents. "
    return PureTopicsError(Setting("max_df", verdict.max_df), " removed ", which, reason, remedy, ".")


def _relaxed_max_df(usual: float, document_frequency: np.ndarray, documents: int, min_df: int) -> float:
    for max_df in (usual, max(usual, 0.9)):
        if np.sum(document_frequency > max(max_df * documents, min_df)) <= MOST_TOO_COMMON * len(document_frequency):
            return max_df
    return 1.0


def _default_min_df(most: np.ndarray, documents: int, source: InputForm, *, relax: bool) -> int:
    if source.is_matrix:
        return 0
    usual = 3 if source is InputForm.TEXT and documents >= SMALL_CORPUS else 2
    if not relax:
        return usual
    for min_df in range(usual, 1, -1):
        kept = most[most >= min_df].sum()
        keeps_half = kept >= most.sum() / 2
        keeps_a_word_a_document = min_df == 2 and kept >= documents >= SMALL_CORPUS
        if keeps_half or keeps_a_word_a_document:
            return min_df
    return 1
