"""Score some documents at each step of a model's decision."""

from dataclasses import dataclass, field, replace
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from puretopics.mixture.habits import StratumTerms
from puretopics.mixture.likelihood import Likelihood
from puretopics.mixture.score import WordView, posterior
from puretopics.mixture.scoring import build_scorer
from puretopics.mixture.vectors import centred
from puretopics.model.decision import Lesson, Rivals
from puretopics.model.fitted import Fitted
from puretopics.records import VectorSpace
from puretopics.shards.shard import Shard

#: They follow from the rivals' sums and from habits that never change, so each is worked out once.
_TERMS: WeakKeyDictionary[Rivals, StratumTerms | None] = WeakKeyDictionary()


def measure_softening(shard: Shard, likelihood: Likelihood) -> np.ndarray:
    """(documents, 1): the factor on the scores that gives the probabilities that users are shown."""
    return likelihood.soften(likelihood.weighting.lengths(shard))[:, None]


@dataclass(frozen=True, eq=False)
class ShardJudge:
    """A `Judge` of the shard's documents. Without vectors, it goes by their words alone."""

    shard: Shard
    likelihood: Likelihood
    space: VectorSpace | None
    #: How many of the words the fitted topics know.
    fitted_words: int
    #: Whether the scores are to be those of the probabilities that users are shown.
    softened: bool = False
    habits: np.ndarray | None = None
    _narrowed: dict[int, Shard] = field(default_factory=dict)

    @classmethod
    def of(cls, model: Fitted, shard: Shard, *, softened: bool = False) -> Self:
        space = None if shard.vectors is None else model.vectors
        return cls(shard, model.likelihood, space, len(model.deciding.fitted.evidence), softened, model.habits)

    def score(self, rivals: Rivals) -> np.ndarray:
        words = WordView(self.likelihood, rivals.evidence, strata=self._find_terms(rivals))
        scorer = build_scorer(words, rivals.weights, self.space, rivals.vectors)
        scores = scorer.score(self.narrow(len(rivals.evidence)))
        return scores * self.softening if self.softened else scores

    def teach(self, lesson: Lesson, earlier: np.ndarray) -> np.ndarray:
        remaining = 1 if self.softened else self.softening
        chances = posterior(earlier * remaining)[0]
        logits = lesson.say * np.log(chances @ lesson.translation) + lesson.bias
        logits += WordView(self.likelihood, lesson.evidence).score(self.narrow(len(lesson.evidence)), None)
        if lesson.vectors is not None and self.space is not None:
            logits += centred(self.shard, self.space) @ lesson.vectors.T
        return logits / remaining

    @property
    def softening(self) -> np.ndarray:
        return measure_softening(self.narrow(self.fitted_words), self.likelihood)

    def _find_terms(self, rivals: Rivals) -> StratumTerms | None:
        if self.habits is None or rivals.held is None:
            return None
        if rivals not in _TERMS:
            n_words = len(rivals.evidence)
            counts = np.pad(rivals.held.counts, [(0, 0), (0, n_words - rivals.held.counts.shape[1])])
            held = replace(rivals.held, counts=counts)
            _TERMS[rivals] = self.likelihood.from_sums(held, self.habits[:, :n_words]).strata
        return _TERMS[rivals]

    def narrow(self, n_words: int) -> Shard:
        """The documents as a step sees them that knows only the model's first words."""
        shard = self.shard
        if n_words == shard.n_words:
            return shard
        if n_words not in self._narrowed:
            counts = shard.widened(shard.entries().matrix)
            self._narrowed[n_words] = Shard.of(counts[:, :n_words], vectors=shard.vectors, strata=shard.strata)
        return self._narrowed[n_words]
