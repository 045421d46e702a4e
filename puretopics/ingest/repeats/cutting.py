"""Take known repeated matter out of documents. What happens to one never depends on the others."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.markers import visible, without_handles, without_quotes
from puretopics.ingest.repeats.notice import Discounted
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.repeats.shingles import Shingles, Words, look_up, spanned

#: Stands between the tokens of a list while they are treated as a text.
SEPARATOR = "\x1f"
#: In `Cut.copies`, a document that is no copy.
ORIGINAL = -1
#: The most words that a copy may add, such as "must read", unless it is long.
MOST_ADDED = 6
#: The most words that are taken as filled into a template, and as changed in a copy.
LONGEST_BLANK, LONGEST_CHANGE = 4, 16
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
    return replace(batch, tokens=[tokens if old == new else _tokens(new) for tokens, old, new in changes]), result


def texts_of(batch: Batch) -> list[str]:
    if batch.tokens is None:
        return batch.texts or []
    try:
        return list(map(SEPARATOR.join, batch.tokens))
    except TypeError:  # Counting the tokens will refuse them, and say why.
        return [""] * len(batch)


def batch_of(texts: list[str], *, tokens: bool) -> Batch:
    """Undo `texts_of`."""
    ids = [""] * len(texts)
    return Batch(ids, tokens=list(map(_tokens, texts))) if tokens else Batch(ids, texts=texts)


def rows_of(batch: Batch, chosen: np.ndarray) -> Batch:
    """Some documents of a batch of texts or of tokens, without their other columns."""
    ids = list(compress(batch.ids, chosen))
    vectors = None if batch.vectors is None else batch.vectors[chosen]
    if batch.tokens is None:
        return Batch(ids, texts=list(compress(batch.texts or [], chosen)), vectors=vectors)
    return Batch(ids, tokens=list(compress(batch.tokens, chosen)), vectors=vectors)


def _tokens(text: str) -> list[str]:
    return [token.strip() for token in text.split(SEPARATOR) if token.strip()]


def cut(texts: Sequence[str], repeats: Repeats) -> Cut:
    own = list(map(without_quotes, texts) if repeats.quotes else texts)
    rest = list(map(without_handles, own)) if repeats.handles else own
    handles, quotes = (sum(map(str.__ne__, *pair)) for pair in ((own, rest), (texts, own)))
    if not len(repeats.hashes):
        return Cut(rest, np.full(len(texts), ORIGINAL), np.zeros(len(texts)), Discounted(0, handles, quotes))
    words = words_of(rest, tokenized=repeats.tokenized)
    hits, passages, held = _find(words, repeats)
    among = held | (repeats.passages["whole"][passages] > 0)  # One shingle may be all that is left of a short post.
    hits, passages, held = hits[among], passages[among], held[among]
    kept, copies = _spare(words, hits, passages, held, repeats)
    fidelity = 2 * np.bincount(words.owners[hits.places[kept]], minlength=len(texts)) - words.lengths
    hits, passages = hits[held & ~kept], passages[held & ~kept]
    gone = hits.cover(len(words))
    blanks = enclosed(
        words, hits, passages, np.where(repeats.passages["whole"][passages], LONGEST_CHANGE, LONGEST_BLANK)
    )
    blanks &= ~gone
    # What is filled into a template is all that some documents say.
    gone |= blanks & (words.count(~gone & ~blanks) >= 2 * words.count(blanks))[words.owners]
    shortened = _without(words, gone)
    holdings = np.unique(passages * len(texts) + words.owners[hits.places])
    removed, copied = Counter((holdings // max(len(texts), 1)).tolist()), Counter(copies[copies != ORIGINAL].tolist())
    rest = [shortened.get(number, text) for number, text in enumerate(rest)]
    return Cut(rest, copies, fidelity, Discounted(len(shortened), handles, quotes, removed, copied))


def words_of(texts: Sequence[str], *, tokenized: bool) -> Words:
    return Words(texts if tokenized else list(map(visible, texts)), tokenized=tokenized)


def enclosed(words: Words, hits: Shingles, passages: np.ndarray, longest: np.ndarray | int) -> np.ndarray:
    """(words,): those in a gap between two shingles of one passage. `longest` is the limit after each shingle."""
    order = np.lexsort((hits.places, passages))
    left, right = order[:-1], order[1:]
    starts, ends = hits.places[left] + hits.sizes[left], hits.places[right]
    gaps = (passages[left] == passages[right]) & (words.owners[hits.places[left]] == words.owners[ends])
    gaps &= (starts < ends) & (ends - starts <= np.broadcast_to(longest, len(hits))[left])
    return spanned(starts[gaps], ends[gaps], len(words))


def _find(words: Words, repeats: Repeats) -> tuple[Shingles, np.ndarray, np.ndarray]:
    """The known shingles in the documents, the passage of each, and whether its document holds enough of that."""
    known, found = np.ascontiguousarray(repeats.hashes["key"]), []
    for shingles in (words.shingles(), words.sentences()):
        which, where = look_up(known, shingles.keys)
        found.append((shingles.keys[which], shingles.places[which], shingles.sizes[which], where))
    keys, places, sizes, where = map(np.concatenate, zip(*found, strict=True))
    passages = repeats.hashes["passage"][where].astype(np.int64)
    _, holding, held = np.unique(
        passages * len(words.lengths) + words.owners[places], return_inverse=True, return_counts=True
    )
    enough = held[holding] >= np.minimum(np.bincount(repeats.hashes["passage"]) / 2, _ENOUGH_SHINGLES)[passages]
    return Shingles(keys, places, sizes), passages, enough


def _spare(
    words: Words, hits: Shingles, passages: np.ndarray, held: np.ndarray, repeats: Repeats
) -> tuple[np.ndarray, np.ndarray]:
    """Which shingles stay because their document has little else, and what each document is a copy of."""
    owners, documents = words.owners[hits.places], len(words.lengths)
    whole, spread = repeats.passages["whole"][passages] > 0, repeats.passages["documents"][passages].astype(np.int64)
    copied = hits[whole].cover(len(words)) | enclosed(words, hits[whole], np.zeros(whole.sum()), LONGEST_CHANGE)
    own, size = words.count(~copied & ~hits.cover(len(words))), words.count(copied)
    # A change near either end hides the words beyond it. A long document may also have grown.
    full = np.zeros(documents, np.int64)
    np.maximum.at(full, owners[whole], repeats.passages["words"][passages[whole]])
    allowed = np.clip(full - size, 0, LONGEST_CHANGE) + np.minimum(size // 2, np.maximum(MOST_ADDED, size // 8))
    is_copy = (size > 0) & (own <= np.minimum(allowed, 2 * size)) & (4 * size >= np.minimum(full, 4 * LONGEST_CHANGE))
    # Of nothing but additions, the rarest say the most.
    bare, rarest = words.count(~hits[held].cover(len(words))) == 0, np.full(documents, 2**32, np.int64)
    np.minimum.at(rarest, owners[held], spread[held])
    kept = np.where(is_copy[owners], whole, held & bare[owners] & (spread <= 2 * rarest[owners]))
    copies = np.full(documents, ORIGINAL)
    # A copy is of the passage that it has most of.
    pairs, times = np.unique(passages[kept] * documents + owners[kept], return_counts=True)
    main, holder = np.divmod(pairs[np.argsort(-times, kind="stable")], max(documents, 1))
    holder, first = np.unique(holder, return_index=True)
    copies[holder] = main[first]
    # Several additions in a combination of its own are no copy.
    copies[owners[kept & ~is_copy[owners] & (passages != copies[owners])]] = ORIGINAL
    return kept, copies if repeats.copies else np.full(documents, ORIGINAL)


def _without(words: Words, gone: np.ndarray) -> dict[int, str]:
    """The documents that lose words, by number. A cut takes the numbers and punctuation within it along."""
    going = np.flatnonzero(gone)
    owners = words.owners[going]
    first = (np.diff(going, prepend=-2) > 1) | (np.diff(owners, prepend=-1) > 0)
    cuts = words.starts[going[first]], words.ends[going[np.roll(first, -1)]], owners[first]
    bounds, pieces, at = words.bounds.tolist(), dict[int, list[bytes]](), dict[int, int]()
    for start, end, owner in zip(*(column.tolist() for column in cuts), strict=True):
        pieces.setdefault(owner, []).append(words.data[at.get(owner, bounds[owner]) : start])
        at[owner] = end
    return {
        owner: b" ".join([*kept, words.data[at[owner] : bounds[owner + 1] - 1]]).decode(errors="surrogatepass")
        for owner, kept in pieces.items()
    }
