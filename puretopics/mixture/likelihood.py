"""The two likelihoods: the model's own, and one tempered for real text. Each owns its constants."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from puretopics.mixture.habits import StratumTerms, find_relief
from puretopics.mixture.smoothing import absolute_discounting, best_dirichlet
from puretopics.mixture.stats import SufficientStats
from puretopics.snapshots.weighting import RawCounts, SublinearCounts, Weighting


@dataclass(frozen=True, eq=False)
class WordPrior:
    """What the corpus as a whole says of each word."""

    #: (words,): its pseudo-count in a topic of mean size, its share of all tokens, and the documents that hold it.
    pseudo_counts: np.ndarray
    frequency: np.ndarray
    document_frequency: np.ndarray
    tokens: float
    #: (strata, words): see `mixture.habits`. None unless the topics run across strata.
    habits: np.ndarray | None = None

    def without_habits(self, stats: SufficientStats) -> SufficientStats:
        """The sums that the same documents would have with the habits of the corpus as a whole."""
        relief = self.find_relief(stats)
        return stats if relief is None else replace(stats, counts=stats.counts * relief, stratum_tokens=None)

    def find_relief(self, stats: SufficientStats) -> np.ndarray | None:
        """(topics, words): the factor that takes the habits out of these counts; None if they hold none."""
        if self.habits is None or stats.stratum_tokens is None:
            return None
        return find_relief(stats.counts + self.pseudo_counts, stats.stratum_tokens, self.habits)


@dataclass(frozen=True, eq=False)
class LogProbabilities:
    """One unit of a word adds its term weight × log(smoothed count × relief / size) to a topic's score."""

    #: (topics, words): count + prior.
    smoothed: np.ndarray
    #: (words,)
    term_weights: np.ndarray
    #: (topics,): the sum over words of term weight × smoothed count × relief.
    sizes: np.ndarray
    #: (topics, words): the factor that takes the strata's habits out of the counts; None if they hold none.
    relief: np.ndarray | None = None
    strata: StratumTerms | None = None

    def evidence(self) -> np.ndarray:
        """(words, topics): what one unit of a word adds to each topic's score."""
        table = np.log(self.smoothed if self.relief is None else self.smoothed * self.relief)
        table -= np.log(self.sizes).astype(np.float32)[:, None]
        table *= self.term_weights
        return np.ascontiguousarray(table.T)


@dataclass(frozen=True)
class Likelihood(ABC):
    #: What users and the model file call it.
    mode: ClassVar[str]
    #: Whether the corpus is taken to follow the model, so that a test's verdict can be taken at its word.
    literal: ClassVar[bool]

    weighting: Weighting
    #: The mean pseudo-count of a word in a topic, and the part of it that follows the corpus's frequencies.
    prior_strength: float
    #: Responsibilities are multiples of this, so a settled document changes no count and costs less.
    resolution: float
    #: The most passes of EM, and the share of the documents that may still move in the last.
    max_passes: int
    tolerance: float
    #: The passes after topics were split to make up their number.
    passes_after_split: int
    prior_by_frequency: float = 0.3
    #: Whether EM scores a document by the other documents' counts alone.
    leave_one_out: bool = True

    def for_updating(self) -> Self:
        """Only the new documents move, so passes are cheap and both likelihoods can afford the same."""
        return replace(self, max_passes=25, tolerance=1e-3)

    def prior(
        self, totals: np.ndarray, document_frequency: np.ndarray, topics: int, habits: np.ndarray | None = None
    ) -> WordPrior:
        """From each word's weighted count in the corpus."""
        tokens = float(totals.sum())
        frequency = totals / tokens
        shape = 1 - self.prior_by_frequency + self.prior_by_frequency * frequency * len(frequency)
        strength = self._strength(tokens / topics / len(frequency))
        return WordPrior((strength * shape).astype(np.float32), frequency, document_frequency, tokens, habits)

    def log_probabilities(self, stats: SufficientStats, prior: WordPrior) -> LogProbabilities:
        counts = np.maximum(stats.counts, 0, dtype=np.float32)
        smoothed = counts + self._prior_scales(stats.documents).astype(np.float32)[:, None] * prior.pseudo_counts
        relief = None
        relieved = smoothed
        if prior.habits is not None and stats.stratum_tokens is not None:
            relief = find_relief(smoothed, stats.stratum_tokens, prior.habits)
            relieved = smoothed * relief
            counts *= relief
        weights = self.term_weights(counts, prior)
        # A matrix product would round differently on each kind of processor, and EM can magnify that.
        sizes = (relieved * weights).sum(1)
        strata = None if prior.habits is None else StratumTerms.of(relieved, weights, prior.habits)
        return LogProbabilities(smoothed, weights, sizes.astype(float), relief, strata)

    def from_sums(self, stats: SufficientStats, habits: np.ndarray | None) -> LogProbabilities:
        """For topics of which nothing else is kept. Their weighted counts are near the document frequencies."""
        totals = np.maximum(stats.counts.sum(0), 1e-30)
        return self.log_probabilities(stats, self.prior(totals, totals, len(stats.documents), habits))

    def term_weights(self, counts: np.ndarray, prior: WordPrior) -> np.ndarray:
        """(words,): how much each word counts in a score, given float32 (topics, words) counts."""
        return np.ones(counts.shape[1], np.float32)

    def temper(self, lengths: np.ndarray) -> np.ndarray:
        """(documents,): the factor on the words' score, for documents of these weighted lengths."""
        return np.ones(len(lengths))

    def soften(self, lengths: np.ndarray) -> np.ndarray:
        """(documents,): a further factor on the whole score, for the probabilities that users are shown."""
        return np.ones(len(lengths))

    @abstractmethod
    def published(self, counts: np.ndarray, stats: SufficientStats, prior: WordPrior) -> tuple[np.ndarray, np.ndarray]:
        """A model's (topics, words) distributions and (words, topics) evidence, given the plain counts too."""

    def _strength(self, load: float) -> float:
        """`load` is the mean count of a word in a topic."""
        return self.prior_strength

    def _prior_scales(self, documents: np.ndarray) -> np.ndarray:
        return np.ones(len(documents))


@dataclass(frozen=True)
class ExactLikelihood(Likelihood):
    mode = "exact"
    literal = True

    weighting: Weighting = RawCounts()
    prior_strength: float = 0.1
    resolution: float = 1 / 512
    max_passes: int = 60
    tolerance: float = 2e-4
    passes_after_split: int = 60

    def published(self, counts: np.ndarray, stats: SufficientStats, prior: WordPrior) -> tuple[np.ndarray, np.ndarray]:
        table = best_dirichlet(stats.counts)
        return table, np.log(table).T


@dataclass(frozen=True)
class TemperedLikelihood(Likelihood):
    """The words of a real document are not independent, and most say nothing of its topic."""

    mode = "robust"
    literal = False

    weighting: Weighting = SublinearCounts()
    prior_strength: float = 0.5
    resolution: float = 1 / 8
    max_passes: int = 15
    tolerance: float = 3e-3
    passes_after_split: int = 4
    #: A word's weight is its focus on few topics to this power. Any rare word seems focused, so the focus of
    #: one that this many documents hold is half believed.
    focus_power: float = 0.7
    half_believed: float = 3
    #: Up to this length a document's words count in full; n words count as √(full_length × n).
    full_length: float = 4
    #: With this, the odds shown are those of at most about three independent words.
    sure_length: float = 2

    def term_weights(self, counts: np.ndarray, prior: WordPrior) -> np.ndarray:
        """From each word's entropy over the topics, as if all were of one size."""
        if len(counts) == 1:
            return super().term_weights(counts, prior)
        shares = counts / (1 + counts.sum(1, keepdims=True))
        shares += np.float32(1e-20)
        totals = shares.sum(0)
        entropy = np.log(totals) - np.einsum("tw,tw->w", shares, np.log(shares)) / totals
        belief = prior.document_frequency / (prior.document_frequency + self.half_believed)
        focus = np.maximum((1 - entropy / np.log(len(counts))) * belief, 1e-3) ** self.focus_power
        return (focus / (focus @ prior.frequency)).astype(np.float32)

    def temper(self, lengths: np.ndarray) -> np.ndarray:
        return np.sqrt(self.full_length / np.maximum(lengths, self.full_length))

    def soften(self, lengths: np.ndarray) -> np.ndarray:
        return np.sqrt(self.sure_length / np.maximum(lengths, self.sure_length))

    def published(self, counts: np.ndarray, stats: SufficientStats, prior: WordPrior) -> tuple[np.ndarray, np.ndarray]:
        if (relief := prior.find_relief(stats)) is not None:
            counts = counts * relief
        return absolute_discounting(counts), self.log_probabilities(stats, prior).evidence()

    def _strength(self, load: float) -> float:
        """The prior must not outweigh the topics' own tokens."""
        return self.prior_strength * min(load, 1) ** 0.4

    def _prior_scales(self, documents: np.ndarray) -> np.ndarray:
        """The same prior for all would dilute the small topics most, and EM would drain them."""
        return np.clip(documents / documents.mean(), 0.05, 9)


LIKELIHOODS: dict[str, Likelihood] = {kind.mode: kind for kind in (ExactLikelihood(), TemperedLikelihood())}
