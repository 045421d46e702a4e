"""Whether some documents are the very ones that a model learnt from."""

import numpy as np

from puretopics.documents.documents import Documents

#: The share of the model's words that may be missing, since its sums are rounded.
_SLACK = 0.005


def is_own_input(documents: Documents) -> bool:
    """They are as many as the fit and its updates read, and hold each word as often. Others would lack some."""
    model = documents.model
    if model.mentions is None:
        are_as_many = len(documents) == model.documents
    else:
        are_as_many = documents.n_parents == model.mentions.answers + model.mentions.silent
    if not are_as_many:
        return False
    lacking = model.whole.stats.counts.sum(0, dtype=float)
    learnt = lacking.sum()
    for block in documents:
        lacking -= block.counts.T @ np.ones(len(block))
    return bool(np.maximum(lacking, 0).sum() < _SLACK * learnt)
