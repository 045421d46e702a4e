"""Take known repeated matter out of documents. What happens to one never depends on the others."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from puretopics.ingest.flat_text import split_tokens, texts_of
from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.markers import visible, without_handles, without_quotes
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.shingles import Shingles, Words, look_up, spanned

#: In `Cut.copies`, a document that is no copy.
ORIGINAL = -1
#: The most words that a copy may add, such as "must read", unless it is long.
MOST_ADDED = 6
#: The most words that are taken as filled into a template, and as changed in a copy.
LONGEST_BLANK = 4
LONGEST_CHANGE = 16
#: A document holds a passage if it has this many of its shingles, or half of them.
_ENOUGH_SHINGLES = 5


@dataclass(frozen=True)
class Cut:
    texts: list[str]
    #: (documents,): the passage that each is a copy of, or `ORIGINAL`. A copy keeps that passage.
    copies: np.ndarray
    #: (documents,): the shingles that each shares with what it copies, less its other words.
    fidelity: np.ndarray
    discounted: Discounted


def discount(batch: Batch, repeats: Repeats) -> tuple[Batch, Cut]:
    """A batch of texts or of tokens as a model should count it, and what was done to it."""
    texts = texts_of(batch)
    result = cut(texts, repeats)
    if batch.tokens is None:
        return replace(batch, texts=result.texts), result
    changes = zip(batch.tokens, texts, result.texts, strict=True)
    return replace(batch, tokens=[tokens if old == new else split_tokens(new) for tokens, old, new in changes]), result


def cut(texts: Sequence[str], repeats: Repeats) -> Cut:
    unquoted = list(map(without_quotes, texts) if repeats.quotes else texts)
    unmarked = list(map(without_handles, unquoted)) if repeats.handles else unquoted
    marked = Discounted(handles=_count_changed(unquoted, unmarked), quotes=_count_changed(texts, unquoted))
    if not len(repeats.hashes):
        return Cut(unmarked, np.full(len(texts), ORIGINAL), np.zeros(len(texts)), marked)
    words = words_of(unmarked, tokenized=repeats.tokenized)
    hits, passages, held = _find(words, repeats)
    kept, copies = _spare(words, hits, passages, held, repeats)
    fidelity = 2 * np.bincount(words.parents[hits.places[kept]], minlength=len(texts)) - words.lengths
    hits = hits[held & ~kept]
    passages = passages[held & ~kept]
    shortened = _remove_words(words, _choose_words(words, hits, passages, repeats))
    holdings = np.unique(passages * len(texts) + words.parents[hits.places])
    discounted = replace(
        marked,
        shortened=len(shortened),
        removed=Counter((holdings // max(len(texts), 1)).tolist()),
        copies=Counter(copies[copies != ORIGINAL].tolist()),
    )
    return Cut([shortened.get(number, text) for number, text in enumerate(unmarked)], copies, fidelity, discounted)


def words_of(texts: Sequence[str], *, tokenized: bool) -> Words:
    return Words(texts if tokenized else list(map(visible, texts)), tokenized=tokenized)


def enclosed(words: Words, hits: Shingles, passages: np.ndarray, longest: np.ndarray | int) -> np.ndarray:
    """(words,): those in a gap between two shingles of one passage. `longest` is the limit after each shingle."""
    order = np.lexsort((hits.places, passages))
    left = order[:-1]
    right = order[1:]
    starts = hits.places[left] + hits.sizes[left]
    ends = hits.places[right]
    same_passage = passages[left] == passages[right]
    same_document = words.parents[hits.places[left]] == words.parents[ends]
    short = (starts < ends) & (ends - starts <= np.broadcast_to(longest, len(hits))[left])
    gaps = same_passage & same_document & short
    return spanned(starts[gaps], ends[gaps], len(words))


def _count_changed(before: Sequence[str], after: Sequence[str]) -> int:
    return sum(map(str.__ne__, before, after))


def _find(words: Words, repeats: Repeats) -> tuple[Shingles, np.ndarray, np.ndarray]:
    """The known shingles in the documents, the passage of each, and whether its document holds enough of that."""
    known = np.ascontiguousarray(repeats.hashes["key"])

    def find_known(shingles: Shingles) -> Shingles:
        return shingles[look_up(known, shingles.keys)[0]]

    hits = find_known(words.shingles()) + find_known(words.sentences())
    passages = repeats.hashes["passage"][np.searchsorted(known, hits.keys)].astype(np.int64)
    _, holding, shingles = np.unique(
        passages * len(words.lengths) + words.parents[hits.places], return_inverse=True, return_counts=True
    )
    held = shingles[holding] >= np.minimum(np.bincount(repeats.hashes["passage"]) / 2, _ENOUGH_SHINGLES)[passages]
    among = held | (repeats.passages["whole"][passages] > 0)  # One shingle may be all that is left of a short post.
    return hits[among], passages[among], held[among]


def _spare(
    words: Words, hits: Shingles, passages: np.ndarray, held: np.ndarray, repeats: Repeats
) -> tuple[np.ndarray, np.ndarray]:
    """Which shingles stay because their document has little else, and what each document is a copy of."""
    parents = words.parents[hits.places]
    documents = len(words.lengths)
    whole = repeats.passages["whole"][passages] > 0
    is_copy = _are_copies(words, hits, whole, repeats.passages["words"][passages])
    # In a document of nothing but additions, the rarest say the most.
    only_additions = words.count(~hits[held].cover(len(words))) == 0
    spread = repeats.passages["documents"][passages].astype(np.int64)
    rarest = np.full(documents, 2**32, np.int64)
    np.minimum.at(rarest, parents[held], spread[held])
    says_most = held & only_additions[parents] & (spread <= 2 * rarest[parents])
    kept = np.where(is_copy[parents], whole, says_most)
    copies = np.full(documents, ORIGINAL)
    if not repeats.copies:
        return kept, copies
    # A copy is of the passage that it has most of.
    pairs, times = np.unique(passages[kept] * documents + parents[kept], return_counts=True)
    main, holder = np.divmod(pairs[np.argsort(-times, kind="stable")], max(documents, 1))
    holder, first = np.unique(holder, return_index=True)
    copies[holder] = main[first]
    # Several additions in a combination of its own are no copy.
    copies[parents[kept & ~is_copy[parents] & (passages != copies[parents])]] = ORIGINAL
    return kept, copies


def _are_copies(words: Words, hits: Shingles, whole: np.ndarray, passage_sizes: np.ndarray) -> np.ndarray:
    """(documents,): whether each is little more than the shingles that are of a `whole` document."""
    copied = hits[whole].cover(len(words)) | enclosed(words, hits[whole], np.zeros(whole.sum()), LONGEST_CHANGE)
    size = words.count(copied)
    own = words.count(~copied & ~hits.cover(len(words)))
    full = np.zeros(len(words.lengths), np.int64)
    np.maximum.at(full, words.parents[hits.places[whole]], passage_sizes[whole])
    hidden = np.clip(full - size, 0, LONGEST_CHANGE)  # A change near either end hides the words beyond it.
    grown = np.minimum(size // 2, np.maximum(MOST_ADDED, size // 8))
    adds_little = own <= np.minimum(hidden + grown, 2 * size)
    copies_enough = size >= np.minimum(full / 4, LONGEST_CHANGE)
    return (size > 0) & adds_little & copies_enough


def _choose_words(words: Words, hits: Shingles, passages: np.ndarray, repeats: Repeats) -> np.ndarray:
    """(words,): those that go with these shingles: their own, and what is filled in between them."""
    covered = hits.cover(len(words))
    longest = np.where(repeats.passages["whole"][passages], LONGEST_CHANGE, LONGEST_BLANK)
    blanks = enclosed(words, hits, passages, longest) & ~covered
    # What is filled into a template is all that some documents say.
    says_more = words.count(~covered & ~blanks) >= 2 * words.count(blanks)
    return covered | (blanks & says_more[words.parents])


def _remove_words(words: Words, gone: np.ndarray) -> dict[int, str]:
    """The documents that lose words, by number. A cut takes the numbers and punctuation within it along."""
    going = np.flatnonzero(gone)
    parents = words.parents[going]
    opens = (np.diff(going, prepend=-2) > 1) | (np.diff(parents, prepend=-1) > 0)
    starts = words.starts[going[opens]].tolist()
    ends = words.ends[going[np.roll(opens, -1)]].tolist()
    bounds = words.bounds.tolist()
    pieces: dict[int, list[bytes]] = {}
    resumes: dict[int, int] = {}
    for start, end, parent in zip(starts, ends, parents[opens].tolist(), strict=True):
        pieces.setdefault(parent, []).append(words.data[resumes.get(parent, bounds[parent]) : start])
        resumes[parent] = end
    return {
        parent: b" ".join([*kept, words.data[resumes[parent] : bounds[parent + 1] - 1]]).decode(errors="surrogatepass")
        for parent, kept in pieces.items()
    }
