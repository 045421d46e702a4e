"""The columns that give all of a row's topics: as a list, and as a 0/1 column for each."""

from typing import Any

import numpy as np

from puretopics.documents.blocks import Block
from puretopics.model.fitted import Fitted
from puretopics.taxonomy.levels import TreeLevel

#: Between the topics in a cell. A name may hold a comma.
SEPARATOR = ";"


class MentionColumns:
    """They follow all other columns. At another `level` of the tree, they are of its groups or subtopics."""

    def __init__(self, model: Fitted, level: TreeLevel | None, *, listed: bool, named: bool, wide: bool) -> None:
        self._level = level
        self._ids = list(map(str, model.numbers)) if level is None else [node.id for node in level.nodes]
        self._names = model.names if level is None else [node.name for node in level.nodes]
        self._listed = listed
        self._named = listed and named
        self._wide = wide
        self.types: dict[str, type] = {}
        if listed:
            self.types["topics"] = str
        if self._named:
            self.types["topic_names"] = str
        if wide and listed:
            self.types["answered"] = int
        if wide:
            self.types |= {f"has_topic_{topic.replace('.', '_')}": int for topic in self._ids}

    def fill(self, block: Block) -> list[list[Any]]:
        """The values of each column. A list has its topics in the order of the model."""
        if not self.types:
            return []
        table = block.find_mentions() if self._level is None else self._level.find_mentions(block)
        found = list(map(np.flatnonzero, table)) if self._listed else []
        columns: list[list[Any]] = []
        if self._listed:
            columns.append([SEPARATOR.join(self._ids[at] for at in own) for own in found])
        if self._named:
            columns.append([f"{SEPARATOR} ".join(self._names[at] for at in own) for own in found])
        if self._wide and self._listed:
            columns.append(block.answered.astype(int).tolist())
        if self._wide:
            columns += table.T.astype(int).tolist()
        return columns
