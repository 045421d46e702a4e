"""The documents that are most worth a person's look."""

from collections.abc import Iterable

import numpy as np

from puretopics.documents.blocks import Block
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC


def find_doubtful(model: Fitted, blocks: Iterable[Block], limit: int) -> np.ndarray:
    """The positions of uncorrected rows, the most worthwhile first."""
    positions = [np.empty(0, int)]
    doubts = [np.empty(0)]
    for block in blocks:
        block = block.take((block.answers.rows != NO_TOPIC) & ~block.answers.corrected)
        positions.append(block.positions)
        doubts.append(1 - block.answers.probabilities.max(1))
    return np.concatenate(positions)[np.argsort(-np.concatenate(doubts), kind="stable")[:limit]]
