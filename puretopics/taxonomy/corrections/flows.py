"""Move a model's sums after the documents that changed topic. These need not be the documents of the fit."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.blocks import count_mentions
from puretopics.documents.documents import Documents
from puretopics.mixture.adding import Adder
from puretopics.mixture.stats import Sums
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.model.mentions import Mentions
from puretopics.taxonomy.edits import republish

#: What is left of a topic that has lost all its documents, so that it keeps its words.
_TRACE = 1e-6
#: A few uncorrected documents do not stand for all of a topic's: they are taken with so many more that stayed.
_STAYING = 5


@dataclass(frozen=True, eq=False)
class Moves:
    """(units,) each, for all of an input."""

    #: The rows of their topics before and after, or `NO_TOPIC`; and whether a person gave them the second.
    origins: np.ndarray
    ends: np.ndarray
    corrected: np.ndarray

    @classmethod
    def between(cls, before: Documents, after: Documents) -> "Moves":
        return cls(
            np.concatenate([block.answers.rows for block in before]),
            np.concatenate([block.answers.rows for block in after]),
            np.concatenate([block.answers.corrected for block in after]),
        )

    def find_emptied(self) -> np.ndarray:
        """The rows of the topics that had documents here, and now have none."""
        return np.setdiff1d(self.origins, np.r_[self.ends, NO_TOPIC])

    def weigh(self, sizes: np.ndarray, replaced: np.ndarray) -> np.ndarray:
        """How many of the model's documents each stands for, given its topics' sizes. A corrected one, itself alone.

        The `replaced` topics, by their rows, go wholly as the documents seen of them do.
        """
        origins = self.origins % (len(sizes) + 1)
        sizes = np.r_[sizes, np.count_nonzero(self.origins == NO_TOPIC)]
        seen = np.bincount(origins, minlength=len(sizes))
        even = sizes / np.maximum(seen, 1)
        own = np.minimum(even, 1)
        corrected = np.bincount(origins, self.corrected, len(sizes))
        staying = _STAYING * (1 - np.minimum(seen / np.maximum(sizes, 1), 1))
        other = (sizes - own * corrected) / np.maximum(seen - corrected + staying, 1)
        own[replaced] = even[replaced]
        other[replaced] = even[replaced]
        return np.where(self.corrected, own[origins], other[origins])


def follow_moves(model: Fitted, before: Documents, after: Documents, moves: Moves) -> Fitted:
    """`model` decides as `after` does, and has the sums of `before`."""
    replaced_rows = np.flatnonzero(np.isin(model.numbers, list(model.deciding.replaced)))
    old = model.sums
    weights = moves.weigh(old.documents, replaced_rows) * (moves.origins != moves.ends)
    left = _sum(before, model, moves.origins, weights)
    joined = _sum(before, model, moves.ends, weights)
    kept = old - left
    # A sum is of shares of documents, so some is left over when all the documents have gone.
    gone = (kept.documents < 0.5) & (left.documents > 0)
    kept = kept.map(lambda rest, whole: np.where(_by_row(gone, rest), _TRACE * whole, rest), old)
    sums = _with_information(kept + joined, old, kept, joined)
    sizes = model.weights * old.documents.sum()
    sizes = sizes * kept.documents / np.maximum(old.documents, 1e-30) + joined.documents
    moved = republish(model, model.mixture.with_stats(sums), np.maximum(sizes, _TRACE))
    distributions = moved.parameters.distributions
    is_empty = gone & (joined.documents == 0)
    distributions[is_empty] = model.parameters.distributions[is_empty]
    return replace(moved, mentions=_move_mentions(model, before, after, moves))


def _by_row(mask: np.ndarray, table: np.ndarray) -> np.ndarray:
    return mask.reshape(-1, *[1] * (table.ndim - 1))


def _sum(documents: Documents, model: Fitted, rows: np.ndarray, weights: np.ndarray) -> Sums:
    """What the units add to the topics in these rows, each taken so many times."""
    total = model.sums * 0.0
    for block in documents:
        block = block.take((weights[block.positions] > 0) & (rows[block.positions] != NO_TOPIC))
        places = rows[block.positions], np.arange(len(block))
        everyone = csr_matrix((weights[block.positions], places), (len(model), len(block)))
        originals = everyone.multiply(~block.copies).tocsr()
        counts = (originals @ block.counts).toarray().astype(np.float32)
        space = None if block.vectors is None else model.vectors
        added = Adder.of(model.likelihood, space, model.habits).add(block.shard(), originals.T.tocsr())
        weighted = added.counts.astype(np.float32)
        copies = None if total.copies is None else everyone @ block.copies
        sizes = everyone @ np.ones(len(block))
        total += Sums(
            counts, weighted, counts, np.zeros(len(model)), sizes, added.vectors, copies, added.stratum_tokens
        )
    return total


def _with_information(sums: Sums, old: Sums, kept: Sums, joined: Sums) -> Sums:
    """A word's information shrinks with its count, and that of a weight follows the variance of a share."""
    remaining = kept.counts / np.maximum(old.counts, 1e-30)
    words = (old.word_information * remaining + joined.counts).astype(np.float32)
    before, after = (sizes * (1 - sizes / sizes.sum()) for sizes in (old.documents, sums.documents))
    ratio = np.where(before > 1, old.weight_information / np.maximum(before, 1), 1)
    return replace(sums, word_information=words, weight_information=np.maximum(ratio * after, 0))


def _move_mentions(model: Fitted, before: Documents, after: Documents, moves: Moves) -> Mentions | None:
    if model.mentions is None:
        return None
    old = count_mentions(before.model, before)
    factor = model.mentions.answers / max(old.answers, 1)
    moved = moves.origins != moves.ends
    replaces = np.isin(np.array([*model.numbers, NO_TOPIC])[moves.origins], list(model.deciding.replaced)).any()
    if factor > 1 and not replaces:
        factor = 1 + (factor - 1) * (moved & ~moves.corrected).sum() / max(moved.sum(), 1)
    # The documents' own counts have no dropped topic, so those of the model must have none either.
    mentions = model.mentions.keep(model.numbers)
    return mentions.follow(old, count_mentions(model, after), factor, model.deciding.replaced if replaces else ())
