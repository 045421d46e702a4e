"""What errors in the topics' own word probabilities do to the shares, by drawing such errors and following them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, vstack

from puretopics.documents.documents import Documents
from puretopics.shards.threads import Threads
from puretopics.shares.cells import Cells
from puretopics.shares.evidence import Evidence, Scored, find_scorable, score_documents
from puretopics.shares.weights import GroupWeights, responsibilities, sums_by
from puretopics.storage.spool import Spool

DRAWS = 24
#: Errors are taken to feed back if the topics had to be settled, or if their likeliest topic would misplace more than
#: this share of the documents.
_DOUBTFUL = 0.2
_FEEDBACK_TERMS = 12
#: Beyond this many non-zero counts only a sample is followed, whose noise adds about this part to the variance
#: of the documents in doubt.
_FEW_ENTRIES = 1_000_000
_SAMPLING_NOISE = 0.2
#: A document in less doubt than this would keep its topic under any likely error. Of the others, none stands
#: for more than ten, or it would swamp a share that is near zero.
_SURE = 0.001
_LEAST_RATE = 0.1
#: Blocks of the sample are joined until they hold this many numbers, since every draw goes through them.
_CHUNK = 500_000


class _Followed(NamedTuple):
    """Some of the documents that stand for those in doubt."""

    #: (documents, words), as the score weighs them.
    counts: csr_matrix
    #: (documents, 1): for how many each stands.
    stands_for: np.ndarray
    #: (partitions, documents): each one's cell; and (partitions, documents, topics): its responsibilities there.
    cells: np.ndarray
    chances: np.ndarray
    #: (partitions, documents): its survey weight, as a multiple of its cell's mean.
    survey_weights: np.ndarray

    def respond(self, partition: int, shifts: np.ndarray) -> np.ndarray:
        """(documents, topics): the change in the responsibilities for small shifts in the scores."""
        chances = self.chances[partition]
        return self.stands_for * chances * (shifts - np.einsum("dt,dt->d", chances, shifts)[:, None])


def draw_share_errors(
    documents: Documents, partitions: Sequence[Cells], fits: Sequence[GroupWeights]
) -> list[np.ndarray]:
    """For each partition, (draws, cells, topics): errors in the shares, to first order."""
    scored = documents.remember(score_documents)
    followed = _join_chunks(_sample_doubtful(documents, partitions, fits))
    feeds_back = scored.evidence.unsettled is not None or _is_much_in_doubt(scored)
    topic_sizes = partitions[-1].sizes @ fits[-1].weights + 1

    def draw(number: int) -> list[np.ndarray]:
        error = _draw_error(scored.evidence, np.random.default_rng([documents.model.seed, 1 + number]))
        if feeds_back:
            error = _reinforce(error, scored.evidence, followed, topic_sizes)
        if scored.evidence.unsettled is not None:
            # Two fits that are about equally likely differ by this much, so each errs by that over √2.
            error = error + (-1) ** number * np.float32(0.5**0.5) * scored.evidence.unsettled
        changes = [np.zeros(fit.weights.shape) for fit in fits]
        for chunk in followed:
            shifts = chunk.counts @ error
            for partition, change in enumerate(changes):
                moved = chunk.respond(partition, shifts)
                change += sums_by(chunk.cells[partition], len(change), moved, chunk.survey_weights[partition])
        return [np.einsum("gst,gt->gs", fit.response, change) for fit, change in zip(fits, changes, strict=True)]

    with closing(Threads(documents.jobs)) as threads:
        draws = list(threads.map(draw, range(DRAWS)))
    return [np.stack(own) for own in zip(*draws, strict=True)]


def _sample_doubtful(
    documents: Documents, partitions: Sequence[Cells], fits: Sequence[GroupWeights]
) -> Iterator[_Followed]:
    """An error moves a document the more, the more it is in doubt and the less is known of its words.

    Its chance of being followed is in proportion.
    """
    scored = documents.remember(score_documents)
    least_rate = np.clip(_FEW_ENTRIES / max(documents.n_entries, 1), _LEAST_RATE, 1)
    random = np.random.default_rng(documents.model.seed)
    for block, scores, *codes in zip(documents, scored.blocks, *(cells.codes for cells in partitions), strict=True):
        cells = np.vstack([own.cells for own in codes])
        survey_weights = np.vstack(list(map(Cells.scale_weights, partitions, codes)))
        weights = np.array([fit.weights[own] for fit, own in zip(fits, cells, strict=True)], np.float32)
        chances = responsibilities(scores.likelihoods, weights)
        doubt = 1 - chances.max(2).min(0)
        rate = np.clip(doubt * scores.variances / _SAMPLING_NOISE, least_rate, 1).astype(np.float32)
        chosen = (doubt > _SURE) & (random.random(len(rate)) < rate)
        counts = scored.evidence.weigh_counts(block.counts[np.flatnonzero(find_scorable(block))[chosen]])
        yield _Followed(counts, 1 / rate[chosen, None], cells[:, chosen], chances[:, chosen], survey_weights[:, chosen])


def _join_chunks(pieces: Iterable[_Followed]) -> Spool[_Followed]:
    def join(waiting: list[_Followed]) -> _Followed:
        counts, stands_for, cells, chances, weights = zip(*waiting, strict=True)
        return _Followed(
            vstack(counts, "csr"), np.vstack(stands_for), np.hstack(cells), np.hstack(chances), np.hstack(weights)
        )

    chunks: Spool[_Followed] = Spool()
    waiting: list[_Followed] = []
    for piece in pieces:
        if sum(other.counts.nnz + other.chances.size for other in waiting) >= _CHUNK:
            chunks.append(join(waiting))
            waiting = []
        waiting.append(piece)
    chunks.append(join(waiting))
    return chunks


def _is_much_in_doubt(scored: Scored) -> bool:
    weights = scored.evidence.weights.astype(np.float32)
    doubt = 0.0
    size = 0
    for likelihoods in scored.likelihoods():
        doubt += float((1 - responsibilities(likelihoods, weights).max(1)).sum())
        size += len(likelihoods)
    return doubt > _DOUBTFUL * size


def _draw_error(evidence: Evidence, random: np.random.Generator) -> np.ndarray:
    """(words, topics): an error in what one unit of a word adds to a score.

    Only its variance matters, so a random sign does as well as a normal draw, and is far quicker.
    """
    spread = evidence.spread
    signs = 2 * random.integers(2, size=spread.shape, dtype=bool).view(np.int8) - 1
    return _normalise(spread * signs, evidence)


def _normalise(error: np.ndarray, evidence: Evidence) -> np.ndarray:
    """A topic's probabilities still sum to 1."""
    source = evidence.source
    drift = np.einsum("wt,tw->t", error, source.smoothed) / source.sizes
    return error - source.term_weights[:, None] * drift.astype(np.float32)


def _reinforce(error: np.ndarray, evidence: Evidence, followed: Spool[_Followed], sizes: np.ndarray) -> np.ndarray:
    """An error in a topic draws documents to it, whose words and number add to the error.

    With J the Jacobian of EM, that multiplies the covariance by (1 - J)⁻¹, and so a draw by its square root,
    whose series this sums. `sizes` has each topic's documents.
    """
    source = evidence.source
    error_a_count = source.term_weights[:, None] / (source.smoothed.T + 2)  # That of a rare word is damped.
    limit = np.linalg.norm(error)
    total = error.copy()
    in_words = error
    in_weights = np.zeros(len(sizes), np.float32)
    for power in range(1, _FEEDBACK_TERMS + 1):
        words_gained = np.zeros(error.shape, np.float32)
        documents_gained = np.zeros(len(sizes))
        for chunk in followed:
            moved = chunk.respond(-1, chunk.counts @ in_words + in_weights)
            words_gained += chunk.counts.T @ moved
            documents_gained += moved.sum(0)
        factor = np.float32(1 - 0.5 / power)
        in_words = factor * _normalise(words_gained * error_a_count, evidence)
        in_weights = factor * (documents_gained / sizes).astype(np.float32)
        if np.linalg.norm(in_words) > limit:  # A series that grows says nothing.
            break
        total += in_words
    return total
