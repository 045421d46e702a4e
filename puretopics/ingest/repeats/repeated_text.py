"""Decide which recurring passages to discount."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.ingest.repeats.chains import Chains, are_chance, find_chains
from puretopics.ingest.repeats.cutting import LONGEST_BLANK, LONGEST_CHANGE, MOST_ADDED, enclosed
from puretopics.ingest.repeats.record import HASH, PASSAGE
from puretopics.ingest.repeats.relevance import share_a_subject
from puretopics.ingest.repeats.shingles import SHORT, WIDTH, Words, spanned

#: A passage recurs if it is in this many documents and this share of them.
_FEWEST_DOCUMENTS = 3
_LEAST_SHARE = 0.001
#: It matters by itself if it is in this many,
_MANY_IF_LONG = 5
_MANY_IF_SHORT = 15
#: and all its occurrences come to so many words, with more for each document and each word of the corpus.
_FEWEST_WORDS = 50
_WORDS_A_DOCUMENT = 0.1
_WORDS_A_WORD = 0.001
#: Rarer ones, such as many people's signatures, matter if together they are this share of the words, and this many.
_SHARE_TOGETHER = 0.04
_WORDS_TOGETHER = 400
#: Whether a passage goes with a subject can be told from this many different documents.
_FEWEST_CONTEXTS = 5
#: People give the same short answer without copying, but nobody writes the same long passage.
SHORTEST_COPY = 6
LONG = 16
#: With fewer documents that are no copies, the copies are the corpus.
FEWEST_ORIGINALS = 10
_EXCERPT_WORDS = 40


@dataclass(frozen=True)
class Passages:
    #: As in `Repeats`.
    hashes: np.ndarray
    passages: np.ndarray
    #: How a passage begins, under each of its keys.
    openings: dict[int, str]


@dataclass(frozen=True)
class Earlier:
    """A model's own documents, by which copies are told in an update that has too few others."""

    #: Their mean number of known words.
    length: float
    #: The keys of the passages that were added to them, such as footers.
    additions: np.ndarray


class _Holdings:
    """One entry for each chain and each document that holds a fair part of it."""

    def __init__(self, words: Words, found: Chains, weights: np.ndarray) -> None:
        hits = found.hits[found.first]
        chains = found.chains[found.first]
        order = np.lexsort((hits.places, chains))
        places = hits.places[order]
        sizes = hits.sizes[order]
        chains = chains[order]
        parents = words.parents[places]
        opens = (np.diff(chains, prepend=-1) != 0) | (np.diff(parents, prepend=-1) != 0)
        added = np.where(opens, sizes, np.minimum(sizes, np.diff(places, prepend=0)))
        first = np.flatnonzero(opens)
        self._count = len(found.documents)
        covered = np.bincount(np.cumsum(opens) - 1, added)
        #: (chains,): the words of each.
        self.sizes = np.bincount(chains[first], covered * weights[parents[first]], self._count) / found.documents
        kinds = np.unique(hits.keys[order], return_index=True)[1]
        #: (chains,): the same with nothing changed, which few near-copies show.
        self.full_sizes = np.maximum(self.sizes, np.bincount(chains[kinds], minlength=self._count) + WIDTH - 1)
        fair = covered >= self.sizes[chains[first]] / 2
        #: (entries,): the chain, the document, how many of its words the chain covers, and where those start and end.
        self.chains = chains[first][fair]
        self.holders = parents[first][fair]
        self.covered = covered[fair]
        self.starts = places[first][fair]
        self.ends = (places + sizes)[np.roll(opens, -1)][fair]
        self._weights = weights[self.holders]
        #: (chains,): the weight of each one's holders.
        self.documents = np.bincount(self.chains, self._weights, self._count)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """(chains,): the mean over each one's holders."""
        return np.bincount(self.chains, self._weights * values, self._count) / np.maximum(self.documents, 1e-9)


def find_passages(words: Words, weights: np.ndarray, rate: float, earlier: Earlier | None) -> Passages:
    """In a sample of the share `rate` of a corpus, whose documents each stand for `weights` of the sample's."""
    found = find_chains(words, weights, max(_FEWEST_DOCUMENTS, _LEAST_SHARE * weights.sum()))
    held = _Holdings(words, found, weights)
    # Two characters of a script without spaces make about a word.
    unspaced = words.ends[held.starts] == words.starts[np.minimum(held.starts + 1, len(words) - 1)]
    sizes = held.sizes / (1 + held.mean(unspaced))
    lines = held.mean((words.breaks[held.starts] == 2) & (words.breaks[held.ends] == 2)) > 0.5
    candidates = _are_common(words, found, held, weights, sizes, lines)
    candidates &= ~are_chance(words, found, weights, candidates & ~found.is_sentence & (sizes < LONG))
    if not candidates.any():
        return Passages(np.empty(0, HASH), np.empty(0, PASSAGE), {})
    long = candidates & (sizes >= LONG)
    may_be_copied = candidates & (sizes >= SHORTEST_COPY) & ~found.is_sentence
    whole = _stand_alone(words, found, held, may_be_copied, long, earlier)
    chosen = whole | long | _are_asides(words, found, held, candidates, candidates & ~whole & ~long, lines)
    chosen &= ~_are_parts(words, found, held, chosen)
    return _record(words, found, held, chosen, whole, rate)


def _are_common(
    words: Words, found: Chains, held: _Holdings, weights: np.ndarray, sizes: np.ndarray, lines: np.ndarray
) -> np.ndarray:
    """(chains,): whether there is enough of each to matter. `lines` are those that mostly fill their lines."""
    closing = held.mean(held.ends == words.firsts[held.holders + 1]) > 0.8
    harmful_words = _FEWEST_WORDS + weights @ (_WORDS_A_DOCUMENT + _WORDS_A_WORD * words.lengths)
    many = np.where(sizes >= LONG, _MANY_IF_LONG, _MANY_IF_SHORT)
    is_passage = found.is_sentence | closing | (sizes > SHORT)
    common = is_passage & (found.documents >= np.maximum(many, harmful_words / sizes))
    like_signature = (sizes >= LONG) | ((sizes > SHORT) & (lines | closing))
    rare = ~common & like_signature
    if found.documents[rare] @ held.sizes[rare] >= max(_SHARE_TOGETHER * weights @ words.lengths, _WORDS_TOGETHER):
        return common | rare
    return common


def _stand_alone(
    words: Words, found: Chains, held: _Holdings, asked: np.ndarray, long: np.ndarray, earlier: Earlier | None
) -> np.ndarray:
    """(chains,): whether an `asked` one's holders mostly have far less else to say than other documents have."""
    mostly_long = 2 * words.count(found.hits[long[found.chains]].cover(len(words))) > words.lengths
    beside_long = mostly_long[words.parents[found.hits.places]] & ~found.is_sentence[found.chains]
    among = long[found.chains] | beside_long
    hits = found.hits[among]
    changes = enclosed(words, hits, found.chains[among], np.where(found.continued[among], LONGEST_CHANGE, 0))
    own = words.count(~hits.cover(len(words)) & ~changes)
    rest = own[held.holders] - np.where(long[held.chains] | mostly_long[held.holders], 0, held.covered)
    full = held.full_sizes[held.chains]
    changed = rest - np.minimum(full - held.covered, LONGEST_CHANGE)  # Changes near the ends hide some words.
    repeated = np.maximum(words.lengths[held.holders] - rest, full)
    changes_little = changed <= np.minimum(repeated / 3, np.maximum(MOST_ADDED, repeated / 12))
    bare = _are_rarest(words, held, asked) & (rest >= 0) & changes_little
    original = own > 0
    original[held.holders[(held.mean(bare) > 0.5)[held.chains]]] = False
    if original.sum() >= FEWEST_ORIGINALS:
        return held.mean(bare & (changed <= np.median(own[original]) / 3)) > 0.5
    if earlier is None:
        return np.zeros(len(asked), bool)
    # Short answers under a footer are bare too, so nothing but the passage itself counts as repeated.
    adds_little = words.lengths[held.holders] - full <= earlier.length / 2
    known_addition = np.bincount(found.chains, np.isin(found.hits.keys, earlier.additions), len(asked)) > 0
    return (held.mean(bare & adds_little) > 0.5) & ~known_addition


def _are_rarest(words: Words, held: _Holdings, asked: np.ndarray) -> np.ndarray:
    """(entries,): whether it is `asked`, and about as rare as any of those that make up much of its document.

    A copy may have a footer, which is the commoner passage of the two.
    """
    entries = asked[held.chains]
    spread = held.documents[held.chains]
    main = entries & (held.covered >= np.minimum(words.lengths[held.holders] / 4, LONG))
    rarest = np.full(len(words.lengths), np.inf)
    np.minimum.at(rarest, held.holders[main], spread[main])
    return entries & (spread <= 1.3 * rarest[held.holders])


def _are_parts(words: Words, found: Chains, held: _Holdings, chosen: np.ndarray) -> np.ndarray:
    """(chains,): whether it is nearly always within a longer passage that is `chosen`."""
    among = (chosen & ~found.is_sentence)[found.chains]
    longest = np.zeros(len(words))
    for step in range(WIDTH):
        np.maximum.at(longest, found.hits.places[among] + step, held.sizes[found.chains[among]])
    around = np.minimum(longest[held.starts], longest[held.ends - 1])
    return held.mean(around > (held.sizes - found.is_sentence / 2)[held.chains]) > 0.9


def _are_asides(
    words: Words, found: Chains, held: _Holdings, candidates: np.ndarray, asked: np.ndarray, lines: np.ndarray
) -> np.ndarray:
    """(chains,): whether an `asked` one is added to texts that say enough without it, whatever their subject."""
    among = candidates[found.chains]
    hits = found.hits[among]
    own = ~hits.cover(len(words)) & ~enclosed(words, hits, found.chains[among], LONGEST_BLANK)
    rest = words.count(own)[held.holders]
    contexts = np.bincount(held.chains[rest > 0], minlength=len(asked))
    seldom_alone = held.mean(rest == 0) < 0.2
    stands_apart = lines | (held.sizes > SHORT) | (held.mean(rest) >= 2 * held.sizes)
    asked = asked & (contexts >= _FEWEST_CONTEXTS) & seldom_alone & stands_apart
    if not asked.any():
        return asked
    # The words next to a passage are often a part of it that varies.
    near = spanned(np.maximum(hits.places - 2, 0), np.minimum(hits.places + hits.sizes + 2, len(words)), len(words))
    own &= ~near | (words.count(own & ~near) < 8)[words.parents]
    entries = asked[held.chains]
    cells = held.chains[entries], held.holders[entries]
    holders = csr_matrix((np.ones(entries.sum()), cells), (len(asked), len(words.lengths)))
    return asked & ~share_a_subject(words, own, holders)


def _record(
    words: Words, found: Chains, held: _Holdings, chosen: np.ndarray, whole: np.ndarray, rate: float
) -> Passages:
    passages = np.empty(chosen.sum(), PASSAGE)
    passages["documents"] = np.minimum(np.round(held.documents[chosen] / rate), 2**32 - 1)
    passages["words"] = np.round(held.full_sizes[chosen])
    passages["whole"] = whole[chosen]
    among = np.flatnonzero(chosen[found.chains])
    keys, first = np.unique(found.hits.keys[among], return_index=True)
    chains = found.chains[among[first]]
    hashes = np.empty(len(keys), HASH)
    hashes["key"] = keys
    hashes["passage"] = (np.cumsum(chosen) - 1)[chains]
    # A passage is quoted from the document that has it most nearly whole and in one piece.
    untidiness = held.ends - held.starts - 2 * np.minimum(held.covered, np.ceil(held.sizes)[held.chains])
    order = np.lexsort((untidiness, held.chains))
    examples = order[(np.diff(held.chains[order], prepend=-1) != 0) & chosen[held.chains[order]]]
    ends = np.minimum(held.ends, held.starts + _EXCERPT_WORDS)
    texts = {held.chains[at]: words.text(held.starts[at], ends[at]) for at in examples}
    openings = {key: texts[chain] for key, chain in zip(keys.tolist(), chains.tolist(), strict=True) if chain in texts}
    return Passages(hashes, passages, openings)
