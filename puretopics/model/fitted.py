"""Everything that a fit leaves behind. Needs numpy alone, so that looking at a model is quick."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from puretopics.ingest.records import Batch
from puretopics.ingest.repeats.record import Repeats
from puretopics.ingest.strata import Strata
from puretopics.ingest.units import Unit
from puretopics.mixture.mixture import Mixture
from puretopics.mixture.stats import SufficientStats, Sums
from puretopics.model.audits import Audited
from puretopics.model.corrections import Corrections
from puretopics.model.decision import Decision, Rivals
from puretopics.model.mentions import Mentions
from puretopics.model.request import Request
from puretopics.records import CoinProblem, Group, Topic, VectorSpace

if TYPE_CHECKING:
    from puretopics.ingest.repeats.vocabulary import DiscountingVocabulary
    from puretopics.mixture.likelihood import Likelihood, WordPrior


@dataclass(frozen=True, eq=False)
class Parameters:
    """What a model answers with."""

    #: (topics, words) in float32, and (topics,).
    distributions: np.ndarray
    weights: np.ndarray
    #: (words, topics) in float32: what one unit of a word adds to each topic's score.
    evidence: np.ndarray

    @classmethod
    def of(cls, distributions: np.ndarray, weights: np.ndarray, evidence: np.ndarray) -> Parameters:
        """With no word ruled out, and weights that sum to 1."""
        distributions = np.maximum(distributions, 1e-30).astype(np.float32, copy=False)
        return cls(distributions, weights / weights.sum(), np.ascontiguousarray(evidence, np.float32))

    def take(self, rows: np.ndarray) -> Parameters:
        """Some of the topics, with weights that sum to 1 again."""
        return Parameters.of(self.distributions[rows], self.weights[rows], self.evidence.take(rows, axis=1))


@dataclass(frozen=True)
class Choice:
    """Why this number of topics was chosen."""

    reason: str
    #: What the scores measure, and (k, score) for each candidate, the chosen one first.
    measure: str
    candidates: tuple[tuple[int, float], ...]


@dataclass(frozen=True, eq=False)
class Fitted:
    #: The vocabulary as `Vocabulary.to_json` gives it.
    stored_vocabulary: dict[str, Any]
    mixture: Mixture[Sums]
    parameters: Parameters
    #: (words,): the documents that hold each word.
    document_frequency: np.ndarray
    mode: str
    refined: bool
    #: How many dimensions the topics span: fewer than their number if they are linearly dependent.
    rank: int
    #: All documents read, with or without a known word.
    documents: int
    seed: int
    #: What the fit did beyond the usual, and what it could not do.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    choice: Choice | None = None
    #: The columns that the fit was given, which later inputs use if they have them.
    text_columns: tuple[str, ...] = ()
    #: The text columns that were found without being named. None in a file that does not record them.
    detected_columns: tuple[str, ...] | None = ()
    id_column: str | None = None
    order: str = "auto"
    repeats: Repeats = Repeats()
    #: The topics that the user dropped, whose documents get none.
    dropped: Mixture[Sums] | None = None
    #: How topics are scored since an edit, in place of `parameters.evidence`.
    decision: Decision | None = None
    #: False for a model of format 1, which goes on showing the words that it showed.
    folds_plurals: bool = True
    #: What has one topic each. `documents` counts these.
    unit: Unit = Unit.DOCUMENT
    vectors: VectorSpace | None = None
    #: Empty in a file from before format 3, whose groups are found when they are asked for.
    groups: tuple[Group, ...] = ()
    request: Request = Request()
    #: For a model of sentences: which topics its documents mention.
    mentions: Mentions | None = None
    corrections: Corrections = Corrections()
    #: The latest last. `find_audit` tells which of them, if any, still holds.
    audits: tuple[Audited, ...] = ()
    #: How far the odds of a document's best topic are cut down; 0 in a file from before format 3.
    caution: float = 0.0
    #: If the topics run across a column: its groups, and their (strata, words) habits in float32.
    strata: Strata | None = None
    habits: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.mixture)

    @property
    def topics(self) -> tuple[Topic, ...]:
        return self.mixture.topics

    @property
    def numbers(self) -> tuple[int, ...]:
        return tuple(topic.number for topic in self.topics)

    @property
    def names(self) -> list[str]:
        return [topic.name or "" for topic in self.topics]

    @property
    def listed_rows(self) -> list[int]:
        """The rows in the order in which people are shown them: a remainder comes last."""
        return sorted(range(len(self)), key=lambda row: self.topics[row].is_remainder)

    @property
    def whole(self) -> Mixture[Sums]:
        """The topics, and then those that were dropped."""
        return self.mixture.joined(self.dropped)

    @cached_property
    def deciding(self) -> Decision:
        """How the topics are scored, whether or not they were edited."""
        if self.decision is not None:
            return self.decision
        return Decision(Rivals.of(self.topics, self.weights, self.parameters.evidence, self.expected))

    @property
    def expected(self) -> SufficientStats:
        """The sums that the parameters stand for. Topics that were not refined are as they were assembled."""
        sums = self.sums
        if self.refined:
            return SufficientStats(sums.weighted_counts, sums.originals, sums.vectors, sums.stratum_tokens)
        tokens = self.weights * sums.weighted_counts.sum(dtype=float)
        return SufficientStats(self.parameters.distributions * tokens[:, None], self.weights * sums.originals.sum())

    @property
    def n_strata(self) -> int:
        return 0 if self.strata is None else len(self.strata)

    def make_prior(self, totals: np.ndarray, n_topics: int) -> WordPrior:
        """For so many topics of this model's documents, which hold each word with these weighted totals."""
        return self.likelihood.prior(totals, self.document_frequency, n_topics, self.habits)

    def find_strata(self, batch: Batch) -> np.ndarray | None:
        """(documents,); None unless the topics run across a column."""
        return None if self.strata is None else self.strata.find(batch)

    def counts_like(self, other: Fitted) -> bool:
        """Whether the two cut and count every document alike, as a model does before and after an edit."""
        is_read_alike = self.request == other.request and self.repeats.to_json() == other.repeats.to_json()
        if not (is_read_alike and self.unit is other.unit and self.stored_vocabulary == other.stored_vocabulary):
            return False
        if len(self.deciding.newcomers) != len(other.deciding.newcomers):
            return False
        return np.array_equal(self.deciding.fitted.evidence, other.deciding.fitted.evidence)

    def with_topics(self, records: Mapping[int, Topic]) -> Fitted:
        """With other records in some rows."""
        topics = tuple(records.get(row, topic) for row, topic in enumerate(self.topics))
        return replace(self, mixture=replace(self.mixture, topics=topics))

    @property
    def coins(self) -> tuple[CoinProblem, ...]:
        return tuple(topic.coins for topic in self.topics)

    @property
    def sums(self) -> Sums:
        return self.mixture.stats

    @property
    def weights(self) -> np.ndarray:
        return self.parameters.weights

    @property
    def footers(self) -> Repeats:
        """What is blanked in a document before it is cut. Only a model of sentences does that."""
        return self.repeats if self.unit is Unit.SENTENCE else Repeats()

    @cached_property
    def shares(self) -> np.ndarray:
        """(topics,): what people are shown. For a model of sentences, of the documents that mention each."""
        return self.weights if self.mentions is None else self.mentions.share_each(self.numbers)

    @property
    def words(self) -> list[str]:
        return self.stored_vocabulary["words"]

    @property
    def language(self) -> str | None:
        """The code of the corpus's main language, if it is known."""
        return next(iter(self.stored_vocabulary.get("languages", ())), None)

    @property
    def likelihood(self) -> Likelihood:
        from puretopics.mixture.likelihood import LIKELIHOODS

        return LIKELIHOODS[self.mode]

    @cached_property
    def vocabulary(self) -> DiscountingVocabulary:
        from puretopics.ingest.repeats.vocabulary import DiscountingVocabulary

        return DiscountingVocabulary.of(self.stored_vocabulary, self.repeats)

    @cached_property
    def topic_word(self) -> np.ndarray:
        """The distributions with rows that sum to 1 in float64."""
        table = self.parameters.distributions.astype(float)
        return table / table.sum(1, keepdims=True)

    @cached_property
    def relieved_counts(self) -> np.ndarray:
        """(topics, words): the weighted counts, without the habits of any strata."""
        sums = self.sums
        if self.habits is None:
            return sums.weighted_counts
        prior = self.make_prior(sums.weighted_counts.sum(0, dtype=float), len(self))
        return prior.without_habits(sums.sufficient()).counts.astype(np.float32)

    @cached_property
    def frequency(self) -> np.ndarray:
        """(words,): each word's share of the corpus."""
        totals = self.sums.counts.sum(0, dtype=float)
        return totals / totals.sum()
