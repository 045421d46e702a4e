"""Which topics are really two."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.coins.prony import hankel_test
from puretopics.model.fitted import Fitted
from puretopics.model.words import rank_words
from puretopics.refine.em import Tally, refine
from puretopics.refine.scoring import Rules
from puretopics.refine.split import find_splits, second_half, upper_sides
from puretopics.shards.local import LocalCorpus
from puretopics.shards.threads import serial_blas
from puretopics.snapshots.census import take_census
from puretopics.snapshots.moments import Snapshots
from puretopics.snapshots.pairs import Pairs
from puretopics.trust.likeness import similarities

#: In real or mixed text every topic has subtopics. It counts as two only if the smaller part has this share.
_SMALLER = 0.2


@dataclass(frozen=True)
class Split:
    topic: int
    #: Of the Hankel test, corrected for the number of topics.
    p_value: float
    #: For each of the two parts, its share of the topic and the words that set it apart from the other.
    shares: tuple[float, float]
    words: tuple[tuple[str, ...], tuple[str, ...]]


def find_halves(model: Fitted, counts: csr_matrix, level: float, strict: bool) -> tuple[tuple[Split, ...], float]:
    """The topics that are two, and the smallest corrected p-value of any topic.

    `strict` is for a corpus that follows the model, where any second coin is a second topic.
    """
    voting = model.sums.voting_counts.T.astype(float)
    rules = Rules.from_totals(voting.sum(1), model.sums.holders, len(model), model.robust)
    with LocalCorpus.of_counts(counts) as corpus, serial_blas():
        take_census(corpus, 1)
        Pairs.of(corpus, model.robust)
        whole = refine(corpus, Tally(voting, model.sums.documents), rules, 1, 0)
        tests = find_splits(corpus, len(model), model.robust, model.seed)
        upper = upper_sides(corpus, tests, model.robust)
        moments, covariances = Snapshots(corpus, 4, model.robust, second_half).moments_with_covariance(tests.directions)
    p_values = np.minimum(tests.p_values * len(model), 1)
    cosines = similarities(voting.T, rules.frequency)[0]
    closest = np.max(cosines - np.eye(len(model))) if len(model) > 1 else 0.6
    found = []
    for topic in np.flatnonzero(p_values < level):
        sides = np.stack([upper.counts[:, topic], np.maximum(whole.counts - upper.counts, 0)[:, topic]])
        share = float(upper.documents[topic] / whole.documents[topic])
        # The parts must differ as much as the two closest topics do; or nearly, if there is no third coin.
        just_two = hankel_test(moments[topic], covariances[topic], 2)[1] > 0.01
        apart = 1 - similarities(sides, rules.frequency)[0][0, 1] > (0.75 if just_two else 1) * (1 - closest)
        if sides.any(1).all() and (strict or (apart and _SMALLER < share < 1 - _SMALLER)):
            ranked = rank_words(sides / sides.sum(1, keepdims=True), sides.sum(0) / sides.sum(), 5)
            first, second = (tuple(model.words[column] for column in row) for row in ranked)
            found.append(Split(int(topic), float(p_values[topic]), (share, 1 - share), (first, second)))
    return tuple(found), float(p_values.min())
