"""Whether texts often hold several themes, judged by a model that gives each of them one topic."""

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.ingest.text_sample import TextSample
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.model.inference import score_fitted

#: So many texts are looked at, up to so many characters.
_MOST_TEXTS = 400
_MOST_CHARACTERS = 50_000
#: This many of them must have several statements, and those must hold this share of the words.
_FEWEST_DIVIDED = 20
_LEAST_DIVIDED = 0.5
#: The share of the statements' evidence that the rest of their texts must fail to foresee. In news and reference
#: works it is about 0.05, and in reviews 0.15 or more.
_UNFORESEEN = 0.15


def holds_several_themes(model: Fitted, sample: TextSample) -> bool:
    """Whether the rest of a text often says little of the topic of one of its sentences or clauses."""
    if len(model.deciding.fitted.numbers) < 2 or model.vocabulary.source.is_matrix:
        return False
    sizes = np.cumsum([len(text) for _, text in sample.entries[:_MOST_TEXTS]])
    batch = sample.batch(0, int(np.searchsorted(sizes, _MOST_CHARACTERS)))
    if len(batch) < _FEWEST_DIVIDED:
        return False
    statements = Unit.SENTENCE.locate(batch)
    parents = statements.parents
    counts = model.vocabulary.encode(statements.extract(batch))
    lengths = counts @ np.ones(counts.shape[1])
    is_divided = np.bincount(parents, lengths > 0) > 1
    divided = lengths[is_divided[parents]].sum() / max(lengths.sum(), 1)
    if is_divided.sum() < _FEWEST_DIVIDED or divided < _LEAST_DIVIDED:
        return False

    scores = score_fitted(model, counts)
    scores -= scores.mean(1, keepdims=True)
    by_text = csr_matrix((np.ones(len(parents)), (parents, np.arange(len(parents))))) @ scores
    foreseen = (by_text[parents] - scores).argmax(1)
    rows = np.flatnonzero(is_divided[parents])
    share_foreseen = scores[rows, foreseen[rows]].sum() / max(scores[rows].max(1).sum(), 1e-9)
    return bool(divided * (1 - share_foreseen) >= _UNFORESEEN)
