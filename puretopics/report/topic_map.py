"""Lay the topics out as discs that do not overlap, with similar topics near each other."""

from dataclasses import dataclass

import numpy as np

WIDTH = 880
HEIGHT = 540
_SMALLEST_RADIUS = 3
_MOST_NAMED = 60
_LINKED = 0.1
#: What being in one group adds to the cosine of two topics, so that a group stays together.
_KINSHIP = 0.1


@dataclass(frozen=True)
class TopicMap:
    #: (topics, 2) and (topics,), in a box of `WIDTH` by `HEIGHT`.
    centres: np.ndarray
    radii: np.ndarray
    #: Each topic and the one most like it, if they are at all alike.
    links: list[tuple[int, int]]
    size: tuple[int, int] = (WIDTH, HEIGHT)


def lay_out(cosines: np.ndarray, weights: np.ndarray, groups: np.ndarray) -> TopicMap:
    """`weights` sum to 1, and `groups` has a number for each topic."""
    k = len(weights)
    box = np.array([WIDTH, HEIGHT])
    covered = min(0.26 * WIDTH * HEIGHT, 60_000 / weights.max())
    radii = np.maximum(np.sqrt(weights * covered / np.pi), _SMALLEST_RADIUS)
    # Room for a name, while there can be for all. Beyond that, names appear on zooming.
    room = np.maximum(radii + min(10, 250 / k), min(60, (270 if k <= _MOST_NAMED else 180) / np.sqrt(k)))
    if k > 2:
        points = _embed(np.minimum(cosines + _KINSHIP * (groups[:, None] == groups), 1))
        # Halfway to an even spread, so that outliers do not squeeze the rest together.
        points = points / np.ptp(points, axis=0) + np.argsort(np.argsort(points, 0, "stable"), 0) / k
    else:
        points = np.array([[1.0, 0], [-1, 0]])[:k] * (k - 1)
    margin = room.max() + 50 if k <= 4 else np.median(room)
    low = points.min(0)
    span = np.ptp(points, axis=0)
    centres = box / 2 + (points - low - span / 2) / np.maximum(span, 1e-9) * (box - 2 * margin)
    centres = _separate(np.clip(centres, room[:, None], box - room[:, None]), room, box)
    others = cosines - 2 * np.eye(k)
    pairs = {(min(a, b), max(a, b)) for a, b in enumerate(others.argmax(1).tolist()) if others[a, b] >= _LINKED}
    return TopicMap(centres, radii, sorted(pairs))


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


def _separate(centres: np.ndarray, room: np.ndarray, box: np.ndarray) -> np.ndarray:
    """Push the discs apart until each has its room, inside the box."""
    needed = (room[:, None] + room) * (1 - np.eye(len(room)))
    if len(room) > 2:  # Discs at one spot would have no direction to part in.
        centres = centres + np.random.default_rng(0).normal(0, 0.1, centres.shape)
    for _ in range(500):
        distances = _distances(centres)
        overlap = np.maximum(needed - distances, 0)
        if overlap.max() < 0.5:
            break
        push = overlap / np.maximum(distances, 1e-6) / 2
        centres = centres + push.sum(1)[:, None] * centres - push @ centres
        centres = np.clip(centres, room[:, None], box - room[:, None])
    return centres


def _distances(points: np.ndarray) -> np.ndarray:
    x, y = points.T
    return np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
