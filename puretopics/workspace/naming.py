"""Naming on request: by the rules or by a language model, with what to tell the user before and after."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from math import inf
from numbers import Real
from typing import Any, NamedTuple

from puretopics.advice import Caution, Message, Setting
from puretopics.documents.documents import Documents
from puretopics.errors import PureTopicsError
from puretopics.model.fitted import Fitted
from puretopics.model.inference import NO_TOPIC
from puretopics.model.journal import IN_MEMORY
from puretopics.notices import Notify, counted
from puretopics.options import Progress
from puretopics.output.safe import terminal_text
from puretopics.taxonomy.groups import list_groups
from puretopics.taxonomy.llm.asking import Answers, Namer, apply_replies, ask
from puretopics.taxonomy.llm.questions import Question, kind_of, write_questions
from puretopics.taxonomy.llm.server import Server
from puretopics.taxonomy.renaming import rename_by_rules
from puretopics.taxonomy.tree import Node, build_topic_nodes, build_tree

#: The seconds that a server has for a reply, unless the user gives others.
TIMEOUT = 60
_LONGEST_LANGUAGE = 40
#: A notice lists so many of the ids that it is about.
_LISTED = 12


@dataclass(frozen=True)
class NamingRequest:
    #: None for the rules, the name of a server's model, or a function.
    namer: str | Namer | None = None
    llm_url: str | None = None
    llm_timeout: float | None = None
    name_language: str | None = None
    dry_run: bool = False

    def __post_init__(self) -> None:
        has_server = isinstance(self.namer, str) and bool(self.namer.strip())
        if not (self.namer is None or has_server or callable(self.namer)):
            raise PureTopicsError(
                Setting("namer"), " must name a server's model, or in Python be a function of a prompt."
            )
        for name in ("llm_url", "llm_timeout"):
            if getattr(self, name) is not None and not has_server:
                raise PureTopicsError(Setting(name), " is for a server. Name its model with ", Setting("namer"), ".")
        seconds = self.llm_timeout
        if seconds is not None and not (isinstance(seconds, Real) and 0 < seconds < inf):
            raise PureTopicsError(Setting("llm_timeout"), f" must be a number of seconds above 0, not {seconds!r}.")
        self._check_language()

    def _check_language(self) -> None:
        language = self.name_language
        if language is None:
            return
        if self.namer is None:
            raise PureTopicsError(
                Setting("name_language"),
                " needs a language model: the rules cannot translate. Give ",
                Setting("namer"),
                ".",
            )
        if not (
            isinstance(language, str) and language.isprintable() and 0 < len(language.strip()) <= _LONGEST_LANGUAGE
        ):
            raise PureTopicsError(Setting("name_language"), " must be the name of a language, such as German.")

    def describe(self, naming: "Naming") -> dict[str, Any]:
        """For the journal. The server's address stays out of it, for it may hold a secret."""
        if self.namer is None:
            return {}
        namer = self.namer.strip() if isinstance(self.namer, str) else IN_MEMORY
        language = {"name_language": self.name_language} if self.name_language else {}
        return {"namer": namer, "names": list(naming.suggested), **language}

    def make_namer(self) -> Namer | None:
        """Raises what would keep a server from being asked, so that the input is not read in vain."""
        if not isinstance(self.namer, str):
            return self.namer
        server = Server(self.namer.strip(), self.llm_url, min(float(self.llm_timeout or TIMEOUT), 86_400))
        if not self.dry_run:
            server.check_ready()
        return server


class Change(NamedTuple):
    id: str
    old: str
    new: str
    #: Why the name was left as it was, if there is a reason to give.
    remark: str


@dataclass(frozen=True)
class Naming:
    model: Fitted
    #: For each topic, then each group of several, then each subtopic. Empty if a dry run asked nobody.
    changes: Sequence[Change] = ()
    #: What such a dry run would have sent.
    unsent: Sequence[Question] = ()
    #: The names that a language model gave to topics.
    suggested: Sequence[str] = ()

    def write_prompts(self) -> Iterator[str]:
        for question in self.unsent:
            yield f"=== {kind_of(question.node).capitalize()} {question.node.id} ===\n{question.prompt}\n"

    def write_changes(self) -> Iterator[str]:
        for change in self.changes:
            yield terminal_text(f"{change.id}: {change.old} -> {change.new}")


def name_topics(
    documents: Documents, namer: Namer | None, request: NamingRequest, notify: Notify, progress: Progress
) -> Naming:
    """Raises if a language model was asked, and gave no name at all."""
    if not any((block.answers.rows != NO_TOPIC).any() for block in documents):
        raise PureTopicsError(
            "No document has a topic, so there is nothing to name from. Is this the model's kind of text?"
        )
    before = replace(documents.model, groups=list_groups(documents.model))
    if namer is None:
        progress("Naming")
        after = rename_by_rules(documents)
        return Naming(after, _list_changes(before, after, {}))
    questions = write_questions(documents.after_edit(before), request.name_language)
    if not questions:
        notify(Caution("There is nothing to name: every topic has a name of yours, or is the remainder."))
        return Naming(before, _list_changes(before, before, {}))
    notify(_announce(namer, questions, dry_run=request.dry_run))
    if request.dry_run:
        return Naming(before, unsent=questions)
    with namer if isinstance(namer, Server) else nullcontext():
        answers = ask(namer, questions, {node.id: node.name for node in _list_nodes(before)}, progress)
    _tell_of_failures(answers, notify)
    after = apply_replies(before, answers.accepted)
    suggested = [reply.name for node_id, reply in answers.accepted.items() if node_id.isdecimal()]
    return Naming(after, _list_changes(before, after, answers.failures), suggested=suggested)


def _announce(namer: Namer, questions: Sequence[Question], *, dry_run: bool) -> str:
    """Text that is about to leave the machine is told of even where notices are not shown."""
    kinds = [kind_of(question.node) for question in questions]
    subjects = ", ".join(counted(kinds.count(kind), kind) for kind in dict.fromkeys(kinds))
    excerpts = {excerpt for question in questions for excerpt in question.excerpts}
    size = sum(len(question.prompt) for question in questions)
    where = namer.describe() if isinstance(namer, Server) else "your function"
    notice = (
        f"{'Would send' if dry_run else 'Sending'} {counted(len(questions), 'prompt')} ({subjects}) to {where}. "
        f"In {size:,} characters they hold the present names, top words and phrases, and "
        f"{counted(len(excerpts), 'excerpt')} of your documents."
    )
    is_leaving = isinstance(namer, Server) and not namer.is_local
    return Caution(notice) if is_leaving or dry_run else notice


def _tell_of_failures(answers: Answers, notify: Notify) -> None:
    if answers.stop is not None and not answers.accepted:
        error = PureTopicsError(answers.stop.message, " No name was changed.")
        raise error from answers.stop.__cause__
    by_reason: dict[str, list[str]] = {}
    for node_id, reason in answers.failures.items():
        by_reason.setdefault(reason, []).append(node_id)
    notices = []
    for reason, ids in by_reason.items():
        listed = ", ".join(ids[:_LISTED]) + (f" and {len(ids) - _LISTED:,} more" if ids[_LISTED:] else "")
        notices.append(Caution(f"Kept the old name of {listed} because ", reason, "."))
    if not answers.accepted:
        raise PureTopicsError("No reply could be used.", *(Message(" ", notice) for notice in notices[:3]))
    if answers.stop is not None:
        notify(Caution(answers.stop.message))
    for notice in notices:
        notify(notice)
    if bare := sum(node_id.isdecimal() and not reply.description for node_id, reply in answers.accepted.items()):
        notify(f"Kept the old description of {counted(bare, 'topic')}: the reply had none, or quoted a document.")


def _list_nodes(model: Fitted) -> list[Node]:
    """All that has a name of its own."""
    by_row = build_topic_nodes(model)
    topics = [by_row[row] for row in model.listed_rows]
    groups = [group for group in build_tree(model) if len(group.children) > 1]
    return [*topics, *groups, *(node for topic in topics for node, _ in topic.walk() if node.subtopic)]


def _list_changes(before: Fitted, after: Fitted, failures: Mapping[str, str]) -> list[Change]:
    old = {node.id: node.name for node in _list_nodes(before)}
    remarks = dict.fromkeys(failures, "kept")
    remarks |= {str(topic.number): "yours" for topic in after.topics if topic.named_by_user}
    remarks |= {group.letter: "yours" for group in after.groups if group.named_by_user}
    return [Change(node.id, old.get(node.id, ""), node.name, remarks.get(node.id, "")) for node in _list_nodes(after)]
