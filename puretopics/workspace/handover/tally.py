"""Count the rows of the sheet of documents, as its reader would with a filter; and keep examples."""

from collections.abc import Iterable, Iterator

import numpy as np

from puretopics.documents.blocks import Block
from puretopics.documents.typical import TypicalTexts
from puretopics.ingest.units import Unit
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.options import silent
from puretopics.taxonomy.levels import TreeLevel
from puretopics.taxonomy.tree import Node


class Tally:
    """Of the topics; or at another `level` of the tree, of its groups or subtopics. A row is a `unit`."""

    def __init__(self, model: Fitted, level: int, unit: Unit) -> None:
        self.model = model
        self.level = level
        self.unit = unit
        self._tree = TreeLevel(model, level, silent)
        self.nodes = self._tree.nodes
        #: Whether a row counts for every topic that it mentions.
        self.of_mentions = model.unit is Unit.SENTENCE and unit.is_whole
        #: (nodes,): their rows; and their passages, if a row is a document that has them.
        self.counts = np.zeros(len(self.nodes), int)
        self.passages = np.zeros(len(self.nodes), int) if model.unit is Unit.PASSAGE and unit.is_whole else None
        #: The rows that a share is of; those of them without a topic; and the empty ones or non-answers besides.
        self.n_rows = 0
        self.n_without = 0
        self.n_silent = 0
        self._typical = TypicalTexts(model)
        self._words = [_gather_words(model, node) for node in self.nodes]

    def watch(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """Hand the blocks on, and count them."""
        for block in blocks:
            table, is_counted = self.mark(block)
            self.counts += table.sum(0)
            self.n_rows += int(is_counted.sum())
            self.n_without += int((is_counted & ~table.any(1)).sum())
            self.n_silent += int((~is_counted).sum())
            parts = block.parts or block
            owners = table if block.parts is None else self._mark_main(parts)
            if self.passages is not None:
                self.passages += owners.sum(0)
            present = np.flatnonzero(owners.any(0)).tolist()
            self._typical.offer(parts, ((place, owners[:, place], self._words[place]) for place in present))
            yield block

    def mark(self, block: Block) -> tuple[np.ndarray, np.ndarray]:
        """(rows, nodes): for which each row counts. And (rows,): whether the shares are of it."""
        if not self.of_mentions:
            return self._mark_main(block), np.ones(len(block), bool)
        return self._tree.find_mentions(block) if self.level else block.find_mentions(), block.answered

    def quote(self, place: int, most: int) -> list[str]:
        return self._typical.quote(place, self._words[place], most)

    def _mark_main(self, block: Block) -> np.ndarray:
        places = block.answers.rows
        if self.level:
            place_of = {node: place for place, node in enumerate(self.nodes)}
            found = [place_of.get(node, NO_TOPIC) for node in self._tree.place_block(block).nodes]
            places = np.where(places == NO_TOPIC, NO_TOPIC, found)
        return places[:, None] == np.arange(len(self.nodes))


def _gather_words(model: Fitted, node: Node) -> np.ndarray:
    """(words,): in proportion to how often the node has each."""
    if node.subtopic is not None:
        return node.subtopic.dense(len(model.words))
    if node.row is not None:
        return model.topic_word[node.row]
    rows = [topic.row for topic in node.children if topic.row is not None]
    return model.weights[rows] @ model.topic_word[rows]
