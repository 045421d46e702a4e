"""The model's tree as the page shows it: a section for each group, topic and subtopic."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from puretopics.model.fitted import Fitted
from puretopics.model.top_words import rank_words
from puretopics.model.tree import GROUPS, Node, tree
from puretopics.naming.plurals import distinct_words
from puretopics.records import Subtopic

_SUBTOPIC_WORDS = 12


@dataclass(eq=False)
class Section:
    #: Its place among all sections, each of which is followed by those below it; and the place after the last of those.
    index: int
    end: int
    id: str
    level: int
    name: str
    #: Of the colour that it has from its group, in degrees.
    hue: int
    parent: "Section | None" = None
    children: list["Section"] = field(default_factory=list)
    #: The row of the topic that it is, or lies in.
    row: int | None = None
    #: For a subtopic: its record, and the words that set it apart from its siblings.
    subtopic: Subtopic | None = None
    words: Sequence[str] = ()

    @property
    def kind(self) -> str:
        return "group" if self.level == GROUPS else "subtopic" if self.level else "topic"

    @property
    def anchor(self) -> str:
        return f"{'group' if self.level == GROUPS else 'topic'}-{self.id}"

    @property
    def ancestors(self) -> list["Section"]:
        return [*self.parent.ancestors, self.parent] if self.parent else []


class Outline:
    """A topic that is a group by itself stands at the top, with no group above it."""

    def __init__(self, model: Fitted) -> None:
        self._model = model
        self.sections: list[Section] = []
        groups = tree(model)
        self.roots = [
            self._add(
                group if len(group.children) > 1 else group.children[0], None, (250 + 360 * at // len(groups)) % 360
            )
            for at, group in enumerate(groups)
        ]
        #: In the order of the model's rows.
        self.topics = sorted((one for one in self.sections if one.level == 0), key=lambda topic: topic.row or 0)

    def _add(self, node: Node, parent: Section | None, hue: int, subtopic: Subtopic | None = None) -> Section:
        row = self._model.numbers.index(int(node.id)) if node.level == 0 else parent.row if parent else None
        section = Section(
            len(self.sections), 0, node.id, node.level, node.name, hue, parent, row=row, subtopic=subtopic
        )
        self.sections.append(section)
        if row is None:
            section.children = [self._add(child, section, hue) for child in node.children]
        elif parts := subtopic.parts if subtopic else self._model.topics[row].subtopics:
            for child, part, words in zip(node.children, parts, self._telling_words(parts), strict=True):
                section.children.append(self._add(child, section, hue, part))
                section.children[-1].words = words
        section.end = len(self.sections)
        return section

    def _telling_words(self, parts: Sequence[Subtopic]) -> Iterator[list[str]]:
        model = self._model
        counts = np.stack([part.dense(len(model.words)) for part in parts])
        shares = counts / np.maximum(counts.sum(1, keepdims=True), 1e-300)
        language = next(iter(model.stored_vocabulary.get("languages", ())), None)
        for own, ranked in zip(
            counts, rank_words(shares, counts.sum(0) / counts.sum(), 3 * _SUBTOPIC_WORDS), strict=True
        ):
            words = [model.words[column] for column in ranked if own[column] > 0]
            yield [words[at] for at in distinct_words(words, language, _SUBTOPIC_WORDS)]
