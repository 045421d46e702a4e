"""Copies do not shape the topics, but each counts in their shares."""

from dataclasses import replace

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.ingest.text import Vocabulary
from puretopics.mixture.mixture import Mixture
from puretopics.model import inference
from puretopics.model.fitted import Fitted


def topic_totals(model: Fitted, batch: Batch) -> np.ndarray:
    """(topics,): how many of the documents, which are already without repeated matter, each topic takes."""
    counts = Vocabulary.encode(model.vocabulary, batch)
    return inference.probabilities(model, counts)[np.diff(counts.indptr) > 0].sum(0, dtype=float)


def with_copies(model: Fitted, totals: np.ndarray, documents: int) -> Fitted:
    """Add so many documents, of which the topics take `totals`. They are no new evidence: no interval narrows."""
    sums, before = model.sums, model.weights
    weights = np.maximum(before * sums.documents.sum() + totals, 1e-3)
    weights /= weights.sum()
    information = sums.weight_information * weights * (1 - weights) / np.maximum(before * (1 - before), 1e-300)
    sums = replace(sums, documents=np.maximum(sums.documents + totals, 0), weight_information=information)
    return replace(
        model,
        mixture=model.mixture.with_stats(sums),
        parameters=replace(model.parameters, weights=weights),
        documents=model.documents + documents,
    )


def by_falling_weight(model: Fitted) -> Fitted:
    """Number the topics of a new model again."""
    order = np.argsort(-model.weights, kind="stable")
    mixture = Mixture.numbered([model.coins[row] for row in order], model.sums.take(order))
    return replace(model, mixture=mixture, parameters=model.parameters.take(order))
