"""Choose directions along each of which one topic stands apart and the others nearly coincide.

A random direction would crowd all the topics' coins together. The centres of the documents' clusters in
the subspace do the opposite, and leave Prony's method two well-separated coins.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import qr
from scipy.sparse import csc_matrix

from puretopics.reduction.agglomerate import agglomerate
from puretopics.reduction.subspace import Subspace
from puretopics.reduction.ties import handicaps
from puretopics.shards.shard import Corpus, Shard
from puretopics.shards.state import Kept, keep
from puretopics.snapshots.centring import Shifts, find_shifts, project
from puretopics.snapshots.weighting import Weighting

_ROTATIONS = 30
#: An axis has settled when a rotation moves it by less than this.
_SETTLED_AXIS = 0.014
_CLUSTER_PASSES = 8
#: A token of a document is about 1 long in the subspace, or more. Less than this is too near to rounding error.
_LEAST_PROJECTION = 1e-3


@dataclass(frozen=True)
class Directions:
    #: (words, directions)
    table: np.ndarray
    #: (directions,): the share of the documents in each one's cluster.
    shares: np.ndarray


class Points(NamedTuple):
    #: (documents, rank): the direction in the subspace of each one that has any.
    coordinates: np.ndarray


def choose_directions(corpus: Corpus, subspace: Subspace, count: int, weighting: Weighting) -> Directions:
    """Cluster the documents around as many axes as the subspace has, then join clusters down to `count`."""
    axes = subspace.directions()
    points, _ = keep(corpus, _place, axes, weighting, find_shifts(corpus, axes, weighting))
    sums, sizes = cluster(corpus, points, _sparse_axes(subspace.vectors).T)
    if count < len(sizes):
        sums, sizes = cluster(corpus, points, join_clusters(sums, sizes, count))
    return Directions(axes @ unit_rows(sums).T, sizes / max(sizes.sum(), 1))


def nearest_orthonormal(matrix: np.ndarray) -> np.ndarray:
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return left @ right


def _sparse_axes(vectors: np.ndarray) -> np.ndarray:
    """Rotate the subspace so that each axis has a few words of its own: a start that needs no luck."""
    strongest = np.argsort(-np.einsum("ij,ij->i", vectors, vectors), kind="stable")[: 6 * vectors.shape[1] + 200]
    vectors = vectors[np.sort(strongest)]
    candidates = vectors.T * (1 - handicaps(len(vectors)))
    pivots = qr(candidates, mode="r", pivoting=True, check_finite=False)[1][: vectors.shape[1]]
    rotation = nearest_orthonormal(vectors[pivots].T)
    for _ in range(_ROTATIONS):
        loadings = vectors @ rotation
        before = rotation
        rotation = _polar(vectors.T @ (loadings * np.abs(loadings)))
        if _row_lengths((rotation - before).T).max() < _SETTLED_AXIS:
            break
    return rotation


def _polar(matrix: np.ndarray) -> np.ndarray:
    """`nearest_orthonormal` by Newton-Schulz steps: several times quicker for a well-conditioned matrix."""
    identity = np.eye(len(matrix), dtype=matrix.dtype)
    result = matrix / (np.sqrt(np.linalg.norm(matrix.T @ matrix, np.inf) / 2) + np.float32(1e-30))
    for _ in range(20):
        gap = identity - result.T @ result
        if np.abs(gap).max() < 1e-4:
            return result
        result += result @ (gap / 2)
    return nearest_orthonormal(matrix)


def cluster(corpus: Corpus, points: Kept[Points], centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Spherical k-means. Returns each cluster's sum of points, and its size."""
    sizes = np.zeros(len(centres))
    for _ in range(_CLUSTER_PASSES):
        sums, fresh = corpus.sum(_nearest, points, unit_rows(centres))
        # An empty cluster keeps its direction, and weighs nothing in a join.
        centres = np.where(fresh[:, None] > 0, sums, 1e-6 * unit_rows(centres))
        moved = np.abs(fresh - sizes).sum()
        sizes = fresh
        if moved <= 2e-3 * sizes.sum():
            break
    return centres, sizes


def join_clusters(sums: np.ndarray, sizes: np.ndarray, count: int) -> np.ndarray:
    """The sums of points of the `count` clusters that Ward's criterion leaves, on the sphere."""
    joined = sums.copy()
    sizes = sizes + 1e-6

    def costs(group: int) -> np.ndarray:
        centres = unit_rows(joined)
        return sizes[group] * sizes / (sizes[group] + sizes) * (1 - centres @ centres[group])

    def join(kept: int, gone: int) -> np.ndarray:
        joined[kept] += joined[gone]
        sizes[kept] += sizes[gone]
        return costs(kept)

    joins = agglomerate(np.array([costs(group) for group in range(len(sizes))]), join, count)
    return joins.plan(count).T @ sums


def unit_rows(rows: np.ndarray) -> np.ndarray:
    return (rows / np.maximum(_row_lengths(rows), 1e-30)[:, None]).astype(np.float32, copy=False)


def _row_lengths(rows: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows))


def _place(shard: Shard, axes: np.ndarray, weighting: Weighting, shifts: Shifts) -> tuple[Points]:
    """A document that shares no word with the subspace has only rounding error for a direction, and is left out."""
    coordinates = project(shard, weighting, axes, shifts)
    inside = _row_lengths(coordinates) > _LEAST_PROJECTION * weighting.lengths(shard)
    return (Points(unit_rows(coordinates[inside])),)


def nearest_centres(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """(points,): for rows of unit length, the place of each one's centre."""
    cosines = points @ centres.T
    cosines -= handicaps(len(centres))
    return cosines.argmax(1)


def _nearest(shard: Shard, kept: Kept[Points], centres: np.ndarray) -> tuple[Any, ...]:
    """For each centre, the sum of the points that are nearest to it, and their number."""
    (points,) = kept.of(shard)
    labels = nearest_centres(points, centres)
    members = csc_matrix((np.ones(len(labels)), labels, np.arange(len(labels) + 1)), (len(centres), len(labels)))
    return members @ points, np.bincount(labels, minlength=len(centres)).astype(float)
