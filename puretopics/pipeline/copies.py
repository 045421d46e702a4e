"""Copies do not shape the topics, but each counts in their shares."""

from dataclasses import replace

import numpy as np

from puretopics.advice import Message
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.notice import COPIES_NOTE, REPEATS
from puretopics.ingest.text import Vocabulary
from puretopics.mixture.mixture import Mixture
from puretopics.model import inference
from puretopics.model.fitted import Fitted

#: A note names the topics of which copies are this share or more.
_SWOLLEN = 0.25


def topic_totals(model: Fitted, batch: Batch) -> np.ndarray:
    """(topics,): how many of the documents, which are already without repeated matter, each topic takes."""
    counts = Vocabulary.encode(model.vocabulary, batch)
    answers = inference.answer(model, counts, batch.vectors)
    return answers.probabilities[answers.rows != inference.NO_TOPIC].sum(0, dtype=float)


def with_copies(model: Fitted, totals: np.ndarray, documents: int, *, renumber: bool) -> Fitted:
    """Add so many documents, of which the topics take `totals`. They are no new evidence: no interval narrows."""
    sums, before = model.sums, model.weights
    weights = np.maximum(before * sums.documents.sum() + totals, 1e-3)
    weights /= weights.sum()
    information = sums.weight_information * weights * (1 - weights) / np.maximum(before * (1 - before), 1e-300)
    sums = replace(sums, documents=np.maximum(sums.documents + totals, 0), weight_information=information)
    model = replace(
        model,
        mixture=model.mixture.with_stats(sums),
        parameters=replace(model.parameters, weights=weights),
        documents=model.documents + documents,
    )
    parts = totals / np.maximum(sums.documents, 1)
    if renumber:
        order = np.argsort(-weights, kind="stable")
        model, parts = _reordered(model, order), parts[order]
    swollen = [
        f"{part:.0%} of topic {topic}" for topic, part in zip(model.numbers, parts, strict=True) if part >= _SWOLLEN
    ]
    note = f"{COPIES_NOTE} {', '.join(swollen)}: each goes to the nearest topic, whatever it is about."
    return replace(model, notes=(*model.notes, Message(note, subject=REPEATS))) if swollen else model


def _reordered(model: Fitted, order: np.ndarray) -> Fitted:
    mixture = Mixture.numbered([model.coins[row] for row in order], model.sums.take(order))
    return replace(model, mixture=mixture, parameters=model.parameters.take(order))
