"""How the words of a document vote for topics, given each topic's counts."""

from dataclasses import dataclass

import numpy as np

from puretopics.shards.lanes import padded_width, quick_log, summing_kernel
from puretopics.snapshots.census import Census

#: The mean pseudo-count of a word in a topic, and the part of it that follows the corpus's frequencies.
_ROBUST_PRIOR, _EXACT_PRIOR, _BY_FREQUENCY = 0.3, 0.1, 0.3
#: A word's say is its focus on few topics to this power; held by this many documents, it is half believed.
_FOCUS_POWER, _HALF_BELIEVED = 0.7, 3
#: Up to this length a real document's words count in full.
_FULL_LENGTH = 4


@dataclass(frozen=True)
class Rules:
    """The likelihood in use. Exact rules are the model's own; robust rules are tempered for real text."""

    robust: bool
    #: (words,): the pseudo-count of each word in a topic of mean size, its share of all tokens, and how far to
    #: believe that a word belongs to few topics, which any rare word seems to.
    prior: np.ndarray
    frequency: np.ndarray
    belief: np.ndarray
    tokens: float

    @classmethod
    def of(cls, census: Census, topics: int, robust: bool) -> "Rules":
        return cls.from_totals(census.damped if robust else census.occurrences, census.holders, topics, robust)

    @classmethod
    def from_totals(cls, occurrences: np.ndarray, holders: np.ndarray, topics: int, robust: bool) -> "Rules":
        tokens = float(occurrences.sum())
        frequency = occurrences / tokens
        # The prior must not outweigh the topics' own tokens.
        load = min(tokens / topics / len(frequency), 1)
        strength = _ROBUST_PRIOR * load**0.4 if robust else _EXACT_PRIOR
        prior = strength * (1 - _BY_FREQUENCY + _BY_FREQUENCY * frequency * len(frequency))
        return cls(robust, prior.astype(np.float32), frequency, holders / (holders + _HALF_BELIEVED), tokens)


@dataclass(frozen=True)
class Votes:
    """A topic scores the sum over a document's words of value × say × log((count + prior) / size)."""

    robust: bool
    #: (topics, words): count + prior; and (words, padded topics): its log.
    smoothed: np.ndarray
    logs: np.ndarray
    #: (words,)
    say: np.ndarray
    #: (topics,): the sum over words of say × (count + prior); and the log of each topic's weight.
    sizes: np.ndarray
    log_weights: np.ndarray

    def evidence(self) -> np.ndarray:
        """(words, topics): what one unit of a word adds to each topic's score."""
        return self.say[:, None] * (self.logs[:, : len(self.sizes)] - np.log(self.sizes).astype(np.float32))


def count_votes(counts: np.ndarray, documents: np.ndarray, rules: Rules) -> Votes:
    """From (words, topics) counts and each topic's number of documents.

    Under robust rules a word has more say the fewer topics it belongs to.
    """
    topics = len(documents)
    # The same prior for all would dilute the small topics most, and EM would drain them.
    relative = np.clip(documents / documents.mean(), 0.05, 9) if rules.robust else np.ones(topics)
    smoothed, entropy = _smooth(np.ascontiguousarray(counts.T), rules.prior, relative.astype(np.float32))
    logs = np.zeros((len(counts), padded_width(topics)), np.float32)
    logs[:, :topics] = np.log(smoothed).T
    say = np.ones(len(counts), np.float32)
    if rules.robust and topics > 1:
        focus = np.maximum((1 - entropy / np.log(topics)) * rules.belief, 1e-3) ** _FOCUS_POWER
        say = (focus / (focus @ rules.frequency)).astype(np.float32)
    sizes = (smoothed @ say).astype(float)
    log_weights = np.log((documents + 1) / (documents.sum() + topics))
    return Votes(rules.robust, smoothed, logs, say, sizes, log_weights)


def temper(lengths: np.ndarray, robust: bool) -> np.ndarray:
    """The words of a real document are not independent: n of them count as 2√n."""
    return np.sqrt(_FULL_LENGTH / np.maximum(lengths, _FULL_LENGTH)) if robust else np.ones(len(lengths))


@summing_kernel
def _smooth(counts: np.ndarray, prior: np.ndarray, relative: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(topics, words) counts plus the prior, and each word's entropy over topics as if all were one size."""
    topics, words = counts.shape
    smoothed = np.empty((topics, words), np.float32)
    totals, entropy = np.zeros(words, np.float32), np.zeros(words, np.float32)
    for topic in range(topics):
        row, target = counts[topic], smoothed[topic]
        size = 1.0
        for word in range(words):
            size += row[word]
        shrink = np.float32(1 / size)
        for word in range(words):
            count = max(np.float32(row[word]), np.float32(0))
            target[word] = count + relative[topic] * prior[word]
            share = count * shrink + np.float32(1e-20)
            totals[word] += share
            entropy[word] += share * quick_log(share)
    for word in range(words):
        entropy[word] = quick_log(totals[word]) - entropy[word] / totals[word]
    return smoothed, entropy
