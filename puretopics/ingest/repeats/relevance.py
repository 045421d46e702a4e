"""Whether repeated matter goes with a subject, judged by the words around it. If so, it is evidence and stays."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.ingest.repeats.cutting import words_of
from puretopics.ingest.repeats.shingles import Words

_COLUMN_BITS = 18
#: How many times as alike as any two documents two holders of a passage must be.
_LIKENESS = 1.4
#: A reply is set beside this many other replies' quotations, and this share must be nearest to their own.
_RIVALS = 4
_ON_THE_SUBJECT = 0.75
_ENOUGH_REPLIES = 400


def share_a_subject(words: Words, own: np.ndarray, holders: csr_matrix) -> np.ndarray:
    """For each row of `holders`, a set of documents: whether their `own` words are alike."""
    vectors = _tf_idf(words, own)
    filled = (np.diff(vectors.indptr) > 0).astype(float)

    def mean_cosine(sets: csr_matrix) -> np.ndarray:
        sums = sets @ vectors
        sizes = sets @ filled
        return (np.asarray(sums.power(2).sum(1)).ravel() - sizes) / np.maximum(sizes * (sizes - 1), 1)

    return mean_cosine(holders) > _LIKENESS * mean_cosine(csr_matrix(filled)) + 1e-9


def replies_keep_to_the_subject(replies: Sequence[tuple[str, str]]) -> bool:
    """Given each reply's own text and its whole text, in no meaningful order."""
    texts = []
    for own_text, whole in replies[:_ENOUGH_REPLIES]:
        texts += [own_text, " ".join(Counter(whole.split()) - Counter(own_text.split()))]
    words = words_of(texts, tokenized=False)
    vectors = _tf_idf(words, np.ones(len(words), bool))
    own = vectors[::2]
    quoted = vectors[1::2]
    rows = np.arange(len(texts) // 2)
    cosines = np.hstack([np.asarray(own.multiply(quoted[np.roll(rows, shift)]).sum(1)) for shift in range(_RIVALS + 1)])
    share = np.mean(cosines[:, 0] > cosines[:, 1:].max(1))
    return bool(share >= _ON_THE_SUBJECT)


def _tf_idf(words: Words, chosen: np.ndarray) -> csr_matrix:
    """A row of length 1 for each document that has a chosen word. A word counts once."""
    columns = (words.hashes[chosen] >> 64 - _COLUMN_BITS).view(np.int64)
    cells = np.sort(words.parents[chosen].astype(np.int64) << _COLUMN_BITS | columns)
    cells = cells[np.diff(cells, prepend=-1) > 0]
    rows = cells >> _COLUMN_BITS
    columns = cells & ((1 << _COLUMN_BITS) - 1)
    documents = len(words.lengths)
    values = np.log((documents + 1) / np.bincount(columns)[columns])
    values /= np.sqrt(np.bincount(rows, values**2))[rows]
    starts = np.searchsorted(rows, np.arange(documents + 1))
    return csr_matrix((values, columns, starts), (documents, 1 << _COLUMN_BITS))
