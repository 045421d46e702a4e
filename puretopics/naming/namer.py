"""The one namer of topics, unions of topics and subtopics. Only looking for phrases needs more than numpy."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import Sums
from puretopics.model.fitted import Fitted, Parameters
from puretopics.model.top_words import tellingness, top_columns
from puretopics.naming.composing import Scored, compose_names, pool_phrases
from puretopics.records import Subtopic

if TYPE_CHECKING:
    from puretopics.ingest.text_sample import TextSample

_WORDS = 8


def name_topics(model: Fitted, texts: TextSample, rows: Sequence[int] | None = None) -> Fitted:
    """Find the phrases of all topics, or of these rows, and name those that the user has not."""
    from puretopics.naming.phrases import find_phrases

    rows = range(len(model)) if rows is None else rows
    found = zip(rows, find_phrases(model, texts, rows), strict=True)
    model = model.with_topics({row: replace(model.topics[row], phrases=phrases) for row, phrases in found})
    return _name_rows(model, [row for row in rows if not model.topics[row].named_by_user])


def name_nameless(model: Fitted) -> Fitted:
    """A model of format 1 stores no names. Its topics are named after their top words."""
    rows = [row for row, topic in enumerate(model.topics) if topic.name is None]
    return _name_rows(model, rows) if rows else model


def name_unions(model: Fitted, unions: Sequence[Sequence[int]], taken: Iterable[str]) -> list[str]:
    """A name for the topics in each list of rows, taken together."""
    candidates = _find_candidates(model)
    pooled = [pool_phrases([candidates[row] for row in rows], model.weights[list(rows)].tolist()) for rows in unions]
    return compose_names(pooled, taken)


def name_subtopics(
    model: Fitted,
    leaves: Sequence[Subtopic],
    weights: np.ndarray,
    rows: Sequence[int],
    texts: TextSample,
    taken: list[str],
) -> list[str]:
    """Names for some rows of the tree's `leaves`, as if those were the topics of one model, with these weights."""
    from puretopics.naming.phrases import find_phrases

    counts = np.stack([leaf.dense(len(model.words)).astype(np.float32) for leaf in leaves])
    documents = np.array([leaf.documents for leaf in leaves])
    sums = Sums(counts, counts, counts, documents, documents)
    prior = model.likelihood.prior(counts.sum(0, dtype=float), model.document_frequency, len(leaves))
    distributions, evidence = model.likelihood.published(counts, sums.sufficient(), prior)
    flat = replace(
        model,
        mixture=Mixture.numbered([model.coins[0]] * len(leaves), sums),
        parameters=Parameters.of(distributions, weights, evidence),
        dropped=None,
        decision=None,
    )
    phrases = find_phrases(flat, texts, rows)
    words = [] if all(phrases) else _score_top_words(flat)
    return compose_names([found or words[row] for row, found in zip(rows, phrases, strict=True)], taken)


def _name_rows(model: Fitted, rows: Sequence[int]) -> Fitted:
    candidates = _find_candidates(model)
    taken = [topic.name for row, topic in enumerate(model.topics) if topic.name and row not in rows]
    names = compose_names([candidates[row] for row in rows], taken)
    return model.with_topics(
        {row: replace(model.topics[row], name=name) for row, name in zip(rows, names, strict=True)}
    )


def _find_candidates(model: Fitted) -> list[Scored]:
    """Each topic's phrases, or its top words if it has none."""
    phrases = [topic.phrases for topic in model.topics]
    if all(phrases):
        return phrases
    return [found or words for found, words in zip(phrases, _score_top_words(model), strict=True)]


def _score_top_words(model: Fitted) -> list[Scored]:
    """The columns of a matrix without a vocabulary are numbers, which alone would make no name."""
    scores = tellingness(model.topic_word, model.frequency)
    words = [f"word {word}" if word.isdigit() else word for word in model.words]
    return [
        tuple((words[column], max(float(scores[row, column]), 1e-9)) for column in columns)
        for row, columns in enumerate(top_columns(model, _WORDS))
    ]
