"""Where documents lie on the map. A bounded sample, the landmarks, is laid out, and the rest join those like them.

A point is a complex number, x + iy, in a box of `WIDTH` by `HEIGHT`.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.blocks import Block
from puretopics.documents.documents import Documents
from puretopics.model.inference import NO_TOPIC
from puretopics.report.embedding import embed
from puretopics.report.neighbours import Features, pick_nearest
from puretopics.report.placement import Placement
from puretopics.report.regions import Region, find_regions
from puretopics.report.topic_map import place_topics

WIDTH = 8800
HEIGHT = 5800
_MARGIN = 200
#: The landmarks are about so many, and a small topic has more than its share: this many, or all its documents.
_LANDMARKS = 4000
_FEWEST_IN_TOPIC = 10
#: A landmark is tied to so many others, and another document is placed by so many landmarks.
_NEIGHBOURS = 12
_GUIDES = 6
#: What is left of the likeness of two documents with different topics.
_FOREIGN = 0.6
_POWER = 0.7


@dataclass(frozen=True, eq=False)
class Atlas:
    """What stays true of an input's map when the model is edited."""

    #: (dots,): the place of each one's document in the input, ascending; and its point.
    positions: np.ndarray
    points: np.ndarray
    regions: list[Region]
    #: In the whole input.
    n_documents: int


@dataclass(frozen=True, eq=False)
class _Landmarks:
    features: Features
    topics: np.ndarray
    points: np.ndarray


def make_atlas(placement: Placement, cosines: np.ndarray, wanted: Collection[int] | None) -> Atlas:
    """Of the landmarks and the documents at the `wanted` positions, or with None of all documents."""
    documents = placement.documents
    model = documents.model
    positions, topics, counts, vectors = _draw_landmarks(placement)
    features = Features.of(model, counts, vectors)
    landmarks = _Landmarks(features, topics, _lay_out(features, topics, _find_start(placement, cosines, topics)))
    regions = find_regions(model, counts, topics, landmarks.points, positions)
    all_positions = [positions]
    all_points = [landmarks.points]
    for block in _take_others(documents, positions, wanted):
        others = Features.of(model, block.counts, _read_vectors(documents, block))
        all_positions.append(block.positions)
        all_points.append(_place(others, _read_topics(documents, block), block.positions, landmarks))
    positions = np.concatenate(all_positions)
    order = np.argsort(positions)
    return Atlas(positions[order], np.concatenate(all_points)[order], regions, len(documents))


def _draw_landmarks(placement: Placement) -> tuple[np.ndarray, np.ndarray, csr_matrix, np.ndarray]:
    """Their positions, topics, counts and vectors."""
    documents = placement.documents
    sizes = np.array([*(placement.sizes[topic.index] for topic in placement.outline.topics), placement.unassigned])
    quotas = np.maximum(sizes * _LANDMARKS // sizes.sum(), _FEWEST_IN_TOPIC)
    rng = np.random.default_rng(0)
    # Which of each topic's documents are drawn, counting them in the order of the input.
    drawn = [rng.choice(size, min(size, quota), replace=False) for size, quota in zip(sizes, quotas, strict=True)]
    seen = np.zeros(len(sizes), int)
    blocks = []
    for block in documents:
        topics = _read_topics(documents, block)
        chosen = np.zeros(len(block), bool)
        for topic in np.unique(topics):
            members = np.flatnonzero(topics == topic)
            chosen[members] = np.isin(seen[topic] + np.arange(len(members)), drawn[topic])
            seen[topic] += len(members)
        blocks.append(block.take(chosen))
    return (
        np.concatenate([block.positions for block in blocks]),
        np.concatenate([_read_topics(documents, block) for block in blocks]),
        documents.stack([block.counts for block in blocks]),
        np.vstack([_read_vectors(documents, block) for block in blocks]),
    )


def _take_others(documents: Documents, landmarks: np.ndarray, wanted: Collection[int] | None) -> Iterator[Block]:
    for block in documents:
        chosen = ~np.isin(block.positions, landmarks)
        if wanted is not None:
            chosen &= np.isin(block.positions, list(wanted))
        if chosen.any():
            yield block.take(chosen)


def _read_topics(documents: Documents, block: Block) -> np.ndarray:
    """Each one's row. Those with no topic make a last one."""
    return np.where(block.answers.rows == NO_TOPIC, len(documents.model), block.answers.rows)


def _read_vectors(documents: Documents, block: Block) -> np.ndarray:
    space = documents.model.vectors
    if space is None or block.vectors is None:
        return np.zeros((len(block), 0 if space is None else len(space.mean)), np.float32)
    return block.vectors


def _find_start(placement: Placement, cosines: np.ndarray, topics: np.ndarray) -> np.ndarray:
    """Each landmark starts somewhere in a disc of its topic, near the discs of similar topics."""
    present, places, sizes = np.unique(topics, return_inverse=True, return_counts=True)
    groups = np.array([*((topic.parent or topic).index for topic in placement.outline.topics), -1])
    cosines = np.pad(cosines, (0, 1))
    cosines[-1, -1] = 1
    centres, radii = place_topics(cosines[np.ix_(present, present)], sizes / sizes.sum(), groups[present])
    return centres[places] + radii[places] * _scatter(np.arange(len(topics)))


def _lay_out(features: Features, topics: np.ndarray, start: np.ndarray) -> np.ndarray:
    points = embed(_tie_neighbours(features, topics), start, topics) if len(start) > 2 else start
    # A few dots are not stretched to the edges.
    room = min(0.3 + len(points) / 60, 1)
    x = _stretch(points.real, WIDTH, room)
    y = _stretch(points.imag, HEIGHT, room)
    return x + 1j * y


def _stretch(values: np.ndarray, length: int, room: float) -> np.ndarray:
    middle = (values.min() + values.max()) / 2
    return length / 2 + (values - middle) / max(np.ptp(values), 1e-9) * room * (length - 2 * _MARGIN)


def _tie_neighbours(features: Features, topics: np.ndarray) -> csr_matrix:
    """(landmarks, landmarks) affinities, which fall with a neighbour's rank."""
    n_points = len(features)
    most = min(_NEIGHBOURS, n_points - 1)
    columns = np.empty((n_points, most), int)
    weights = np.empty((n_points, most), np.float32)
    for rows, likeness in features.compare(features):
        is_own = topics[rows, None] == topics
        likeness *= _FOREIGN + np.float32(1 - _FOREIGN) * is_own
        likeness += is_own * _break_ties(rows, n_points)
        likeness[np.arange(len(rows)), rows] = -np.inf
        columns[rows], values = pick_nearest(likeness, most)
        weights[rows] = np.maximum(values, 1e-6) / np.arange(1, most + 1) ** _POWER
    weights /= weights.sum(1, keepdims=True)
    ties = csr_matrix((weights.ravel(), columns.ravel(), np.arange(n_points + 1) * most), (n_points, n_points))
    return (ties + ties.T) * np.float32(0.5)


def _place(features: Features, topics: np.ndarray, positions: np.ndarray, landmarks: _Landmarks) -> np.ndarray:
    """Each document goes among the landmarks of its topic that are most like it."""
    points = np.empty(len(features), complex)
    spacing = 0.5 * (WIDTH * HEIGHT / len(landmarks.points)) ** 0.5
    for topic in np.unique(topics):
        members = np.flatnonzero(topics == topic)
        own = np.flatnonzero(landmarks.topics == topic)
        for rows, likeness in features.take(members).compare(landmarks.features.take(own)):
            likeness += _break_ties(positions[members[rows]], len(own))
            columns, values = pick_nearest(likeness, min(_GUIDES, len(own)))
            points[members[rows]] = _find_crowd(landmarks.points[own[columns]], np.maximum(values, 1e-6), 3 * spacing)
    return points + spacing * _scatter(positions)


def _find_crowd(guides: np.ndarray, likeness: np.ndarray, reach: float) -> np.ndarray:
    """(documents,) from (documents, guides): the middle of those guides that lie together and are most alike.

    The mean of them all would often fall between two clusters, among documents that are like neither.
    """
    weights = (likeness / likeness[:, :1]) ** 4
    near = weights[:, None, :] / (1 + (np.abs(guides[:, :, None] - guides[:, None, :]) / reach) ** 4)
    best = near[np.arange(len(guides)), near.sum(2).argmax(1)]
    return (best * guides).sum(1) / best.sum(1)


def _break_ties(numbers: np.ndarray, width: int) -> np.ndarray:
    """(numbers, width) of tiny values, other ones for each number, so that copies do not all pick one neighbour."""
    noise = np.random.default_rng(0).uniform(1e-5, 1e-4, 2 * width).astype(np.float32)
    return np.lib.stride_tricks.sliding_window_view(noise, width)[numbers % width]


def _scatter(numbers: np.ndarray) -> np.ndarray:
    """A point of the unit disc for each number, evenly spread by two irrational steps."""
    return np.sqrt((numbers * 0.7548776662 + 0.5) % 1) * np.exp(2j * np.pi * (numbers * 0.5698402910 + 0.1))
