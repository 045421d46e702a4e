"""Choose directions by clustering the documents' words and vectors together.

Where documents are few or short, vectors join those that share no word.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from puretopics.reduction.directions import Directions, Points, cluster, join_clusters, nearest_centres, unit_rows
from puretopics.reduction.subspace import Subspace
from puretopics.shards.shard import Corpus, Shard
from puretopics.shards.state import Kept, keep
from puretopics.snapshots.centring import Shifts, find_shifts, project
from puretopics.snapshots.weighting import Weighting


@dataclass(frozen=True)
class JointClustering:
    #: The vectors' principal axes that are kept, and what the words count beside them.
    axes: int = 64
    word_weight: float = 0.5
    #: Documents start this many clusters for each one wanted, which are then joined.
    surplus: int = 3

    def directions(
        self, corpus: Corpus, subspace: Subspace, count: int, weighting: Weighting, centres: np.ndarray, documents: int
    ) -> tuple[Directions, np.ndarray]:
        """The directions, and each one's sum of vectors about the `VectorSpace.centres`."""
        axes = subspace.directions()
        views = _Views(axes, find_shifts(corpus, axes, weighting), weighting, centres)
        covariance, centre = corpus.sum(_moments, views)
        principal = np.linalg.eigh(covariance)[1][:, -self.axes :].astype(np.float32)
        points, _ = keep(corpus, _place, views, principal, centre / documents, self.word_weight)
        wanted = max(min(self.surplus * count + 20, documents // 3), count)
        (drawn,) = corpus.sum(_lowest_hashes, points, wanted)
        seeds = np.array([point for _, point in sorted(dict(drawn).items())[:wanted]])
        sums, sizes = cluster(corpus, points, seeds)
        sums, sizes = cluster(corpus, points, join_clusters(sums, sizes, min(count, len(sizes))))
        words, vectors = corpus.sum(_by_cluster, points, unit_rows(sums), views)
        return Directions(axes @ unit_rows(words).T, sizes / max(sizes.sum(), 1)), vectors


def centre_vectors(shard: Shard, centres: np.ndarray) -> np.ndarray:
    """(documents, width): unit vectors about the `VectorSpace.centres`; zeros for a document that has none."""
    vectors = shard.vectors
    if vectors is None:
        return np.zeros((shard.documents, centres.shape[1]), np.float32)
    own = centres[shard.strata] if len(centres) > 1 else centres
    return unit_rows(np.where(vectors.any(1, keepdims=True), vectors - own, 0))


@dataclass(frozen=True, eq=False)
class _Views:
    axes: np.ndarray
    shifts: Shifts
    weighting: Weighting
    centres: np.ndarray

    def of(self, shard: Shard) -> tuple[np.ndarray, np.ndarray]:
        """For each document with a word, its direction in the subspace and that of its vector."""
        filled = shard.lengths > 0
        words = project(shard, self.weighting, self.axes, self.shifts)
        return unit_rows(words[filled]), centre_vectors(shard, self.centres)[filled]


def _moments(shard: Shard, views: _Views) -> tuple[Any, ...]:
    words, vectors = (view.astype(float) for view in views.of(shard))
    return vectors.T @ vectors, words.sum(0)


def _place(shard: Shard, views: _Views, principal: np.ndarray, centre: np.ndarray, say: float) -> tuple[Points]:
    words, vectors = views.of(shard)
    return (Points(unit_rows(np.hstack([unit_rows(vectors @ principal), say * unit_rows(words - centre)]))),)


def _lowest_hashes(shard: Shard, points: Kept[Points], count: int) -> tuple[Any, ...]:
    """So many different documents with their hashes, drawn in a way that ignores their order."""
    hashes, places = np.unique(shard.fingerprints[shard.lengths > 0], return_index=True)
    return (list(zip(hashes[:count].tolist(), points.of(shard).coordinates[places[:count]], strict=True)),)


def _by_cluster(shard: Shard, points: Kept[Points], centres: np.ndarray, views: _Views) -> tuple[Any, ...]:
    """Each cluster's sum in either view."""
    members = np.eye(len(centres))[nearest_centres(points.of(shard).coordinates, centres)]
    return tuple(members.T @ view for view in views.of(shard))
