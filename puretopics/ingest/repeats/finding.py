"""From a sample of a corpus to what should be discounted in all of it."""

from dataclasses import dataclass, replace

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.cutting import ORIGINAL, batch_of, cut, words_of
from puretopics.ingest.repeats.markers import without_handles, without_quotes
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.relevance import replies_keep_to_the_subject
from puretopics.ingest.repeats.repeated_text import FEWEST_ORIGINALS, find_passages
from puretopics.ingest.repeats.sampling import Sample, Sketch, weighted
from puretopics.ingest.repeats.stand_ins import choose_stand_ins

#: Handles and quoted replies matter if they are in this many documents, and in this share of them.
_FEWEST_MARKED, _LEAST_MARKED_SHARE = 3, 0.01


@dataclass(frozen=True)
class Finding:
    repeats: Repeats
    #: How the passages that were found begin, by their numbers.
    openings: dict[int, str]
    #: The texts that are learnt from in place of the copies.
    stand_ins: Batch


def find_repeats(sample: Sample, sketch: Sketch, known: Repeats) -> Finding:
    """Add to what is `known`, which also says whether the texts are tokenised."""
    nothing = batch_of([], tokens=sketch.tokens)
    if not sample:
        return Finding(known, {}, nothing)
    texts, weights = weighted(sample, sketch)
    enough = max(_FEWEST_MARKED, _LEAST_MARKED_SHARE * weights.sum())
    repeats, rest = known, texts
    if not known.tokenized:
        own = list(map(without_quotes, texts))
        replies = [pair for pair in zip(own, texts, strict=True) if pair[0] != pair[1]]
        if known.quotes or (len(replies) >= enough and not replies_keep_to_the_subject(replies)):
            repeats, rest = replace(repeats, quotes=True), own
    bare = list(map(without_handles, rest))
    if known.handles or weights @ np.fromiter(map(str.__ne__, rest, bare), bool) >= enough:
        repeats, rest = replace(repeats, handles=True), bare
    words = words_of(rest, tokenized=known.tokenized)
    found = find_passages(words, weights, sketch.rate)
    repeats = repeats.with_passages(found.hashes, found.passages)
    openings = {passage: found.openings[key] for key, passage in repeats.hashes.tolist() if key in found.openings}
    if not len(repeats.hashes):
        return Finding(repeats, openings, nothing)
    result = cut(texts, replace(repeats, copies=True))
    if (
        not known.copies and np.sum(result.copies == ORIGINAL) < FEWEST_ORIGINALS
    ):  # They are all there is to learn from.
        return Finding(repeats, openings, nothing)
    stand_ins = [result.texts[at] for at in choose_stand_ins(result, words, weights)]
    return Finding(replace(repeats, copies=True), openings, batch_of(stand_ins, tokens=sketch.tokens))
