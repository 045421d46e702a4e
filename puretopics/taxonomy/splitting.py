"""Split one of a model's topics, given documents."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from puretopics.advice import Setting
from puretopics.documents.blocks import count_mentions
from puretopics.documents.documents import Documents
from puretopics.documents.sample import TopicSample
from puretopics.errors import PureTopicsError
from puretopics.mixture.stats import Sums
from puretopics.mixture.summary import summarise
from puretopics.model.decision import Rivals
from puretopics.model.fitted import Fitted
from puretopics.model.inference import count_by_topic
from puretopics.naming.namer import name_topics
from puretopics.options import require_whole
from puretopics.records import CoinProblem
from puretopics.shards.threads import serial_blas
from puretopics.taxonomy.dividing import Divider
from puretopics.taxonomy.edits import TopicName, find_row, republish
from puretopics.taxonomy.groups import regroup

_MOST_DOCUMENTS = 20_000
#: The different documents that each part needs.
_FEWEST_DOCUMENTS = 2


@dataclass(frozen=True, eq=False)
class _Parts:
    """What a sample of a topic's documents was divided into."""

    #: Their sums, over the `columns` of the words that the sample holds.
    seen: Sums
    columns: np.ndarray
    #: (words, parts), as in `Rivals`.
    evidence: np.ndarray
    coins: list[CoinProblem]

    @property
    def shares(self) -> np.ndarray:
        return self.seen.documents / self.seen.documents.sum()

    def take(self, order: np.ndarray) -> "_Parts":
        coins = [self.coins[place] for place in order]
        return _Parts(self.seen.take(order), self.columns, self.evidence.take(order, axis=1), coins)


def split(documents: Documents, topic: TopicName, into: int = 2) -> Fitted:
    """The largest part keeps the topic's number, and the others take the next free ones."""
    model = documents.model
    require_whole(into, 2, Setting("into"))
    row = find_row(model, topic)
    rows = [row, *range(len(model), len(model) + into - 1)]
    sample = documents.sample_topics(_MOST_DOCUMENTS, only=row)
    with serial_blas():
        parts = _divide(model, row, sample, into)
        # Copies do not shape the parts, but each counts in their shares.
        sizes = parts.shares * sample.totals[row]
        if any(block.copies.any() for block in documents):
            copies = documents.count_copies(partial(count_by_topic, _with_parts(model, row, parts, parts.shares)))
            sizes += np.asarray(copies)[rows]
        order = np.argsort(-sizes, kind="stable")
        edited = _with_parts(model, row, parts.take(order), sizes[order] / sizes.sum())
        edited = name_topics(edited, documents.sample_text(), rows, documents.add_vectors)
    numbers = [edited.numbers[place] for place in rows]
    if model.mentions is not None:
        seen = count_mentions(edited, documents.after_edit(edited))
        edited = replace(edited, mentions=model.mentions.split(numbers, seen))
    return regroup(edited, {model.numbers[row]: numbers})


def _divide(model: Fitted, row: int, sample: TopicSample, into: int) -> _Parts:
    different = len(np.unique(sample.hashes))
    too_few = PureTopicsError(
        f"Topic {model.numbers[row]} cannot be split into {into}: it has {different} different documents in this "
        "input, which are too few or too alike. Give more of its documents, such as those of the fit."
    )
    if different < _FEWEST_DOCUMENTS * into or len(np.unique(sample.counts.indices)) < into:
        raise too_few
    with Divider.of(sample, model) as divider:
        em, estimate = divider.divide(into)
        if len(estimate) < into or estimate.stats.documents.min() < 0.5:
            raise too_few
        evidence = np.zeros((len(model.words), into), np.float32)
        evidence[divider.columns] = em.likelihood.log_probabilities(estimate.stats, em.prior).evidence()
        coins = [topic.coins for topic in estimate.mixture.topics]
        return _Parts(summarise(divider.corpus, estimate), divider.columns, evidence, coins)


def _with_parts(model: Fitted, row: int, parts: _Parts, shares: np.ndarray) -> Fitted:
    """The model with these parts in place of the topic in this row. `shares` are of that topic."""
    sums = _share_out(model.sums.take([row]), parts, shares)
    first = replace(model.topics[row], coins=parts.coins[0], subtopics=(), phrases=())
    others = range(1, len(shares))
    mixture = model.with_topics({row: first}).mixture.split([row] * len(others), sums.take(others), parts.coins[1:])
    rows = [row, *range(len(model), len(mixture))]
    weights = np.r_[model.weights, shares[1:]]
    weights[rows] = model.weights[row] * shares
    topics = [mixture.topics[place] for place in rows]
    rivals = Rivals.of(topics, parts.shares, parts.evidence, sums.sufficient())
    decision = model.deciding.then(replace(rivals, vectors=None if parts.seen.vectors is None else sums.vectors))
    return replace(republish(model, mixture, weights), decision=decision)


def _share_out(whole: Sums, parts: _Parts, shares: np.ndarray) -> Sums:
    """Divide a topic's sums as these documents divide each word, for they need not be the documents of the fit."""
    seen = parts.seen
    by_word = np.tile(1e-3 * parts.shares[:, None], whole.counts.shape[1])
    by_word[:, parts.columns] += seen.counts
    by_word /= by_word.sum(0)

    def divide(table: np.ndarray) -> np.ndarray:
        return (table * (by_word if table.ndim == 2 else shares)).astype(table.dtype)

    sums = replace(whole, vectors=None, stratum_tokens=None).map(divide)
    if whole.stratum_tokens is not None and seen.stratum_tokens is not None:
        by_stratum = seen.stratum_tokens + 1e-3 * parts.shares[:, None]
        sums = replace(sums, stratum_tokens=whole.stratum_tokens * by_stratum / by_stratum.sum(0))
    if whole.copies is not None:
        sums = replace(sums, copies=np.maximum(sums.documents - parts.shares * whole.originals, 0))
    if whole.vectors is None:
        return sums
    # Each part lies off the whole's mean vector as it does in these documents.
    vectors = parts.shares[:, None] * whole.vectors
    if seen.vectors is not None:
        offsets = seen.vectors - parts.shares[:, None] * seen.vectors.sum(0)
        vectors += offsets * (whole.documents / seen.documents.sum())
    return replace(sums, vectors=vectors)
