"""All that a topic might be called, and what its documents show of it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.ingest.text_sample import TextSample
from puretopics.model.fitted import Fitted
from puretopics.naming.compounds import find_compounds
from puretopics.naming.evidence import Evidence
from puretopics.naming.general import find_headings
from puretopics.naming.meanings import Meanings
from puretopics.naming.options import Form, Option
from puretopics.naming.phrases import find_phrases
from puretopics.naming.remainder import is_remainder
from puretopics.naming.wording import LONGEST, identify
from puretopics.records import Scored
from puretopics.shards.threads import serial_blas

#: The phrases and headings that a topic keeps, for its description and for the names of unions.
_KEPT = 10
#: The most of those phrases that may share a word with one.
_ALIKE = 3
#: A heading is kept if it is true of this share of the topic.
_SOME = 0.15
#: A name is hedged if it is true of less than this share of the topic, and scores less than this.
_PARTIAL = 0.28
_DOUBTFUL = 0.1
#: An encoder judges so many of a topic's options. One loses a factor e for this much less cosine than the nearest.
_ENCODED = 12
_FARTHER = 0.25


@dataclass(frozen=True)
class Proposal:
    #: Names with their scores.
    names: list[tuple[str, float]]
    #: As in `Topic`.
    phrases: Scored
    headings: Scored
    is_remainder: bool
    #: Whether the sample had documents of the topic. If not, all this rests on its top words.
    has_text: bool


def propose(
    model: Fitted, texts: TextSample, rows: Sequence[int], add_vectors: Callable[[Batch], Batch] | None = None
) -> list[Proposal]:
    """`add_vectors` gives texts vectors like the model's, if there is an encoder for that."""
    with serial_blas():
        evidence = Evidence.of(model, texts)
        meanings = Meanings(evidence) if evidence.is_english else None
        proposals = []
        for row, phrases in zip(rows, find_phrases(evidence, meanings, rows), strict=True):
            options = _rank([*(find_headings(meanings, row) if meanings else []), *phrases])
            has_text = bool(evidence.has_text[row])
            shares_nothing = is_remainder(evidence, meanings, row, options)
            if add_vectors is not None and options:
                options = _weigh_by_vectors(model, row, options, add_vectors)
            names = [(_hedge(evidence, option), option.score) for option in options]
            names += find_compounds(evidence, row, options)
            kept = _keep_phrases(options), _keep_headings(options)
            proposals.append(Proposal(names, *kept, shares_nothing, has_text))
    return proposals


def _rank(options: list[Option]) -> list[Option]:
    return sorted(options, key=lambda option: (-round(option.score, 4), option.text))


def _hedge(evidence: Evidence, option: Option) -> str:
    """A name that is true of a small part would mislead, unless it says that there is more."""
    is_partial = option.share < _PARTIAL and option.score < _DOUBTFUL
    can_go_on = evidence.conjunction not in option.text and len(option.text + evidence.more) <= LONGEST
    return option.text + evidence.more if is_partial and can_go_on else option.text


def _weigh_by_vectors(
    model: Fitted, row: int, options: list[Option], add_vectors: Callable[[Batch], Batch]
) -> list[Option]:
    """The best few options, each weighed by how near its own vector is to that of the topic's documents."""
    if model.vectors is None or model.sums.vectors is None:
        return options
    best = options[:_ENCODED]
    vectors = add_vectors(Batch([""] * len(best), texts=[option.text for option in best])).vectors
    if vectors is None:
        return options
    # The topic's vector is stored about the corpus's mean, which a name is to be near as well.
    centre = model.sums.vectors[row] / max(model.sums.originals[row], 1e-9) + model.vectors.mean
    cosines = vectors @ centre / max(np.linalg.norm(centre), 1e-12)
    factors = np.exp((cosines - cosines.max()) / _FARTHER).tolist()
    return _rank([replace(one, style=one.style * factor) for one, factor in zip(best, factors, strict=True)])


def _keep_phrases(options: list[Option]) -> Scored:
    """The best, without those that differ only in endings or crowd round one word."""
    kept: dict[frozenset[str], tuple[str, float]] = {}
    for option in options:
        words = identify(option.text)
        is_crowded = sum(not words.isdisjoint(other) for other in kept) >= _ALIKE
        if option.form is not Form.HEADING and not is_crowded and len(kept) < _KEPT:
            kept.setdefault(words, (option.text, round(option.share, 2)))
    return tuple(kept.values())


def _keep_headings(options: list[Option]) -> Scored:
    headings = [option for option in options if option.form is Form.HEADING and option.share >= _SOME]
    return tuple((option.text, round(option.share, 2)) for option in headings[:_KEPT])
