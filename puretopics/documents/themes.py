"""Which pieces of a document stand for a theme, under a model of sentences.

A sentence is cut only where its clauses clearly have different topics. A document's clearest piece has a theme, and
any other must earn one. All this goes by the topics as they were fitted, so an edit changes no other topic's mentions.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.ingest.clauses import find_clauses
from puretopics.ingest.passages import word_count
from puretopics.ingest.records import Batch
from puretopics.ingest.text.nonanswers import says_nothing
from puretopics.ingest.units import Role, Units, require_order
from puretopics.model.fitted import Fitted
from puretopics.model.inference import measure_novelty, score_fitted
from puretopics.shards.shard import Shard

AddVectors = Callable[[Batch], Batch]
#: However many pieces a document has, a further theme needs the lead that it would with so many topics a piece.
_FEWEST_RIVALS = 1.5


@dataclass(frozen=True, eq=False)
class _Pieces:
    units: Units
    opens_sentence: np.ndarray

    def find_shared(self) -> np.ndarray:
        """The rows of those that are not a whole sentence."""
        return np.flatnonzero(~(self.opens_sentence & np.roll(self.opens_sentence, -1)))

    def join(self, rows: np.ndarray) -> "_Pieces":
        """With each of these joined to the one before it."""
        spans = self.units.spans
        assert spans is not None
        firsts = np.setdiff1d(np.arange(len(spans)), rows)
        lasts = np.r_[firsts[1:], len(spans)] - 1
        units = Units(self.units.parents[firsts], np.c_[spans[firsts, 0], spans[lasts, 1]])
        return _Pieces(units, self.opens_sentence[firsts])


@dataclass(frozen=True)
class ThemeRule:
    """Saved models answer by these figures, which are in the units of a score."""

    #: What a cut within a sentence must gain.
    cut_cost: float = 2.0
    #: The vector of a clause counts in full from this many words. That of "well" or "by the way" says little.
    full_words: float = 6
    #: A theme must fit its piece better than the average topic does, by this at the least.
    least_margin: float = 0.8
    #: A further theme must do so by this times the log of the number of pieces: among many, one will by chance.
    margin: float = 1.6
    #: It must also beat the document's clearest theme there, by this times the log of the topics a piece: the finer
    #: the topics, the likelier that the clauses of one short request fall into two.
    lead: float = 2.0
    #: Vectors add to the scores, and these three figures are then so many times as large.
    with_vectors: float = 2.8

    def cut(self, model: Fitted, batch: Batch, add_vectors: AddVectors) -> Units:
        """The sentences of a batch's documents, each in as many pieces as it has topics."""
        require_order(batch, model.unit)
        contents = batch.texts or batch.tokens or []
        found = [(row, *clause) for row, content in enumerate(contents) for clause in find_clauses(content)]
        table = np.array(found, int).reshape(-1, 4)
        pieces = _Pieces(Units(table[:, 0], table[:, 1:3]), table[:, 3].astype(bool))
        pieces = self._join_on_best_path(model, batch, pieces, add_vectors)
        return _join_like_neighbours(model, batch, pieces, add_vectors).units

    def give_roles(
        self,
        model: Fitted,
        batch: Batch,
        pieces: Units,
        counts: csr_matrix,
        vectors: np.ndarray | None,
        strata: np.ndarray | None = None,
    ) -> Units:
        """The pieces of a batch's documents, each with its `Role`."""
        scores = score_fitted(model, counts, vectors, strata)
        fitted_words = len(model.deciding.fitted.evidence)
        filled = Shard.of(counts[:, :fitted_words], vectors=vectors).filled(with_vectors=vectors is not None)
        weights = model.deciding.fitted.weights
        parents = pieces.parents
        rows = np.arange(len(parents))
        best = (scores + np.log(weights)).argmax(1)
        margins = np.where(filled, scores[rows, best] - scores.mean(1), -np.inf)
        order = np.lexsort((-margins, parents))
        clearest = order[np.searchsorted(parents, parents)]
        leads = scores[rows, best] - scores[rows, best[clearest]]
        scale = 1 if vectors is None else self.with_vectors
        company = np.maximum(np.bincount(parents, filled)[parents], 1)
        stands_out = margins > scale * self.margin * np.log(company)
        differs = leads > scale * self.lead * np.log(np.maximum(len(weights) / company, _FEWEST_RIVALS))
        is_first = (rows == clearest) & ((margins > scale * self.least_margin) | (len(weights) == 1))
        # A piece on a theme that its document has anyway needs no more proof.
        claims = parents * len(weights) + best
        has_theme = filled & np.isin(claims, claims[is_first | (stands_out & differs)])
        if model.deciding.newcomers:
            has_theme |= measure_novelty(model, counts, vectors, strata) > scale * self.least_margin
        is_silent = np.array([says_nothing(text) for text in batch.as_texts() or []], bool)
        roles = np.select([is_silent[parents], has_theme], [Role.SILENT, Role.THEME], Role.ASIDE)
        return replace(pieces, roles=roles.astype(np.int8))

    def _join_on_best_path(self, model: Fitted, batch: Batch, clauses: _Pieces, add_vectors: AddVectors) -> _Pieces:
        """A sentence stays cut only where a change of topic is worth its cost."""
        rows = clauses.find_shared()
        if not len(rows):
            return clauses
        scores = self._score_clauses(model, add_vectors(clauses.units.take(rows).extract(batch)))
        sentences = pairwise([*np.flatnonzero(clauses.opens_sentence[rows]), len(rows)])
        changes = [np.r_[True, self._find_changes(scores[first:last])] for first, last in sentences]
        return clauses.join(rows[~np.concatenate(changes)])

    def _score_clauses(self, model: Fitted, clauses: Batch) -> np.ndarray:
        """(clauses, fitted topics). One with no known word favours none, and so stays with a neighbour."""
        counts = model.vocabulary.encode(clauses)
        strata = model.find_strata(clauses)
        by_words = score_fitted(model, counts, None, strata)
        if model.vectors is None or clauses.vectors is None:
            return by_words
        by_vectors = score_fitted(model, counts, clauses.vectors, strata) - by_words
        lengths = np.array([word_count(text) for text in clauses.as_texts() or []])
        return by_words + by_vectors * np.minimum(lengths / self.full_words, 1)[:, None]

    def _find_changes(self, scores: np.ndarray) -> np.ndarray:
        """(clauses - 1,): where the topic changes on the best path through a sentence's clauses (Viterbi's)."""
        totals = scores[0]
        steps = []
        for own in scores[1:]:
            by_a_cut = totals.max() - self.cut_cost
            steps.append((totals < by_a_cut, totals.argmax()))
            totals = np.maximum(totals, by_a_cut) + own
        topic = totals.argmax()
        changes = []
        for is_cut, leader in reversed(steps):
            changes.append(is_cut[topic])
            topic = leader if is_cut[topic] else topic
        return np.array(changes[::-1], bool)


RULE = ThemeRule()


def _join_like_neighbours(model: Fitted, batch: Batch, pieces: _Pieces, add_vectors: AddVectors) -> _Pieces:
    """Read as wholes, two neighbours in a sentence may have one topic after all."""
    while len(rows := pieces.find_shared()):
        shared = add_vectors(pieces.units.take(rows).extract(batch))
        scores = score_fitted(model, model.vocabulary.encode(shared), shared.vectors, model.find_strata(shared))
        best = (scores + np.log(model.deciding.fitted.weights)).argmax(1)
        goes_on = (best == np.roll(best, 1)) & ~pieces.opens_sentence[rows]
        if not goes_on.any():
            break
        pieces = pieces.join(rows[goes_on])
    return pieces
