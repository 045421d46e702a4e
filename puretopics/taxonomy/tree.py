"""A model's topics as a tree: a few groups above them, and the subtopics that were grown below them.

Level 0 is the topics, level -1 the groups, and level 1 the subtopics. Only a tree that an earlier release
saved can go deeper.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from puretopics.model.fitted import Fitted
from puretopics.records import Subtopic
from puretopics.taxonomy.groups import list_groups

GROUPS = -1
SUBTOPICS = 1


@dataclass(frozen=True, eq=False)
class Node:
    #: A group's letter, a topic's number, or a subtopic's path such as "3.1".
    id: str
    level: int
    name: str
    #: Its share of the documents that have a topic; for a model of sentences, of those that mention it.
    weight: float
    children: tuple["Node", ...] = ()
    #: The row of the topic that it is, or lies in; and its record if it is a subtopic.
    row: int | None = None
    subtopic: Subtopic | None = None

    def walk(self, parent: str | None = None) -> Iterator[tuple["Node", str | None]]:
        """Itself and all below it, each with the id of its parent."""
        yield self, parent
        for child in self.children:
            yield from child.walk(self.id)


def build_tree(model: Fitted) -> list[Node]:
    """The groups, and the topics within each, by falling weight; but a remainder comes last."""
    topics = dict(zip(model.numbers, build_topic_nodes(model), strict=True))
    nodes = []
    for group in list_groups(model):
        children = _heaviest_first([topics[number] for number in group.topics])
        if model.mentions is None:
            weight = sum(child.weight for child in children)
        else:
            weight = model.mentions.share_with(group.topics)
        nodes.append(Node(group.letter, GROUPS, group.name or children[0].name, weight, tuple(children)))
    remainders = {row for row, topic in enumerate(model.topics) if topic.is_remainder}
    return sorted(nodes, key=lambda node: (node.children[0].row in remainders, -node.weight))


def list_ends(tops: Sequence[Node], level: int) -> list[Node]:
    """The nodes of this level, and those whose branch ends above it."""
    nodes = (node for top in tops for node, _ in top.walk())
    return [node for node in nodes if node.level == level or (node.level < level and not node.children)]


def build_topic_nodes(model: Fitted) -> list[Node]:
    """In the order of the model's rows."""
    nodes = []
    for row, (topic, name, weight) in enumerate(zip(model.topics, model.names, model.shares.tolist(), strict=True)):
        children = _build_subtopic_nodes(topic.subtopics, str(topic.number), weight, row)
        nodes.append(Node(str(topic.number), 0, name, weight, children, row))
    return nodes


def depth(model: Fitted) -> int:
    """The deepest level."""
    return max((part.depth for topic in model.topics for part in topic.subtopics), default=0)


def _build_subtopic_nodes(parts: Sequence[Subtopic], above: str, whole: float, row: int) -> tuple[Node, ...]:
    nodes = []
    for place, part in enumerate(parts, 1):
        path = f"{above}.{place}"
        weight = whole * part.share
        children = _build_subtopic_nodes(part.parts, path, weight, row)
        nodes.append(Node(path, path.count("."), part.name, weight, children, row, part))
    return tuple(nodes)


def _heaviest_first(nodes: list[Node]) -> list[Node]:
    return sorted(nodes, key=lambda node: -node.weight)
