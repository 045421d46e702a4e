"""The model's tree as the page shows it: a section for each group, topic and subtopic."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from puretopics.model.fitted import Fitted
from puretopics.records import Subtopic
from puretopics.taxonomy.subtopic_words import find_telling_words
from puretopics.taxonomy.tree import GROUPS, Node, build_tree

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
    #: Whether it is a topic whose documents share no subject.
    is_remainder: bool = False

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
        self.roots: list[Section] = []
        groups = build_tree(model)
        for place, group in enumerate(groups):
            hue = (250 + 360 * place // len(groups)) % 360
            self.roots.append(self._add(group if len(group.children) > 1 else group.children[0], None, hue))
        #: In the order of the model's rows.
        self.topics = sorted((one for one in self.sections if one.level == 0), key=lambda topic: topic.row or 0)

    def _add(self, node: Node, parent: Section | None, hue: int) -> Section:
        section = Section(
            len(self.sections), 0, node.id, node.level, node.name, hue, parent, [], node.row, node.subtopic
        )
        section.is_remainder = node.level == 0 and self._model.topics[node.row or 0].is_remainder
        self.sections.append(section)
        section.children = [self._add(child, section, hue) for child in node.children]
        if parts := [child.subtopic for child in node.children if child.subtopic]:
            telling = find_telling_words(self._model, parts, _SUBTOPIC_WORDS)
            for child, words in zip(section.children, telling, strict=True):
                child.words = words
        section.end = len(self.sections)
        return section
