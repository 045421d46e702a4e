"""Which topics are really two."""

from dataclasses import dataclass, replace

import numpy as np

from puretopics.coins.prony import hankel_test
from puretopics.mixture.em import EM
from puretopics.mixture.similarity import similarities
from puretopics.mixture.split import find_splits, upper_sides
from puretopics.model.fitted import Fitted
from puretopics.model.top_words import rank_words
from puretopics.shards.shard import Corpus
from puretopics.shards.strata import stratify
from puretopics.snapshots.moments import Snapshots

#: In real or mixed text every topic has subtopics. It counts as two only if the smaller part has this share.
_SMALLER = 0.2
#: What stands for the cosine of the two closest topics, if there is only one.
_USUAL_COSINE = 0.6


@dataclass(frozen=True)
class Split:
    topic: int
    #: Of the Hankel test, corrected for the number of topics.
    p_value: float
    #: For each of the two parts, its share of the topic and the words that set it apart from the other.
    shares: tuple[float, float]
    words: tuple[tuple[str, ...], tuple[str, ...]]


def find_halves(model: Fitted, corpus: Corpus, level: float, *, strict: bool) -> tuple[tuple[Split, ...], float]:
    """The topics that are two, and the smallest corrected p-value of any topic.

    `strict` is for a corpus that follows the model, where any second coin is a second topic. The topics that
    the owner has merged or made are meant to be as they are, and are never listed.
    """
    known = model.sums.sufficient()
    likelihood = model.likelihood
    weighting = likelihood.weighting
    prior = model.make_prior(known.counts.sum(0), len(model))
    corpus = stratify(corpus, model.n_strata)
    estimate = EM(corpus, likelihood, prior).run(model.mixture.with_stats(known), max_passes=1)
    whole = estimate.stats
    members = estimate.members
    tests = find_splits(corpus, members, weighting, model.seed, held_out=True)
    upper = upper_sides(corpus, members, weighting, tests)
    lower = whole - upper
    snapshots = Snapshots(corpus, 4, weighting, replace(members, half=1))
    moments, covariances = snapshots.moments_with_covariance(tests.directions)
    p_values = np.minimum(tests.p_values * len(model), 1)
    owners = model.deciding.find_owners()
    cosines = similarities(known.counts, prior.frequency)[0]
    closest = np.max(cosines - np.eye(len(model))) if len(model) > 1 else _USUAL_COSINE
    found = []
    for topic in (row for row in model.listed_rows if p_values[row] < level and model.numbers[row] not in owners):
        sides = np.stack([upper.counts[topic], lower.counts[topic]])
        share = float(upper.documents[topic] / whole.documents[topic])
        # The parts must differ as much as the two closest topics do; or nearly, if there is no third coin.
        just_two = hankel_test(moments[topic], covariances[topic], 2)[1] > 0.01
        apart = 1 - similarities(sides, prior.frequency)[0][0, 1] > (0.75 if just_two else 1) * (1 - closest)
        balanced = _SMALLER < share < 1 - _SMALLER
        both_have_words = sides.any(1).all()
        if both_have_words and (strict or (apart and balanced)):
            ranked = rank_words(sides / sides.sum(1, keepdims=True), sides.sum(0) / sides.sum(), 5)
            first, second = (tuple(model.words[column] for column in row) for row in ranked)
            found.append(Split(model.numbers[topic], float(p_values[topic]), (share, 1 - share), (first, second)))
    return tuple(found), float(p_values.min())
