"""Where the map's layout starts: the topics as discs that do not overlap, with similar topics near each other."""

import numpy as np

#: What being in one group adds to the cosine of two topics, so that a group stays together.
_KINSHIP = 0.1
#: The part of the unit square that the discs cover.
_COVERED = 0.3


def place_topics(cosines: np.ndarray, weights: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The discs' centres, as complex numbers, and their radii. `weights` sum to 1, and `groups` are numbers."""
    k = len(weights)
    radii = np.sqrt(_COVERED * weights / np.pi)
    if k > 2:
        points = _embed(np.minimum(cosines + _KINSHIP * (groups[:, None] == groups), 1))
        # Halfway to an even spread, so that outliers do not squeeze the rest together.
        points = (points / np.ptp(points, axis=0) + np.argsort(np.argsort(points, 0, "stable"), 0) / k) / 2
    else:
        points = np.array([[0.0, 0], [0.5, 0]])[:k]
    return _separate(points, radii) @ np.array([1, 1j]), radii


def _embed(cosines: np.ndarray) -> np.ndarray:
    """(topics, 2) by t-SNE on the ranks of the cosines, from their principal axes.

    Most topics share few words, so distances say little beyond which topics are a topic's neighbours.
    """
    k = len(cosines)
    ranks = np.argsort(np.argsort(-cosines - 2 * np.eye(k), axis=1, kind="stable"), axis=1)
    affinity = np.where(ranks > 0, np.maximum(ranks, 1) ** -1.5, 0)
    affinity = (affinity + affinity.T) / (2 * affinity.sum())
    centring = np.eye(k) - 1 / k
    axes = np.linalg.eigh(centring @ cosines @ centring)[1][:, :-3:-1]
    points = axes * np.sign(axes[np.abs(axes).argmax(0), [0, 1]])
    points = points + np.random.default_rng(0).normal(0, 1e-3, points.shape)
    velocity = np.zeros_like(points)
    for step in range(400):
        kernel = 1 / (1 + _distances(points) ** 2) - np.eye(k)
        pull = ((3 if step < 100 else 1) * affinity - kernel / kernel.sum()) * kernel
        velocity = 0.8 * velocity + 0.3 * k * (pull @ points - pull.sum(1)[:, None] * points)
        points = points + velocity
    return points


def _separate(centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
    needed = (radii[:, None] + radii) * (1 - np.eye(len(radii)))
    for _ in range(100):
        distances = _distances(centres)
        overlap = np.maximum(needed - distances, 0)
        if overlap.max() < 1e-3:
            break
        push = overlap / np.maximum(distances, 1e-6) / 2
        centres = centres + push.sum(1)[:, None] * centres - push @ centres
    return centres


def _distances(points: np.ndarray) -> np.ndarray:
    x, y = points.T
    return np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
