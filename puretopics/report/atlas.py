"""Where documents lie on the map. A bounded sample, the landmarks, is laid out, and the rest join those like them.

A point is a complex number, x + iy, in a box of `WIDTH` by `HEIGHT`.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from puretopics.documents.blocks import Block
from puretopics.documents.documents import Documents
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.model.top_words import top_columns
from puretopics.report.cards import WORDS
from puretopics.report.embedding import embed, nudge_apart
from puretopics.report.neighbours import Features, break_ties, pick_nearest, tie_neighbours
from puretopics.report.placement import Placement
from puretopics.report.regions import Region, find_regions
from puretopics.report.topic_map import place_topics

WIDTH = 8800
HEIGHT = 5800
_MARGIN = 150
#: The landmarks are about so many: for a map of a sample, and for one of all documents.
_LANDMARKS = 4000
_LANDMARKS_FOR_ALL = 8000
#: A small topic has more than its share: this many, or all its documents.
_FEWEST_IN_TOPIC = 10
#: Any other document is placed by so many landmarks.
_GUIDES = 6
#: Dots keep this distance, as a part of what they would have if they were spread evenly.
_ROOM = 0.42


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
    """Every array has a row a landmark."""

    positions: np.ndarray
    #: The row of its topic, and the index of its deepest section.
    topics: np.ndarray
    sections: np.ndarray
    counts: csr_matrix
    features: Features


def make_atlas(placement: Placement, cosines: np.ndarray, wanted: Collection[int] | None) -> Atlas:
    """Of the landmarks and the documents at the `wanted` positions, or with None of all documents."""
    documents = placement.documents
    model = documents.model
    landmarks = _draw_landmarks(placement, _LANDMARKS_FOR_ALL if wanted is None else _LANDMARKS)
    laid_out = _lay_out(landmarks, _find_start(placement, cosines, landmarks.topics))
    found = [(landmarks.positions, laid_out)]
    for block in _take_others(documents, landmarks.positions, wanted):
        found.append((block.positions, _place(documents, block, landmarks, laid_out)))
    positions, points = map(np.concatenate, zip(*found, strict=True))
    # Dots on one very spot would have no direction to part in. A few dots need no more room each than a few hundred.
    room = _ROOM * _find_spacing(max(len(points), 500))
    points = _fill_frame(nudge_apart(points + 0.5 * room * _scatter(positions), room))
    # A page that quotes nothing gives away no further words either.
    counts = landmarks.counts if wanted is None or wanted else _keep_listed_words(model, landmarks.counts)
    regions = find_regions(model, counts, landmarks.topics, points[: len(laid_out)], landmarks.positions)
    order = np.argsort(positions)
    return Atlas(positions[order], points[order], regions, len(documents))


def _keep_listed_words(model: Fitted, counts: csr_matrix) -> csr_matrix:
    """Those that the page lists for some topic."""
    is_listed = np.isin(counts.indices, np.concatenate(top_columns(model, WORDS)))
    return csr_matrix((counts.data * is_listed, counts.indices, counts.indptr), counts.shape)


def _draw_landmarks(placement: Placement, about: int) -> _Landmarks:
    documents = placement.documents
    sizes = np.array([*(placement.sizes[topic.index] for topic in placement.outline.topics), placement.unassigned])
    quotas = np.maximum(sizes * about // sizes.sum(), _FEWEST_IN_TOPIC)
    rng = np.random.default_rng(0)
    # Which of each topic's documents are drawn, counting them in the order of the input.
    drawn = [rng.choice(size, min(size, quota), replace=False) for size, quota in zip(sizes, quotas, strict=True)]
    seen = np.zeros(len(sizes), int)
    blocks = []
    sections = []
    for block, placed in placement:
        topics = _read_topics(documents, block)
        chosen = np.zeros(len(block), bool)
        for topic in np.unique(topics):
            members = np.flatnonzero(topics == topic)
            chosen[members] = np.isin(seen[topic] + np.arange(len(members)), drawn[topic])
            seen[topic] += len(members)
        blocks.append(block.take(chosen))
        sections.append(placed.sections[chosen])
    return _Landmarks(
        positions=np.concatenate([block.positions for block in blocks]),
        topics=np.concatenate([_read_topics(documents, block) for block in blocks]),
        sections=np.concatenate(sections),
        counts=documents.stack([block.counts for block in blocks]),
        features=Features.stack(
            [Features.of(documents.model, block.counts, block.vectors, block.strata) for block in blocks]
        ),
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


def _find_start(placement: Placement, cosines: np.ndarray, topics: np.ndarray) -> np.ndarray:
    """Each landmark starts somewhere in a disc of its topic, near the discs of similar topics."""
    present, places, sizes = np.unique(topics, return_inverse=True, return_counts=True)
    groups = np.array([*((topic.parent or topic).index for topic in placement.outline.topics), -1])
    cosines = np.pad(cosines, (0, 1))
    cosines[-1, -1] = 1
    centres, radii = place_topics(cosines[np.ix_(present, present)], sizes / sizes.sum(), groups[present])
    return centres[places] + radii[places] * _scatter(np.arange(len(topics)))


def _lay_out(landmarks: _Landmarks, start: np.ndarray) -> np.ndarray:
    if len(start) <= 2:
        return _fill_frame(start)
    families = [landmarks.topics]
    if len(np.unique(landmarks.sections)) > len(np.unique(landmarks.topics)):
        families.append(landmarks.sections + 1)
    points = embed(tie_neighbours(landmarks.features, families), start, families).astype(complex)
    # The outermost are drawn in, so that they do not leave the frame's edges and corners empty.
    scaled = points / (1.8 * points.real.std())
    return _fill_frame(np.tanh(scaled.real) + 1j * np.tanh(scaled.imag))


def _fill_frame(points: np.ndarray) -> np.ndarray:
    """A few dots are not stretched to the edges."""
    part = min(0.3 + len(points) / 40, 1)

    def stretch(values: np.ndarray, length: int) -> np.ndarray:
        middle = (values.min() + values.max()) / 2
        return length / 2 + (values - middle) / max(np.ptp(values), 1e-9) * part * (length - 2 * _MARGIN)

    return stretch(points.real, WIDTH) + 1j * stretch(points.imag, HEIGHT)


def _place(documents: Documents, block: Block, landmarks: _Landmarks, laid_out: np.ndarray) -> np.ndarray:
    """Each document goes among the landmarks of its topic that are most like it."""
    features = Features.of(documents.model, block.counts, block.vectors, block.strata)
    topics = _read_topics(documents, block)
    points = np.empty(len(block), complex)
    reach = 1.5 * _find_spacing(len(laid_out))
    for topic in np.unique(topics):
        members = np.flatnonzero(topics == topic)
        own = np.flatnonzero(landmarks.topics == topic)
        for rows, likeness in features.take(members).compare(landmarks.features.take(own)):
            likeness += break_ties(block.positions[members[rows]], len(own))
            columns, values = pick_nearest(likeness, min(_GUIDES, len(own)))
            points[members[rows]] = _find_crowd(laid_out[own[columns]], np.maximum(values, 1e-6), reach)
    return points


def _find_crowd(guides: np.ndarray, likeness: np.ndarray, reach: float) -> np.ndarray:
    """(documents,) from (documents, guides): the middle of those guides that lie together and are most alike.

    The mean of them all would often fall between two clusters, among documents that are like neither.
    """
    weights = (likeness / likeness[:, :1]) ** 4
    near = weights[:, None, :] / (1 + (np.abs(guides[:, :, None] - guides[:, None, :]) / reach) ** 4)
    best = near[np.arange(len(guides)), near.sum(2).argmax(1)]
    return (best * guides).sum(1) / best.sum(1)


def _find_spacing(n_dots: int) -> float:
    """Of so many dots spread evenly over the frame."""
    return (WIDTH * HEIGHT / n_dots) ** 0.5


def _scatter(numbers: np.ndarray) -> np.ndarray:
    """A point of the unit disc for each number, evenly spread by two irrational steps."""
    return np.sqrt((numbers * 0.7548776662 + 0.5) % 1) * np.exp(2j * np.pi * (numbers * 0.5698402910 + 0.1))
