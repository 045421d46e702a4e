"""Find the passages that recur in a sample: chains of common shingles, each of which nearly implies the next.

Common words also meet by chance, but then go on in many ways, and so make no chain. Only in a very
small vocabulary do they, and `are_chance` tells those chains.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from puretopics.ingest.repeats.shingles import WIDTH, Shingles, Words, look_up

#: A chain may step over this many words: a blank in a template, and the shingles that it spoils.
_REACH = 12
#: Two shingles are linked if the rarer is in this share of as many documents as the other,
_ALIKE = 0.6
#: and follows it or precedes it in this share of the other's.
_FIRM = 0.4
#: A shingle is no chance if it is this many times as common as its words make likely,
_BEYOND_CHANCE = 100
#: or has this share of all the occurrences of one of them.
_OWN_WORD = 0.6


@dataclass(frozen=True)
class Chains:
    """Where the common shingles and sentences occur, and the chain that each occurrence is part of."""

    hits: Shingles
    chains: np.ndarray
    #: (hits,): whether it is a document's first of that key, and whether the text mostly goes on in one way.
    first: np.ndarray
    continued: np.ndarray
    #: (chains,): the weight of the documents that hold each, and whether it is a short sentence on its own.
    documents: np.ndarray
    is_sentence: np.ndarray


class _Common(NamedTuple):
    """The occurrences of the keys that many documents hold."""

    hits: Shingles
    #: (hits,): the number of each one's key, and whether it is its document's first of that key.
    kinds: np.ndarray
    first: np.ndarray
    #: (keys,): the weight of the documents that hold each.
    counts: np.ndarray


def find_chains(words: Words, weights: np.ndarray, fewest: float) -> Chains:
    """`weights` says how many documents each stands for. A common shingle is in `fewest` of them or more."""
    runs = _find_common(words, words.shingles(), weights, fewest)
    chains, continued = _link(runs, words, weights)
    documents = np.zeros(chains.max(initial=-1) + 1)
    np.maximum.at(documents, chains, runs.counts)
    sentences = _find_common(words, words.sentences(), weights, fewest)
    return Chains(
        hits=runs.hits + sentences.hits,
        chains=np.r_[chains[runs.kinds], sentences.kinds + len(documents)],
        first=np.r_[runs.first, sentences.first],
        continued=np.r_[continued[runs.kinds], np.zeros(len(sentences.hits), bool)],
        documents=np.r_[documents, sentences.counts],
        is_sentence=np.arange(len(documents) + len(sentences.counts)) >= len(documents),
    )


def are_chance(words: Words, found: Chains, weights: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """(chains,): whether an `asked` one, which is no sentence, has only runs that a small vocabulary often forms."""
    if not asked.any():
        return asked
    among = np.flatnonzero(asked[found.chains])
    among = among[np.unique(found.hits.keys[among], return_index=True)[1]]
    runs = words.hashes[found.hits.places[among, None] + np.arange(WIDTH)]
    known = np.unique(runs)
    which, kinds = look_up(known, words.hashes)
    occurrences = np.bincount(kinds, weights[words.parents[which]])[np.searchsorted(known, runs)]
    total = weights @ words.lengths
    seen = found.documents[found.chains[among]]
    beyond_chance = seen > _BEYOND_CHANCE * total * (occurrences / total).prod(1)
    has_own_word = seen > _OWN_WORD * occurrences.min(1)
    return asked & (np.bincount(found.chains[among], beyond_chance | has_own_word, len(asked)) == 0)


def _find_common(words: Words, shingles: Shingles, weights: np.ndarray, fewest: float) -> _Common:
    # Sorting the bare keys is quick, and rules out most. A document of weight 2 must count twice there.
    times = np.minimum(np.ceil(weights), np.ceil(fewest)).astype(np.intp)
    keys = np.sort(np.repeat(shingles.keys, times[words.parents[shingles.places]]))
    lag = int(np.ceil(fewest)) - 1
    known = np.unique(keys[lag:][keys[lag:] == keys[: max(len(keys) - lag, 0)]])
    which, kinds = look_up(known, shingles.keys)
    parents = words.parents[shingles.places[which]]
    first = np.zeros(len(which), bool)
    first[np.unique(parents.astype(np.int64) * len(known) + kinds, return_index=True)[1]] = True
    counts = np.bincount(kinds[first], weights[parents[first]], len(known))
    common = counts >= fewest
    chosen = common[kinds]
    return _Common(shingles[which[chosen]], (np.cumsum(common) - 1)[kinds[chosen]], first[chosen], counts[common])


def _link(common: _Common, words: Words, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each key's chain, and whether another follows it at once in most documents."""
    hits = common.hits[common.first]
    kinds = common.kinds[common.first]
    counts = common.counts
    parents = words.parents[hits.places]
    count = counts[kinds]
    following = np.full(len(hits), -1)
    waiting = np.arange(len(hits))
    for step in range(1, _REACH + 1):
        waiting = waiting[waiting + step < len(hits)]
        near = hits.places[waiting + step] - hits.places[waiting] <= _REACH
        waiting = waiting[near & (parents[waiting + step] == parents[waiting])]
        ratio = count[waiting + step] / count[waiting]
        alike = (ratio > _ALIKE) & (ratio < 1 / _ALIKE)
        following[waiting[alike]] = waiting[alike] + step
        waiting = waiting[~alike]
    left = np.flatnonzero(following >= 0)
    right = following[left]
    weight = weights[parents[left]]
    at_once = hits.places[right] == hits.places[left] + 1
    continued = np.bincount(kinds[left], weight * at_once, len(counts)) > counts / 2
    pairs, pair = np.unique(kinds[left] * len(counts) + kinds[right], return_inverse=True)
    sources, targets = np.divmod(pairs, max(len(counts), 1))
    together = np.bincount(pair, weight, len(pairs))
    firm = np.flatnonzero(together > _FIRM * np.maximum(counts[sources], counts[targets]))
    firm = firm[np.argsort(-together[firm], kind="stable")]
    firm = firm[np.unique(sources[firm], return_index=True)[1]]
    successors = np.arange(len(counts))
    successors[sources[firm]] = targets[firm]
    return np.unique(_components(successors), return_inverse=True)[1], continued


def _components(successors: np.ndarray) -> np.ndarray:
    """For each node, the least node of the cycle that its path ends in; by pointer doubling."""
    least = np.arange(len(successors))
    for _ in range(len(successors).bit_length()):
        least = np.minimum(least, least[successors])
        successors = successors[successors]
    return least[successors]
