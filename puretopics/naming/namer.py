"""The one namer of topics, unions of topics and subtopics. Only looking at documents needs more than numpy."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import Sums
from puretopics.model.fitted import Fitted, Parameters
from puretopics.model.top_words import tellingness, top_columns, top_words
from puretopics.naming import older, unions
from puretopics.naming.describing import REMAINDER, describe, describe_words
from puretopics.naming.lexicon import find_and, find_more
from puretopics.naming.wording import LONGEST, OTHER, identify, pick_distinct
from puretopics.records import Scored, Subtopic, Topic

if TYPE_CHECKING:
    from puretopics.ingest.records import Batch
    from puretopics.ingest.text_sample import TextSample
    from puretopics.naming.proposing import Proposal

_WORDS = 8


def name_topics(
    model: Fitted,
    texts: TextSample,
    rows: Sequence[int] | None = None,
    add_vectors: Callable[[Batch], Batch] | None = None,
) -> Fitted:
    """Describe all topics, or those in these rows, and name those that the user has not.

    A topic that was named from its documents stays as it is if these texts hold too few of them.
    """
    from puretopics.naming.proposing import propose

    rows = range(len(model)) if rows is None else rows
    proposals = dict(zip(rows, propose(model, texts, rows, add_vectors), strict=True))
    rows = [row for row in rows if proposals[row].has_text or not model.topics[row].phrases]
    model = model.with_topics({row: _record(model, row, proposals[row]) for row in rows})
    ours = [row for row in rows if not model.topics[row].named_by_user]
    taken = [name for row, name in enumerate(model.names) if name and row not in ours]
    options = [_list_options(model, row, proposals[row]) for row in ours]
    names = dict(zip(ours, pick_distinct(options, taken), strict=True))
    return model.with_topics({row: replace(model.topics[row], name=name) for row, name in names.items()})


def _record(model: Fitted, row: int, proposal: Proposal) -> Topic:
    topic = model.topics[row]
    # The user may call a remainder what they like. But a topic that they knew, or named, does not become one.
    if proposal.is_remainder and (topic.is_remainder or not topic.named_by_user):
        return replace(topic, phrases=(), headings=(), description=REMAINDER, is_remainder=True)
    if proposal.has_text and proposal.phrases:
        description = describe(proposal.headings, proposal.phrases)
    else:
        description = describe_words(top_words(model, _WORDS)[row])
    return replace(
        topic, phrases=proposal.phrases, headings=proposal.headings, description=description, is_remainder=False
    )


def _list_options(model: Fitted, row: int, proposal: Proposal) -> list[tuple[str, float]]:
    """Where the documents offer no name, a top word must do."""
    if proposal.is_remainder:
        return [(OTHER, 1.0)]
    if proposal.names:
        return proposal.names
    words = [(word[:LONGEST], 1e-6 * score) for word, score in _score_top_words(model)[row]]
    return [word for word in words if any(map(str.isalpha, word[0]))] or [("Unnamed", 0.0)]


def name_nameless(model: Fitted) -> Fitted:
    """A model of format 1 stores no names. Its topics are named after their top words."""
    rows = [row for row, topic in enumerate(model.topics) if topic.name is None]
    if not rows:
        return model
    candidates = _find_older_candidates(model)
    names = older.compose_names([candidates[row] for row in rows], filter(None, model.names))
    return model.with_topics(
        {row: replace(model.topics[row], name=name) for row, name in zip(rows, names, strict=True)}
    )


def name_unions(model: Fitted, members: Sequence[Sequence[int]], taken: Iterable[str]) -> list[str]:
    """A name for the topics in each list of rows, taken together."""
    if _were_named_before_format_3(model, [row for rows in members for row in rows]):
        candidates = _find_older_candidates(model)
        pooled = [
            older.pool_phrases([candidates[row] for row in rows], model.weights[list(rows)].tolist())
            for rows in members
        ]
        return older.compose_names(pooled, taken)
    return pick_distinct([unions.propose_union(model, rows) for rows in members], taken)


def describe_union(model: Fitted, rows: Sequence[int]) -> Topic:
    """The record of the first of these topics, with the name and description of them all."""
    first = model.topics[rows[0]]
    others = [name for row, name in enumerate(model.names) if row not in rows]
    if _were_named_before_format_3(model, rows):
        shares = (model.weights[list(rows)] / model.weights[list(rows)].sum()).tolist()
        phrases = older.pool_phrases([model.topics[row].phrases for row in rows], shares)
        name = name_unions(model, [rows], others)[0] if phrases else first.name
        return replace(first, name=name, phrases=phrases, headings=None, description=None, is_remainder=False)
    in_remainders = sum(model.weights[row] for row in rows if model.topics[row].is_remainder)
    if in_remainders > model.weights[list(rows)].sum() / 2:
        name = pick_distinct([[(OTHER, 1.0)]], others)[0]
        return replace(first, name=name, phrases=(), headings=(), description=REMAINDER, is_remainder=True)
    phrases = unions.pool_phrases(model, rows)
    headings = unions.pool_headings(model, rows)
    name = name_unions(model, [rows], others)[0]
    description = describe(headings, phrases) if phrases else None
    return replace(first, name=name, phrases=phrases, headings=headings, description=description, is_remainder=False)


def name_subtopics(
    model: Fitted,
    leaves: Sequence[Subtopic],
    weights: np.ndarray,
    rows: Sequence[int],
    texts: TextSample,
    taken: list[str],
) -> list[str]:
    """Names for some rows of the tree's `leaves`, as if those were the topics of one model, with these weights."""
    from puretopics.naming.proposing import propose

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
    options = [
        _list_options(flat, row, proposal) for row, proposal in zip(rows, propose(flat, texts, rows), strict=True)
    ]
    return pick_distinct([_without_repeating(own, taken, model.language) for own in options], taken)


def _without_repeating(
    options: list[tuple[str, float]], names: list[str], language: str | None
) -> list[tuple[str, float]]:
    """Below "Flight delays", "Flight delays and seats" only says its topic's name again."""
    used = set(map(identify, names))
    joints = "|".join(map(re.escape, (find_more(language or "en"), find_and(language or "en"), ": ")))
    fresh = [option for option in options if used.isdisjoint(map(identify, re.split(joints, option[0])))]
    return fresh or options


def _were_named_before_format_3(model: Fitted, rows: Sequence[int]) -> bool:
    return any(model.topics[row].headings is None for row in rows)


def _find_older_candidates(model: Fitted) -> list[Scored]:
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
