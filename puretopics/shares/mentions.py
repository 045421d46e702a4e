"""Under a model of sentences, a group's share of a topic is the share of its documents that mention it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from puretopics.documents.blocks import Block, sum_to_documents
from puretopics.documents.documents import Documents
from puretopics.shares.weights import Blocks, sums_by


@dataclass(frozen=True, eq=False)
class GroupMentions:
    """The means of 0/1 columns, as a `GroupEstimate`."""

    #: (groups, topics), and each group's documents.
    shares: np.ndarray
    sizes: np.ndarray

    @classmethod
    def of(cls, blocks: Blocks, sizes: np.ndarray) -> Self:
        totals = sum(sums_by(rows.groups, len(sizes), rows.values, rows.survey_weights) for rows in blocks())
        return cls(totals / sizes[:, None], sizes)

    def presence(self, mentions: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.ones(len(groups)), np.ones(len(groups))

    def residuals(self, mentions: np.ndarray, groups: np.ndarray) -> np.ndarray:
        return mentions - self.shares[groups]

    def influence(self, groups: np.ndarray, changes: np.ndarray) -> np.ndarray:
        return changes / self.sizes[groups, None]


def list_counted(documents: Documents) -> Iterator[Block]:
    """Blocks whose rows are what the shares count: the units, or under a model of sentences their documents."""
    if documents.model.mentions is None:
        return iter(documents)
    return (sum_to_documents(documents.model, block) for block in documents)


def list_mentions(documents: Documents) -> Iterator[np.ndarray]:
    """For each block, (documents, topics): 1 for each mention by a document that says something."""
    return (block.find_mentions()[block.answered].astype(float) for block in list_counted(documents))
