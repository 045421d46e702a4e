"""Where each document belongs among the page's sections, and how large each section then is."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from puretopics.documents.blocks import Block, count_mentions
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.model.inference import NO_TOPIC
from puretopics.report.outline import Outline, Section
from puretopics.shares import estimate_overall_shares
from puretopics.storage.spool import Spool
from puretopics.tables.topics import explain_gap, explain_mentions
from puretopics.taxonomy.levels import TreeLevel
from puretopics.taxonomy.tree import depth


class Placed(NamedTuple):
    #: (documents,): the index of each one's deepest section, and the row of its second likeliest topic; or -1.
    sections: np.ndarray
    runners_up: np.ndarray


class Placement:
    def __init__(self, documents: Documents, outline: Outline) -> None:
        if not len(documents):
            raise PureTopicsError("The input holds no documents to report on. Give it at least one.")
        self.documents = documents
        self.outline = outline
        self._placed: Spool[Placed] = Spool()
        #: The documents of dropped topics.
        self.dropped = 0
        deepest = TreeLevel(documents.model, depth(documents.model))
        indices = {section.id: section.index for section in outline.sections}
        ends = np.zeros(len(outline.sections) + 1, int)
        mentioning = np.zeros(len(outline.sections), int)
        for block in documents:
            nodes = deepest.place_block(block).nodes
            sections = np.array([indices[node.id] if node else -1 for node in nodes], np.int32)
            self._placed.append(Placed(sections, _find_runners_up(block)))
            np.add.at(ends, sections, 1)
            self.dropped += int(block.answers.dropped.sum())
            if block.units.roles is not None:
                mentioning += _count_mentioning(block, sections, outline)
        #: The documents with no topic, and those in each section.
        self.unassigned = int(ends[-1])
        self.sizes = [int(ends[section.index : section.end].sum()) for section in outline.sections]
        #: Under a model of sentences, the topics that these documents mention.
        self.mentions = documents.model.mentions and count_mentions(documents.model, documents)
        if self.mentions is None:
            self._topic_shares = estimate_overall_shares(documents)
            #: What each section's share counts, and that share: of the documents that have a topic, or that answer.
            self.counts = self.sizes
            self.shares = [self._find_share(section) for section in outline.sections]
        else:
            self.counts = mentioning.tolist()
            self.shares = (mentioning / max(self.mentions.answers, 1)).tolist()

    def __iter__(self) -> Iterator[tuple[Block, Placed]]:
        return zip(self.documents, self._placed, strict=True)

    def rank_topics(self, *, present: bool = False) -> list[Section]:
        """By falling share: all, or those that are `present` in these documents. A remainder comes last."""
        topics = [topic for topic in self.outline.topics if self.sizes[topic.index] or not present]
        return sorted(topics, key=lambda topic: (topic.is_remainder, -self.shares[topic.index]))

    def explain_shares(self) -> str | None:
        if self.mentions is not None:
            return explain_mentions(self.mentions, self.documents.model.numbers)
        rows = np.array([self.sizes[topic.index] for topic in self.outline.topics])
        return explain_gap(self.documents.model, self._topic_shares, rows, self.documents.unit)

    def _find_share(self, section: Section) -> float:
        """A subtopic has its share of its parent: the model's, or in other documents that of their rows."""
        if section.row is None:
            return sum(map(self._find_share, section.children))
        if section.subtopic is None or section.parent is None:
            return float(self._topic_shares[section.row])
        if self._topic_shares is self.documents.model.weights:
            return self._find_share(section.parent) * section.subtopic.share
        return self._find_share(section.parent) * self.sizes[section.index] / max(self.sizes[section.parent.index], 1)


def _count_mentioning(block: Block, sections: np.ndarray, outline: Outline) -> list[int]:
    """By section, the documents that mention it, given the deepest section of each unit.

    A theme that a person gave, and that no unit shows, counts for its topic and for none of the subtopics.
    """
    units, rows = block.find_further()
    parents = np.r_[block.units.parents, block.units.parents[units]]
    sections = np.r_[sections, np.array([topic.index for topic in outline.topics])[rows]]
    return [len(np.unique(parents[(one.index <= sections) & (sections < one.end)])) for one in outline.sections]


def _find_runners_up(block: Block) -> np.ndarray:
    rows = block.answers.rows
    chances = block.answers.probabilities
    others = np.where(np.arange(chances.shape[1]) == rows[:, None], -1, chances)
    has_second = (rows != NO_TOPIC) & (chances.shape[1] > 1)
    return np.where(has_second, others.argmax(1), -1).astype(np.int32)
