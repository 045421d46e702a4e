"""Copies do not shape the topics, but each counts in their shares."""

from dataclasses import replace

import numpy as np

from puretopics.advice import Message
from puretopics.ingest.repeats.notice import REPEATS
from puretopics.model.fitted import Fitted
from puretopics.pipeline.numbering import find_order, renumber

#: A note names the topics of which copies are this share or more.
_SWOLLEN = 0.25


def add_copies(model: Fitted, totals: np.ndarray, documents: int, n_fixed: int) -> Fitted:
    """Add so many documents, of which the topics take `totals`. They are no new evidence: no interval narrows.

    The topics after the first `n_fixed` are numbered again.
    """
    before = model.weights
    weights = np.maximum(before * model.sums.documents.sum() + totals, 1e-3)
    weights /= weights.sum()
    growth = weights * (1 - weights) / np.maximum(before * (1 - before), 1e-300)
    sums = replace(
        model.sums,
        documents=np.maximum(model.sums.documents + totals, 0),
        weight_information=model.sums.weight_information * growth,
        copies=np.maximum(model.sums.documents - model.sums.originals + totals, 0),
    )
    model = replace(
        model,
        mixture=model.mixture.with_stats(sums),
        parameters=replace(model.parameters, weights=weights),
        documents=model.documents + documents,
    )
    order = find_order(model, n_fixed)
    parts = (totals / np.maximum(sums.documents, 1))[order]
    model = renumber(model, order)
    swollen = [
        f"{part:.0%} of topic {topic}" for topic, part in zip(model.numbers, parts, strict=True) if part >= _SWOLLEN
    ]
    if not swollen:
        return model
    note = f"Copies make up {', '.join(swollen)}: each goes to the nearest topic, whatever it is about."
    return replace(model, notes=(*model.notes, Message(note, subject=REPEATS)))
