"""Learn a lesson from a few coded units among many uncoded ones.

A logistic regression on the coded units' words and vectors starts from what their earlier topics say. The more are
coded, the more it also trusts the uncoded ones: it shares them out, and adds the scores of the topics that they make.
So one correction moves only documents much like it, and two hundred redraw the topics.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.mixture.adding import Adder
from puretopics.mixture.responsibilities import Responsibilities
from puretopics.mixture.score import WordView, posterior
from puretopics.mixture.vectors import VectorView, centred
from puretopics.model.decision import Lesson
from puretopics.model.fitted import Fitted
from puretopics.shards.shard import Shard

_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class Examples:
    """Every array has a row a unit: the coded ones, and a sample of the others."""

    counts: csr_matrix
    vectors: np.ndarray | None
    #: (units, earlier topics): their chances before the lesson.
    chances: np.ndarray
    #: (units, topics): those that the person allows each, which may be several. None for an uncoded one.
    allowed: np.ndarray
    strata: np.ndarray | None = None

    @property
    def is_coded(self) -> np.ndarray:
        return self.allowed.sum(1) > 0

    @property
    def homes(self) -> np.ndarray:
        """(units,): the column of each one's earlier topic."""
        return self.chances.argmax(1)


class _Linear(NamedTuple):
    """The last terms of a `Lesson`."""

    bias: np.ndarray
    evidence: np.ndarray
    vectors: np.ndarray

    def plus(self, other: "_Linear", factor: float) -> "_Linear":
        return _Linear(*(own + np.float32(factor) * term for own, term in zip(self, other, strict=True)))

    def times(self, factor: float) -> "_Linear":
        return _Linear(*(np.float32(factor) * term for term in self))


@dataclass(frozen=True, eq=False)
class _Features:
    #: (units, words): the counts as a score weighs them; and (units, width), of width 0 without vectors.
    words: csr_matrix
    vectors: np.ndarray

    def take(self, rows: np.ndarray) -> "_Features":
        return _Features(self.words[rows], self.vectors[rows])

    def score(self, linear: _Linear) -> np.ndarray:
        return self.words @ linear.evidence + self.vectors @ linear.vectors.T + linear.bias


@dataclass(frozen=True)
class Learner:
    #: The prior variances of what a unit's words, its vector and the bias add to a score.
    word_variance: float = 70
    vector_variance: float = 90
    bias_variance: float = 0.1
    #: With no trust, the first two are this share of those.
    least_variance: float = 0.05
    #: With so many coded units, the uncoded ones are half trusted. With less trust than `least_trust`, not at all.
    half_trusted: float = 50
    least_trust: float = 0.1
    #: With full trust: what the earlier topics and the redrawn ones count, and how often those are redrawn.
    earlier_say: float = 0.3
    redrawn_say: float = 1
    rounds: int = 8
    #: A category that spans several subjects has a poor mean vector, so that has this share of its weight in a fit.
    mean_vector_say: float = 0.3
    #: With no trust, so many units of each topic are taken to be right.
    taken_as_right: float = 60
    #: Whoever moves units and confirms none has passed over so many right ones for each.
    passed_over: float = 4
    #: The uncoded units that stand for those.
    stand_ins: int = 600
    #: The regression takes about so many coded units of one topic, to stand for all.
    most_coded: int = 400
    #: What is spread over all topics in each row of the translation, in units.
    spread: float = 0.3
    #: Of the regression's first fit, and of each that starts from the last.
    steps: int = 40
    later_steps: int = 14
    #: A lesson may always be as sure as this: the log-odds of a typical unit's topic against its runner-up.
    least_margin: float = 3

    def learn(
        self, model: Fitted, examples: Examples, numbers: tuple[int, ...], replaced: np.ndarray, n_fresh: int
    ) -> Lesson:
        """`replaced` is a mask of the earlier topics. `n_fresh` coded units have taught no lesson before."""
        shard = Shard.of(examples.counts, vectors=examples.vectors, strata=examples.strata)
        features = _find_features(model, shard)
        moved, only_moves = _count_moves(examples, replaced)
        # Rows that were picked for being wrong say less of the others than a sample does.
        worth = n_fresh * (1 - only_moves / 2)
        trust = worth**2 / (worth**2 + self.half_trusted**2)
        confirmed = ~replaced * (self.taken_as_right * (1 - trust) ** 3 + self.passed_over * only_moves * moved)
        translation = self._translate(examples, confirmed + ~replaced, trust)
        say = 1 - trust * (1 - self.earlier_say)
        start = np.log(examples.chances @ translation)
        regression = _Regression(self._temper(trust), model, features, examples, confirmed)
        linear = regression.fit(start, self.steps)
        if trust < self.least_trust:
            return _make_lesson(numbers, translation, 1.0, linear)
        scores = start + features.score(linear)
        for _ in range(self.rounds):
            redrawn, left_out = self._redraw(model, shard, examples, scores)
            offset = say * start + trust * self.redrawn_say * left_out
            linear = regression.fit(offset, self.later_steps)
            scores = offset + features.score(linear)
        linear = linear.plus(redrawn, trust * self.redrawn_say)
        # The redrawn topics' scores are not softened. A lesson is to be no surer than the model was.
        margin = _measure_margin(say * start + features.score(linear))
        scale = min(max(_measure_margin(np.log(examples.chances + _TINY)), self.least_margin) / margin, 1)
        return _make_lesson(numbers, translation, scale * say, linear.times(scale))

    def _temper(self, trust: float) -> "Learner":
        share = self.least_variance + (1 - self.least_variance) * trust
        return replace(self, word_variance=share * self.word_variance, vector_variance=share * self.vector_variance)

    def _translate(self, examples: Examples, confirmed: np.ndarray, trust: float) -> np.ndarray:
        coded = examples.is_coded
        allowed = examples.allowed[coded]
        chances = examples.chances[coded]
        prior = confirmed[:, None] * np.eye(len(confirmed), allowed.shape[1])
        in_use = allowed.any(0) | prior.any(0)
        prior += self.spread * max(trust, 1e-4) * (in_use + 1e-6) / in_use.sum()
        translation = _normalise(prior + 1)
        for _ in range(3):  # EM, for the units that are allowed several topics.
            translation = _normalise(prior + chances.T @ _normalise(allowed * (chances @ translation)))
        return translation

    def _redraw(
        self, model: Fitted, shard: Shard, examples: Examples, scores: np.ndarray
    ) -> tuple[_Linear, np.ndarray]:
        """The topics that the units make when shared out by these scores, and each unit's scores without itself."""
        likelihood = model.likelihood
        scores = np.where(examples.allowed | ~examples.is_coded[:, None], scores, -1e9)
        own = Responsibilities.from_scores(scores, np.ones(len(scores), bool), 1 / 16)[0]
        shares = own.matrix(scores.shape[1])
        stats = Adder.of(likelihood, None, model.habits).add(shard, shares)
        sizes = stats.documents
        used = sizes > 0
        prior = model.make_prior(stats.counts.sum(0) + 1e-9, int(used.sum()))
        source = likelihood.log_probabilities(stats.take(np.flatnonzero(used)), prior)
        # A lesson has no terms for the strata. It has those of the earlier topics, through their chances.
        words = WordView.for_fitting(likelihood, replace(source, strata=None))
        own = own._replace(topics=(np.cumsum(used) - 1)[own.topics].astype(np.int32))
        # A topic that is left with nothing gets the worst of each word's evidence.
        evidence = np.tile(words.evidence.min(1, keepdims=True), len(sizes))
        evidence[:, used] = words.evidence
        bias = np.log(sizes / sizes.sum() + 1e-9)
        left_out = words.score(shard, own)
        directions = np.zeros((len(sizes), 0 if examples.vectors is None else examples.vectors.shape[1]))
        if model.vectors is not None and examples.vectors is not None:
            sums = (shares.T @ centred(shard, model.vectors))[used]
            weight = self.mean_vector_say * model.vectors.weight
            left_out += weight * VectorView(model.vectors, sums, np.float32).cosines(shard, own)
            directions[used] = weight * sums / (np.linalg.norm(sums, axis=1, keepdims=True) + 1e-3)
        scores = np.tile(left_out.min(1, keepdims=True), len(sizes))
        scores[:, used] = left_out
        return _Linear(bias, evidence, directions), scores + bias


class _Regression:
    """Ridge logistic regression on the coded units, and on a few uncoded ones that stand for the unspoken ones.

    It is solved for a coefficient a unit, by gradient steps with momentum. Each fit starts from the last.
    """

    def __init__(
        self, learner: Learner, model: Fitted, features: _Features, examples: Examples, confirmed: np.ndarray
    ) -> None:
        homes = examples.homes
        others = np.flatnonzero(confirmed[homes] > 0)
        # Thinned first, so that one more coded unit does not change which are taken.
        others = others[:: max(len(others) // learner.stand_ins, 1)]
        others = others[~examples.is_coded[others]]
        coded, stand_for = _thin_coded(examples, learner.most_coded)
        self._rows = np.r_[coded, others]
        each = np.minimum(confirmed / np.maximum(np.bincount(homes[others], minlength=len(confirmed)), 1), 1)
        self._weights = np.r_[stand_for, each[homes[others]]].astype(np.float32)[:, None]
        self._allowed = examples.allowed[coded]
        n_born = examples.allowed.shape[1] - len(confirmed)
        self._targets = np.pad(examples.chances[others], [(0, 0), (0, n_born)]).astype(np.float32)
        self._features = features.take(self._rows)
        rarity = np.log1p(model.document_frequency.max() / np.maximum(model.document_frequency, 1)) ** 2
        mean_square = (features.words.power(2) @ rarity).mean()
        self._word_variances = (learner.word_variance * rarity / max(mean_square, _TINY)).astype(np.float32)
        self._learner = learner
        self._columns = np.unique(self._features.words.indices)
        self._words = self._features.words[:, self._columns]
        self._scaled = self._words.multiply(self._word_variances[self._columns]).T.tocsr()
        self._coefficients = np.zeros((len(self._rows), examples.allowed.shape[1]), np.float32)
        self._step = 1 / (1 + self._measure_curvature() / 2)

    def fit(self, offset: np.ndarray, steps: int) -> _Linear:
        """`offset` is what the other terms give every unit."""
        offset = offset[self._rows].astype(np.float32)
        momentum = (1 - self._step**0.5) / (1 + self._step**0.5)
        present = ahead = self._coefficients
        for _ in range(steps):
            chances = posterior(offset + self._multiply(ahead))[0]
            targets = np.vstack([_normalise(self._allowed * (chances[: len(self._allowed)] + _TINY)), self._targets])
            following = ahead + self._step * (self._weights * (targets - chances) - ahead)
            ahead = following + momentum * (following - present)
            present = following
        self._coefficients = present
        evidence = np.zeros((len(self._word_variances), present.shape[1]), np.float32)
        evidence[self._columns] = self._scaled @ present
        vectors = self._learner.vector_variance * present.T @ self._features.vectors
        return _Linear(self._learner.bias_variance * present.sum(0), evidence, vectors)

    def _multiply(self, coefficients: np.ndarray) -> np.ndarray:
        """By the prior covariance of the units' scores."""
        vectors = self._features.vectors
        by_vectors = self._learner.vector_variance * (vectors @ (vectors.T @ coefficients))
        by_words = self._words @ (self._scaled @ coefficients)
        return by_words + by_vectors + self._learner.bias_variance * coefficients.sum(0)

    def _measure_curvature(self) -> float:
        """The largest eigenvalue of the weighted covariance, by the power method."""
        direction = np.ones_like(self._weights)
        for _ in range(8):
            direction = self._weights * self._multiply(direction / np.linalg.norm(direction))
        return float(np.linalg.norm(direction))


def _thin_coded(examples: Examples, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Some of the coded units, and how many each stands for."""
    coded = np.flatnonzero(examples.is_coded)
    topics = examples.allowed[coded].argmax(1)
    stand_for = np.maximum(np.bincount(topics)[topics] / most, 1)
    is_kept = np.random.default_rng(0).random(len(coded)) * stand_for < 1
    return coded[is_kept], stand_for[is_kept]


def _count_moves(examples: Examples, replaced: np.ndarray) -> tuple[np.ndarray, float]:
    """The units moved out of each earlier topic; and how far moving is all that the person did, from 0 to 1."""
    homes = examples.homes
    is_kept = examples.allowed[np.arange(len(homes)), homes]
    moved = np.bincount(homes[examples.is_coded & ~is_kept], minlength=len(replaced))
    ordinary = moved[~replaced].sum()
    return moved, max(ordinary - 2 * is_kept.sum(), 0) / max(moved.sum(), 1)


def _find_features(model: Fitted, shard: Shard) -> _Features:
    weighting = model.likelihood.weighting
    entries = weighting.entries(shard)
    factors = np.repeat(model.likelihood.temper(weighting.lengths(shard)), entries.sizes).astype(np.float32)
    words = shard.widened(entries.with_values(entries.values * factors).matrix)
    if model.vectors is None or shard.vectors is None:
        return _Features(words, np.zeros((shard.documents, 0), np.float32))
    return _Features(words, centred(shard, model.vectors))


def _measure_margin(scores: np.ndarray) -> float:
    """The median lead of a unit's best topic."""
    ranked = np.sort(scores, axis=1)[:, -2:]
    return max(float(np.median(ranked[:, -1] - ranked[:, 0])), _TINY)


def _make_lesson(numbers: tuple[int, ...], translation: np.ndarray, say: float, linear: _Linear) -> Lesson:
    vectors = linear.vectors.astype(float) if linear.vectors.size else None
    return Lesson(numbers, translation, say, linear.bias.astype(float), linear.evidence.astype(np.float32), vectors)


def _normalise(table: np.ndarray) -> np.ndarray:
    return table / table.sum(1, keepdims=True)
