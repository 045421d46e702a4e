"""What a language model is asked about each topic, group and subtopic.

Every prompt is written before any is sent, so that a dry run shows them as they will go.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from puretopics.documents.documents import Documents
from puretopics.documents.typical import TypicalTexts
from puretopics.mixture.similarity import similarities
from puretopics.model.fitted import Fitted
from puretopics.model.top_words import top_words
from puretopics.output.safe import terminal_text
from puretopics.taxonomy.levels import TreeLevel
from puretopics.taxonomy.subtopic_words import find_telling_words
from puretopics.taxonomy.tree import GROUPS, Node, build_topic_nodes, build_tree, depth

_WORDS = 10
_PHRASES = 5
_EXCERPTS = 4
_NEIGHBOURS = 3
_MEMBERS = 7
#: The words that stand for a neighbour or a member.
_FEW_WORDS = 4
#: As `_size` measures. With a prompt this long, a window of 512 tokens has room for the reply.
_LONGEST_PROMPT = 1550
_LONGEST_LIST = 150
_LONGEST_NAME = 55
_COSTLY = re.compile(r"[!-`{-~]")


@dataclass(frozen=True)
class Question:
    node: Node
    #: The prompt is the evidence, and then the request.
    evidence: str
    request: str
    #: The sentences of documents that the evidence holds.
    excerpts: tuple[str, ...]

    @property
    def prompt(self) -> str:
        return f"{self.evidence}\n\n{self.request}"

    def prompt_without(self, name: str) -> str:
        """For a second try, after a reply whose name was another's."""
        return f'{self.evidence}\n\nThe name "{name}" is taken, so be more specific. {self.request}'


def write_questions(documents: Documents, language: str | None) -> list[Question]:
    """Topics, groups and then subtopics. Not a remainder, a topic that the user named, or a group of one topic."""
    writer = _Writer(documents, language)
    topics = build_topic_nodes(documents.model)
    records = documents.model.topics
    asked = [topics[row] for row, topic in enumerate(records) if not topic.named_by_user and not topic.is_remainder]
    groups = [group for group in build_tree(documents.model) if len(group.children) > 1]
    users = {group.letter for group in documents.model.groups if group.named_by_user}
    return [
        *(writer.ask_about_topic(topic) for topic in asked),
        *(writer.ask_about_group(group, groups) for group in groups if group.id not in users),
        *(question for topic in topics for question in writer.ask_about_subtopics(topic)),
    ]


class _Writer:
    def __init__(self, documents: Documents, language: str | None) -> None:
        model = documents.model
        self._model = model
        self._language = language
        self._words = top_words(model, _WORDS)
        self._cosines = similarities(model.sums.counts, model.frequency)[0]
        self._typical = _gather_typical(documents)

    def ask_about_topic(self, topic: Node) -> Question:
        row = topic.row or 0
        nearest = np.argsort(-self._cosines[row], kind="stable").tolist()
        neighbours = [other for other in nearest if other != row and not self._model.topics[other].is_remainder]
        phrases = [text for text, _ in self._model.topics[row].phrases[:_PHRASES]]
        return self._compose(
            topic,
            neighbours=[self._sketch_topic(other) for other in neighbours[:_NEIGHBOURS]],
            facts=[*_list("Keywords", self._words[row]), *_list("Phrases", phrases)],
            excerpts=self._quote_topic(row, _EXCERPTS),
        )

    def ask_about_group(self, group: Node, groups: Sequence[Node]) -> Question:
        rows = [topic.row or 0 for topic in group.children]
        rows = [row for row in rows if not self._model.topics[row].is_remainder][:_MEMBERS]
        others = [other for other in groups if other is not group][:_NEIGHBOURS]
        return self._compose(
            group,
            neighbours=[_shorten(other.name, _LONGEST_NAME) for other in others],
            facts=["It holds these topics:", *(f"- {self._sketch_topic(row)}" for row in rows)],
            excerpts=[excerpt for row in rows[:_EXCERPTS] for excerpt in self._quote_topic(row, 1)],
        )

    def ask_about_subtopics(self, parent: Node) -> Iterator[Question]:
        """All below a topic or a subtopic."""
        parts = [child.subtopic for child in parent.children if child.subtopic]
        if not parts:
            return
        model = self._model
        topic = model.topics[parent.row or 0]
        words = list(find_telling_words(model, parts, _WORDS))
        within = [] if topic.is_remainder else [f"It is a part of: {self._sketch_topic(parent.row or 0)}"]
        sketches = [_sketch(part.name, own) for part, own in zip(parts, words, strict=True)]
        for place, (child, part) in enumerate(zip(parent.children, parts, strict=True)):
            # A file from before format 3 does not mark a merged topic's part that bears the user's name for it.
            has_users_name = part.named_by_user or (topic.named_by_user and part.name == topic.name)
            if not has_users_name:
                yield self._compose(
                    child,
                    neighbours=[sketch for at, sketch in enumerate(sketches) if at != place][:_NEIGHBOURS],
                    facts=[*within, *_list("Keywords", words[place])],
                    excerpts=self._typical.quote(child.id, part.dense(len(model.words)), _EXCERPTS),
                )
            yield from self.ask_about_subtopics(child)

    def _quote_topic(self, row: int, most: int) -> list[str]:
        return self._typical.quote(row, self._model.topic_word[row], most)

    def _sketch_topic(self, row: int) -> str:
        return _sketch(self._model.names[row], self._words[row])

    def _compose(self, node: Node, neighbours: list[str], facts: list[str], excerpts: list[str]) -> Question:
        """With as many of the excerpts as there is room for. Small models heed most what comes last."""
        kind = kind_of(node)
        lines = [f"Other {kind}s, from which its name must differ:", *(f"- {one}" for one in neighbours), ""]
        lines = [*(lines if neighbours else []), f"The {kind} to name", *facts]
        request = _write_request(node, self._language)
        room = _LONGEST_PROMPT - _size("\n".join([*lines, "Excerpts:", "", request]))
        shown = []
        for excerpt in excerpts:
            if (size := _size(f"- {excerpt}\n")) <= room:
                shown.append(excerpt)
                room -= size
        if shown:
            lines += ["Excerpts:", *(f"- {excerpt}" for excerpt in shown)]
        return Question(node, "\n".join(map(terminal_text, lines)), request, tuple(shown))


def kind_of(node: Node) -> str:
    return "group" if node.level == GROUPS else "subtopic" if node.level else "topic"


def _write_request(node: Node, language: str | None) -> str:
    """It ends in a plain question, without which a small model copies out the keywords."""
    request = "Reply with a heading of one to five words, as for a slide, that is true of most of the documents. "
    if node.level == 0:
        request += "On a second line, describe them in one short sentence of your own. "
    request += f"Write in {language or 'the language of the keywords'}, and write nothing else."
    return f"{request}\nWhat is the common subject of these documents?"


def _gather_typical(documents: Documents) -> TypicalTexts:
    """Topics are kept under their rows, and subtopics under their ids."""
    model = documents.model
    typical = TypicalTexts(model)
    deepest = TreeLevel(model, depth(model))
    subtopics = [node for topic in build_topic_nodes(model) for node, _ in topic.walk() if node.subtopic]
    for block in typical.watch(documents):
        if subtopics:
            ids = np.array([node.id if node else "" for node in deepest.place_block(block).nodes], str)
            typical.offer(block, _find_members(model, subtopics, ids))
    return typical


def _find_members(
    model: Fitted, subtopics: Sequence[Node], ids: np.ndarray
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each subtopic's id, the mask of its units and its words. `ids` has the deepest node of each unit."""
    for node in subtopics:
        members = np.isin(ids, [below.id for below, _ in node.walk()])
        if node.subtopic and members.any():
            yield node.id, members, node.subtopic.dense(len(model.words))


def _sketch(name: str, words: Sequence[str]) -> str:
    return f"{_shorten(name, _LONGEST_NAME)} ({_shorten(', '.join(words[:_FEW_WORDS]), _LONGEST_NAME)})"


def _list(title: str, items: Sequence[str]) -> list[str]:
    return [f"{title}: {_shorten(', '.join(items), _LONGEST_LIST)}"] if items else []


def _shorten(text: str, most: int) -> str:
    """To this size, and after a whole item if it is a list."""
    if _size(text) <= most:
        return text
    kept = sum(size <= most for size in accumulate(map(_size, text)))
    return text[:kept].rsplit(", ", 1)[0]


def _size(text: str) -> int:
    """About four to a token in any script: a byte of UTF-8 counts 1, and a capital, a digit or a sign counts 3."""
    return len(text.encode(errors="replace")) + 2 * len(_COSTLY.findall(text))
