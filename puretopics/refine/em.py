"""EM in which each document is scored by the counts of all the others.

Plain EM hardly leaves its start, because a document's own words vote for its present topic. Each shard
therefore remembers what its documents added to the counts, and takes that out again when it scores them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.records import Topics
from puretopics.refine.scoring import Rules, Votes, count_votes, temper
from puretopics.shards.lanes import LANES, add_lanes, kernel, quick_log, summing_kernel
from puretopics.shards.shard import Corpus, Entries, Shard, document_sums

#: A document is shared among at most this many topics.
_SLOTS = 8
#: Shares are multiples of a step, so a settled document changes no count and costs less.
_ROBUST_STEP, _EXACT_STEP = 1 / 8, 1 / 512


@dataclass(frozen=True)
class Tally:
    """What the documents add up to when they are shared out among the topics."""

    #: (words, topics); damped under robust rules.
    counts: np.ndarray
    #: (topics,)
    documents: np.ndarray
    #: The log-likelihood of the pass that gave this tally, under its rules.
    fit: float = -np.inf

    @classmethod
    def expected(cls, topics: Topics, rules: Rules, documents: int) -> "Tally":
        return cls(topics.words * (topics.weights * rules.tokens), topics.weights * documents)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.counts + other.counts, self.documents + other.documents, self.fit)

    def votes(self, rules: Rules) -> Votes:
        return count_votes(self.counts, self.documents, rules)


def refine(
    corpus: Corpus,
    start: Tally,
    rules: Rules,
    passes: int,
    tolerance: float,
    adjust: Callable[[Tally], Tally] | None = None,
    sheltered: float = -1,
) -> Tally:
    """Share the documents out until less than `tolerance` of them move. `adjust` follows each pass.

    In a topic of `sheltered` documents or fewer, a document's own words do count, and so it is not drained.
    """
    tally, counts = start, np.zeros(start.counts.shape[::-1])
    for done in range(passes):
        leave_out = tally.documents > sheltered
        change, documents, fit, moved = corpus.sum(_share_out, tally.votes(rules), done > 0, leave_out)
        change += counts  # Exact: shares are whole multiples of a step, and their products are float32.
        counts = change
        tally = Tally(counts.T, documents, fit)
        if adjust is not None:
            tally = adjust(tally)
        if moved <= tolerance * documents.sum():
            break
    return Tally(np.maximum(tally.counts, 0), tally.documents, tally.fit)


def membership(shard: Shard, topics: int) -> np.ndarray:
    """(documents, topics): how the last pass shared out the documents of a shard."""
    return _table(shard["homes"], shard["shares"], topics)


def rescored(shard: Shard, entries: Entries, votes: Votes) -> np.ndarray:
    """(documents, topics): how a further pass would share out the documents, if these were their words."""
    homes, shares = shard["homes"].copy(), shard["shares"].copy()
    _score(entries, homes, shares, votes, np.ones(len(votes.sizes), bool))
    return _table(homes, shares, len(votes.sizes))


def _table(homes: np.ndarray, shares: np.ndarray, topics: int) -> np.ndarray:
    table = np.zeros((len(homes), topics + 1), np.float32)
    np.put_along_axis(table, np.where(shares > 0, homes, topics), shares, axis=1)
    return table[:, :topics]


def _share_out(shard: Shard, votes: Votes, resumed: bool, leave_out: np.ndarray) -> tuple[Any, ...]:
    if resumed:
        homes, shares = shard["homes"], shard["shares"]
    else:
        homes = np.zeros((shard.documents, _SLOTS), np.int32)
        shares = np.zeros((shard.documents, _SLOTS), np.float32)
    result = _score(shard.entries(votes.robust), homes, shares, votes, leave_out)
    shard["homes"], shard["shares"] = homes, shares
    return result


def _score(
    entries: Entries, homes: np.ndarray, shares: np.ndarray, votes: Votes, leave_out: np.ndarray
) -> tuple[Any, ...]:
    tempers = temper(document_sums(entries.starts, entries.values), votes.robust)
    tables = (votes.smoothed, votes.logs, votes.say, votes.sizes, votes.log_weights)
    step = np.float32(_ROBUST_STEP if votes.robust else _EXACT_STEP)
    return _pass(entries, tempers, homes, shares, tables, step, leave_out)


@kernel
def _pass(
    entries: Entries,
    tempers: np.ndarray,
    homes: np.ndarray,
    shares: np.ndarray,
    tables: tuple[np.ndarray, ...],
    step: np.float32,
    leave_out: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, float, float]:
    """Score every document, and overwrite its homes and shares.

    Returns the change in the (topics, words) counts, each topic's documents, the log-likelihood, and how
    many documents moved.
    """
    starts, columns, words, values = entries
    smoothed, logs, say, sizes, log_weights = tables
    topics, width, slots = len(sizes), logs.shape[1], shares.shape[1]
    change, documents = np.zeros(smoothed.shape), np.zeros(topics)
    log_sizes, priors = np.zeros(width, np.float32), np.full(width, -1e30, np.float32)
    for topic in range(topics):
        log_sizes[topic], priors[topic] = np.log(sizes[topic]), log_weights[topic]
    scores, before = np.zeros(width, np.float32), np.zeros(width, np.float32)
    # A document's own words, their votes, and what the other documents leave of their counts.
    own, votes = np.zeros(len(words), np.uint32), np.zeros(len(words), np.float32)
    others = np.zeros(len(words), np.float32)
    old_homes, new_homes, odds = (
        np.zeros(slots, np.int32),
        np.zeros(slots, np.int32),
        np.zeros(slots, np.float32),
    )
    fit = moved = 0.0
    for document in range(len(tempers)):
        first, size = starts[document], starts[document + 1] - starts[document]
        if size == 0:
            continue
        for topic in range(width):
            scores[topic] = 0
        length, damping = np.float32(0), np.float32(tempers[document])
        for at in range(size):
            word = words[columns[first + at]]
            vote = values[first + at] * say[word]
            own[at], votes[at] = word, vote
            length += vote
            for lane in range(0, width, LANES):
                add_lanes(scores, lane, vote, logs, word * width + lane)
        for topic in range(width):
            scores[topic] = damping * (scores[topic] - length * log_sizes[topic]) + priors[topic]
        held = 0
        while held < slots and shares[document, held] > 0:
            topic, share = homes[document, held], shares[document, held]
            old_homes[held], before[topic] = topic, share
            held += 1
            if leave_out[topic]:
                for at in range(size):
                    others[at] = smoothed[topic, own[at]] - share * values[first + at]
                rest = np.float32(max(sizes[topic] - share * length, 1e-6 * sizes[topic]))
                scores[topic] = damping * (_weighted_logs(others, votes, size) - length * quick_log(rest))
                scores[topic] += priors[topic]
        found, likelihood = _keep_best(scores, step, new_homes, odds)
        fit += likelihood
        for slot in range(slots):
            homes[document, slot], shares[document, slot] = new_homes[slot], odds[slot]
        for slot in range(found + held):
            topic = new_homes[slot] if slot < found else old_homes[slot - found]
            now = odds[slot] if slot < found else np.float32(0)
            was, before[topic] = before[topic], 0
            documents[topic] += now
            if now != was:
                moved += abs(now - was) / 2
                for at in range(size):
                    value = values[first + at]
                    change[topic, own[at]] += np.float64(now * value) - np.float64(was * value)
    return change, documents, fit, moved


@summing_kernel
def _weighted_logs(counts: np.ndarray, votes: np.ndarray, size: int) -> np.float32:
    total = np.float32(0)
    for at in range(size):
        total += votes[at] * quick_log(max(counts[at], np.float32(0.001)))
    return total


@kernel
def _keep_best(scores: np.ndarray, step: np.float32, homes: np.ndarray, shares: np.ndarray) -> tuple[int, float]:
    """Fill the slots with the likeliest topics, best first, their shares rounded to multiples of `step`.

    Returns the number of slots used, and the document's log-likelihood.
    """
    best = scores[0]
    for topic in range(len(scores)):
        best = scores[topic] if scores[topic] > best else best
    floor = best + quick_log(step / np.float32(2))
    for slot in range(len(shares)):
        shares[slot] = 0
    for topic in range(len(scores)):
        if scores[topic] >= floor:
            height = scores[topic] - floor + np.float32(1)
            slot = len(shares) - 1
            if height > shares[slot]:
                while slot and height > shares[slot - 1]:
                    shares[slot], homes[slot] = shares[slot - 1], homes[slot - 1]
                    slot -= 1
                shares[slot], homes[slot] = height, topic
    top, total, found = shares[0], np.float32(0), 0
    while found < len(shares) and shares[found] > 0:
        shares[found] = np.exp(shares[found] - top) if found else 1
        total += shares[found]
        found += 1
    shares[0] = 1
    for slot in range(1, found):
        shares[slot] = np.rint(shares[slot] / (total * step)) * step
        shares[0] -= shares[slot]
    return found, best + quick_log(total)
