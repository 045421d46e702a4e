"""Split one of a model's topics, given documents."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.records import Batch
from puretopics.mixture.stats import Sums
from puretopics.mixture.summary import summarise
from puretopics.model.decision import Rivals
from puretopics.model.edits import TopicName, find_row, republished, with_names
from puretopics.model.fitted import Fitted
from puretopics.options import require_whole
from puretopics.shards.threads import serial_blas
from puretopics.taxonomy.dividing import Divider
from puretopics.taxonomy.members import draw_from_batches
from puretopics.taxonomy.naming import named

_MOST_DOCUMENTS = 20_000
#: The different documents that each part needs.
_FEWEST_DOCUMENTS = 2


def split(model: Fitted, topic: TopicName, batches: Iterable[Batch], into: int = 2) -> Fitted:
    """The largest part keeps the topic's number, and the others take the next free ones."""
    require_whole(into, 2, Setting("into"))
    row, model = find_row(model, topic), with_names(model)
    sample, texts = draw_from_batches(model, batches, _MOST_DOCUMENTS, row)
    different = len(np.unique(sample.hashes))
    too_few = PureTopicsError(
        f"Topic {model.numbers[row]} cannot be split into {into}: it has {different} different documents in this "
        "input, which are too few or too alike. Give more of its documents, such as those of the fit."
    )
    if different < _FEWEST_DOCUMENTS * into or len(np.unique(sample.counts.indices)) < into:
        raise too_few
    with serial_blas(), Divider.of(sample, model) as divider:
        em, estimate = divider.divide(into)
        if len(estimate) < into or estimate.stats.documents.min() < 0.5:
            raise too_few
        order = np.argsort(-estimate.stats.documents, kind="stable")
        seen = summarise(divider.corpus, estimate).take(order)
        evidence = np.zeros((len(model.words), into), np.float32)
        evidence[divider.columns] = em.likelihood.log_probabilities(estimate.stats, em.prior).evidence()[:, order]
        shares = seen.documents / seen.documents.sum()
        parts = _shared_out(model.sums.take([row]), seen, divider.columns)
        coins = [estimate.mixture.topics[place].coins for place in order]
        kept = replace(model.topics[row], coins=coins[0], subtopics=())
        mixture = model.with_topics({row: kept}).mixture.split(
            [row] * (into - 1), parts.take(range(1, into)), coins[1:]
        )
        rows = [row, *range(len(model), len(mixture))]
        weights = np.r_[model.weights, shares[1:]]
        weights[rows] = model.weights[row] * shares
        rivals = Rivals(tuple(mixture.topics[place].number for place in rows), shares, evidence, seen.vectors)
        return named(republished(replace(model, decision=model.deciding.then(rivals)), mixture, weights), texts, rows)


def _shared_out(whole: Sums, seen: Sums, columns: np.ndarray) -> Sums:
    """Divide a topic's sums as these documents divide each word, for they need not be the documents of the fit."""
    shares = seen.documents / seen.documents.sum()
    by_word = np.tile(1e-3 * shares[:, None], whole.counts.shape[1])
    by_word[:, columns] += seen.counts
    by_word /= by_word.sum(0)
    parts = replace(whole, vectors=None).map(lambda a: (a * (by_word if a.ndim == 2 else shares)).astype(a.dtype))
    if whole.vectors is None:
        return parts
    # Each part lies off the whole's mean vector as it does in these documents.
    offsets = 0 if seen.vectors is None else seen.vectors - shares[:, None] * seen.vectors.sum(0)
    return replace(parts, vectors=shares[:, None] * whole.vectors + offsets * (whole.documents / seen.documents.sum()))
