"""From a sample of a corpus to what should be discounted in all of it."""

from dataclasses import dataclass, replace

import numpy as np

from puretopics.ingest.flat_text import batch_of
from puretopics.ingest.read.mail_text import is_form
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.cutting import ORIGINAL, cut, words_of
from puretopics.ingest.repeats.markers import without_handles, without_quotes
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.relevance import replies_keep_to_the_subject
from puretopics.ingest.repeats.repeated_text import FEWEST_ORIGINALS, Earlier, find_passages
from puretopics.ingest.repeats.sampling import Sample, Sketch, WeightedSample
from puretopics.ingest.repeats.stand_ins import CopiedPost, Copy, find_posts

#: Handles and quoted replies matter if they are in this many documents, and in this share of them.
_FEWEST_MARKED = 3
_LEAST_MARKED_SHARE = 0.01


@dataclass(frozen=True)
class Finding:
    repeats: Repeats
    #: How the passages that were found begin, by their numbers.
    openings: dict[int, str]
    posts: list[CopiedPost]
    #: Whether the documents are lists of tokens.
    tokens: bool

    @property
    def stand_ins(self) -> list[Copy]:
        """What is learnt from in place of the copies."""
        return [copy for post in self.posts for copy in post.stand_ins]

    def with_stand_ins(self, chosen: dict[int, list[Copy]]) -> "Finding":
        """With other stand-ins for some passages."""
        posts = [replace(post, stand_ins=chosen.get(post.passage, post.stand_ins)) for post in self.posts]
        return replace(self, posts=posts)

    def batch(self, copies: list[Copy]) -> Batch:
        return batch_of([copy.text for copy in copies], tokens=self.tokens)


def find_repeats(drawn: Sample, sketch: Sketch, known: Repeats, earlier_length: float | None = None) -> Finding:
    """Add to what is `known`, which also says whether the texts are tokenised.

    In an update, `earlier_length` is the mean number of known words of the model's documents. As there are those to
    learn from, copies are then set aside even if the new documents have little else.
    """
    if not drawn:
        return Finding(known, {}, [], sketch.tokens)
    is_update = earlier_length is not None
    sample = WeightedSample.of(drawn, sketch, may_recur=not is_update or len(drawn) >= FEWEST_ORIGINALS)
    repeats, unmarked = _find_markers(sample, known)
    words = words_of(unmarked, tokenized=known.tokenized)
    earlier = None if earlier_length is None else Earlier(earlier_length, known.keys_of_additions())
    found = find_passages(words, sample.weights, sketch.rate, earlier)
    repeats = repeats.with_passages(found.hashes, found.passages)
    openings = {passage: found.openings[key] for key, passage in repeats.hashes.tolist() if key in found.openings}
    posts = []
    if len(repeats.hashes):
        result = cut(sample.texts, replace(repeats, copies=True))
        has_other_documents = is_update or known.copies or np.sum(result.copies == ORIGINAL) >= FEWEST_ORIGINALS
        if has_other_documents:
            repeats = replace(repeats, copies=True)
            posts = find_posts(sample, result, words)
    return Finding(repeats, openings, posts, sketch.tokens)


def _find_markers(sample: WeightedSample, known: Repeats) -> tuple[Repeats, list[str]]:
    """Decide whether quoted replies and handles are to go. Also returns the texts without those that are."""
    enough = max(_FEWEST_MARKED, _LEAST_MARKED_SHARE * sample.weights.sum())
    repeats = known
    texts = sample.texts
    if not known.tokenized:
        unquoted = list(map(without_quotes, texts))
        pairs = zip(unquoted, texts, strict=True)
        replies = [(own, whole) for own, whole in pairs if own != whole and not is_form(whole)]
        if known.quotes or (len(replies) >= enough and not replies_keep_to_the_subject(replies)):
            repeats = replace(repeats, quotes=True)
            texts = unquoted
    bare = list(map(without_handles, texts))
    has_handle = np.fromiter(map(str.__ne__, texts, bare), bool)
    if known.handles or sample.weights @ has_handle >= enough:
        repeats = replace(repeats, handles=True)
        texts = bare
    return repeats, texts
