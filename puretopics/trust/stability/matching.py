"""What became of a topic in a refit, going by the units that the topics of the two hold."""

from typing import NamedTuple

import numpy as np

from puretopics.model.inference import NO_TOPIC

#: A topic comes back if its units and those of a refit's topic overlap by more than this: the units that both hold,
#: over those that either does. Above a half, no two topics can claim the same one.
SAME = 0.5
#: The share of a topic's units that must stay together for it to have joined another, or be in pieces of its own for
#: it to have split.
_MOST = 0.6
#: A piece holds this share of the topic at least.
_PIECE = 0.1


class Outcome(NamedTuple):
    overlap: float
    #: "returns", "splits", "joins", "shrinks" or "dissolves".
    fate: str
    #: The number of the model's topic that it joins, or with which most of its lost units end up.
    partner: int | None = None

    @property
    def has_returned(self) -> bool:
        return self.overlap > SAME


def gather(members: np.ndarray, labels: np.ndarray, *, several: bool) -> np.ndarray:
    """The refit's topic that overlaps most with these units; or if it may be `several`, the union that does."""
    shared, sizes = _tabulate(members, labels)
    if not several:
        return np.argmax(shared / np.maximum(members.sum() + sizes - shared, 1), keepdims=True)
    # The best union is always one of the purest so many.
    order = np.argsort(-shared / np.maximum(sizes, 1), kind="stable")
    overlaps = shared[order].cumsum() / np.maximum(members.sum() + (sizes - shared)[order].cumsum(), 1)
    return order[: overlaps.argmax() + 1]


def follow(members: np.ndarray, labels: np.ndarray, reference: np.ndarray, *, several: bool = False) -> Outcome:
    """`members` marks the topic's units. `labels` has each unit's topic in the refit, and `reference` in the model."""
    found = np.isin(labels, gather(members, labels, several=several))
    overlap = float((members & found).sum() / (members | found).sum())
    if overlap > SAME:
        return Outcome(overlap, "returns")
    shared, sizes = _tabulate(members, labels)
    shares = shared / members.sum()
    is_piece = (shared > sizes / 2) & (shares >= _PIECE)
    if is_piece.sum() > 1 and shares[is_piece].sum() >= _MOST:
        return Outcome(overlap, "splits")
    if shares.max() >= _MOST:
        return Outcome(overlap, "joins", _find_commonest(reference[(labels == shares.argmax()) & ~members]))
    hosts = np.isin(labels, np.argmax(np.where(is_piece, 0, shares)))
    return Outcome(overlap, "shrinks" if is_piece.any() else "dissolves", _find_commonest(reference[hosts & ~members]))


def _tabulate(members: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each of the refit's topics: how many of the members it has, and how many units in all."""
    has_topic = labels != NO_TOPIC
    sizes = np.bincount(labels[has_topic], minlength=1)
    return np.bincount(labels[has_topic & members], minlength=len(sizes)), sizes


def _find_commonest(numbers: np.ndarray) -> int | None:
    return int(np.bincount(numbers).argmax()) if len(numbers) else None
