"""Put the questions to a language model, and give a model the names that can be used."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from puretopics.errors import PureTopicsError
from puretopics.model.fitted import Fitted
from puretopics.notices import quoted
from puretopics.options import Progress
from puretopics.output.safe import terminal_text
from puretopics.output.standard_streams import Step
from puretopics.records import Subtopic
from puretopics.taxonomy.llm.questions import Question, kind_of
from puretopics.taxonomy.llm.replies import NoName, Reply, read_reply
from puretopics.taxonomy.llm.server import Server, ServerTrouble
from puretopics.taxonomy.tree import Node, build_topic_nodes

#: From a prompt to the reply.
Namer = Callable[[str], str]
#: After so many failures in a row that are not the questions' fault, the rest are not asked.
_PATIENCE = 3
_REMAINDER = "other"


@dataclass
class Answers:
    """By the ids of the tree."""

    accepted: dict[str, Reply] = field(default_factory=dict)
    #: Why the others keep their names, in words that follow "because".
    failures: dict[str, str] = field(default_factory=dict)
    #: Why the asking stopped early, if it did.
    stop: PureTopicsError | None = None


def ask(namer: Namer, questions: Sequence[Question], names: Mapping[str, str], progress: Progress) -> Answers:
    """`names` has the present name of everything in the tree, by its id. No new name is the same as another."""
    answers = Answers()
    replies = _collect(namer, {question: question.prompt for question in questions}, answers, progress)
    taken = _accept_distinct(replies, names, answers)
    if taken and answers.stop is None:
        again = {one: one.prompt_without(taken[one.node.id].name) for one in questions if one.node.id in taken}
        taken = _accept_distinct(_collect(namer, again, answers, progress), names, answers)
    for node_id, reply in taken.items():
        answers.failures[node_id] = f"the name {quoted(reply.name)} is taken"
    for question in questions:
        if question.node.id not in answers.accepted:
            answers.failures.setdefault(question.node.id, "the naming stopped early")
    return answers


def _collect(namer: Namer, prompts: Mapping[Question, str], answers: Answers, progress: Progress) -> dict[str, Reply]:
    """The replies that hold a name. Failures go into `answers`."""
    replies = {}
    troubles = 0
    for number, (question, prompt) in enumerate(prompts.items()):
        node = question.node
        progress(Step(f"Naming {kind_of(node)} {node.id}", number / len(prompts)))
        try:
            replies[node.id] = read_reply(_call(namer, prompt), question.excerpts)
            troubles = 0
        except NoName as failure:
            answers.failures[node.id] = failure.args[0]
            troubles = troubles + 1 if isinstance(failure, ServerTrouble) else 0
            if troubles == _PATIENCE:
                answers.stop = PureTopicsError(f"Gave up after {troubles} failures in a row: ", failure.args[0], ".")
                answers.stop.__cause__ = failure.__cause__
                break
        except PureTopicsError as error:
            answers.stop = error
            break
    return replies


def _call(namer: Namer, prompt: str) -> object:
    if isinstance(namer, Server):
        return namer(prompt)
    try:
        return namer(prompt)
    except Exception as error:  # The user's own function may raise anything, and the names so far are worth keeping.
        said = terminal_text(str(error))[:200]
        raise ServerTrouble(f"the function raised {type(error).__name__}({said!r})") from error


def _accept_distinct(replies: Mapping[str, Reply], names: Mapping[str, str], answers: Answers) -> dict[str, Reply]:
    """Accept each name that nothing else has, or that something else gives up. Returns the other replies."""
    present = {node_id: name.casefold() for node_id, name in names.items()}
    present |= {node_id: reply.name.casefold() for node_id, reply in answers.accepted.items()}
    waiting = dict(replies)

    def is_free(node_id: str) -> bool:
        name = waiting[node_id].name.casefold()
        return name == present[node_id] or name not in (_REMAINDER, *present.values())

    while (free := next(filter(is_free, waiting), None)) is not None:
        answers.accepted[free] = waiting.pop(free)
        present[free] = answers.accepted[free].name.casefold()
    return waiting


def apply_replies(model: Fitted, replies: Mapping[str, Reply]) -> Fitted:
    """A topic keeps its description unless the reply has one."""
    records = {}
    for row, (topic, node) in enumerate(zip(model.topics, build_topic_nodes(model), strict=True)):
        topic = replace(topic, subtopics=_rename_subtopics(node.children, replies))
        if reply := replies.get(node.id):
            topic = replace(topic, name=reply.name, description=reply.description or topic.description)
        records[row] = topic
    groups = tuple(
        replace(group, name=replies[group.letter].name) if group.letter in replies else group for group in model.groups
    )
    return replace(model.with_topics(records), groups=groups)


def _rename_subtopics(nodes: Iterable[Node], replies: Mapping[str, Reply]) -> tuple[Subtopic, ...]:
    return tuple(
        replace(
            node.subtopic,
            name=replies[node.id].name if node.id in replies else node.name,
            parts=_rename_subtopics(node.children, replies),
        )
        for node in nodes
        if node.subtopic
    )
