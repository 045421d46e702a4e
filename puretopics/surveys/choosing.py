"""Which questions to code, under which short names, and with which earlier models."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, count

from puretopics.advice import Caution, Setting
from puretopics.errors import PureTopicsError
from puretopics.ingest.read.column_names import fold, match_label
from puretopics.ingest.read.questions import Findings, Question, describe_left, tell_apart, title_of
from puretopics.ingest.read.whole_table import WholeTable
from puretopics.notices import Notify, listed, quoted
from puretopics.surveys.folder import INDEX, KEY, Entry
from puretopics.surveys.matching import is_worded_alike, match_models


@dataclass(frozen=True)
class Choice:
    question: Question
    key: str
    #: The model whose codes are to be kept, and the one that the output folder has for the question.
    source: Entry | None = None
    present: Entry | None = None


class Chooser:
    """`earlier` are the models of an earlier wave's folder, and `present` those of the output folder."""

    def __init__(
        self, table: WholeTable, findings: Findings, earlier: Sequence[Entry], present: Sequence[Entry], notify: Notify
    ) -> None:
        self._table = table
        self._findings = findings
        self._earlier = earlier
        self._present = present
        self._notify = notify

    def choose(self, wanted: Sequence[str], joined: Sequence[str]) -> list[Choice]:
        """The questions that are `wanted`, and one of the `joined` columns. With neither, all that are open."""
        questions = self._list_open()
        choices = self._name(questions)
        if not (wanted or joined):
            self._tell_of_models(choices)
            return choices
        asked = [self._find(name, choices) for name in wanted]
        if joined:
            asked.append(self._join(joined, questions))
        added = [question for question in dict.fromkeys(asked) if question not in questions]
        everyone = [*questions, *added]
        choices = self._name(everyone)
        chosen = [choice for choice in choices if choice.question in asked]
        self._tell_of_rewording(chosen)
        return chosen

    def _list_open(self) -> list[Question]:
        """A question that has a model is open, however few or alike this wave's answers are."""
        found = self._findings.questions
        entries = [*self._earlier, *self._present]
        singles = tell_apart([self._make_question([name]) for name in self._findings.left])
        as_before = [
            Question(entry.title or self._make_question(entry.columns).title, entry.columns)
            for entry in entries
            if len(entry.columns) > 1 and set(entry.columns) <= self._findings.left.keys()
        ]
        boxes = {name for question in as_before for name in question.columns}
        others = list(dict.fromkeys([*as_before, *(one for one in singles if one.columns[0] not in boxes)]))
        known = match_models([*found, *others], entries)
        order = {name: place for place, name in enumerate(self._table.columns)}
        questions = [*found, *(question for question in others if question in known)]
        return sorted(questions, key=lambda question: order[question.columns[0]])

    def _name(self, questions: Sequence[Question]) -> list[Choice]:
        """A question keeps the key that it had."""
        earlier = match_models(questions, self._earlier)
        present = match_models(questions, self._present)
        reserved = {entry.key.lower() for entry in (*self._earlier, *self._present) if entry.key}
        taken: set[str] = set()
        choices = []
        for number, question in enumerate(questions, 1):
            source = earlier.get(question) or present.get(question)
            key = source and source.key
            if not key or key.lower() in taken:
                options = chain(_list_codes(question), (f"open{later}" for later in count(number)))
                key = next(option for option in options if option.lower() not in taken | reserved)
            taken.add(key.lower())
            choices.append(Choice(question, key, source, present.get(question)))
        return choices

    def _find(self, wanted: str, choices: Sequence[Choice]) -> Question:
        """By its key, its wording, one of its columns, its number in the list, or some of its words."""
        table = self._table
        for choice in choices:
            if fold(wanted) in (fold(choice.key), fold(choice.question.title)):
                return choice.question
        questions = [choice.question for choice in choices]
        if column := match_label(wanted, table.columns, table.labels):
            return next((one for one in questions if column in one.columns), None) or self._overrule(column)
        if wanted in map(str, range(1, len(questions) + 1)):
            return questions[int(wanted) - 1]
        others = [self._make_question([name]) for name in self._findings.left]
        for candidates in (questions, others):
            fitting = [question for question in candidates if fold(wanted) and fold(wanted) in fold(question.title)]
            if len(fitting) > 1:
                titles = listed((question.title for question in fitting), 6)
                raise PureTopicsError(f"{quoted(wanted)} is in several questions: {titles}. Give more of the wording.")
            if fitting:
                return fitting[0] if candidates is questions else self._overrule(fitting[0].columns[0])
        raise PureTopicsError(
            f"{table.source} has no question or column {quoted(wanted)}. ",
            f"Its open questions are {listed(question.title for question in questions)}. " if questions else "",
            "Give ",
            Setting("questions"),
            " a column's name, or some words of a question.",
        )

    def _overrule(self, column: str) -> Question:
        self._notify(f"{quoted(column)} seems to hold {self._findings.left[column]}, and is read as open text.")
        return self._make_question([column])

    def _join(self, names: Sequence[str], questions: Sequence[Question]) -> Question:
        columns = tuple(dict.fromkeys(require_labelled(self._table, name, "text_column") for name in names))
        return next((one for one in questions if one.columns == columns), None) or self._make_question(columns)

    def _make_question(self, columns: Sequence[str]) -> Question:
        return Question(" + ".join(title_of(name, self._table.labels) for name in columns), tuple(columns))

    def _tell_of_models(self, choices: Sequence[Choice]) -> None:
        self._tell_of_rewording(choices)
        used = {entry.path for choice in choices for entry in (choice.source, choice.present) if entry}
        for entry in (*self._earlier, *self._present):
            if entry.path not in used:
                subject = quoted(entry.title) if entry.title else listed(entry.columns) or "no column"
                remedy = f" If that was reworded, put the new wording in {INDEX}." if entry.title else ""
                self._notify(Caution(f"{entry.path} is not used. It was made for {subject}.{remedy}"))

    def _tell_of_rewording(self, choices: Sequence[Choice]) -> None:
        for choice in choices:
            source = choice.source
            if source and source.title and not is_worded_alike(choice.question, source):
                self._notify(
                    Caution(
                        f"{choice.key}: {choice.question.title!r} is taken for the earlier {source.title!r}, "
                        "which had the same column. If it is another question, give ",
                        Setting("refit", True),
                        ".",
                    )
                )


def require_labelled(table: WholeTable, wanted: str, setting: str) -> str:
    """The column with this name or label, or the only one with these words in either."""
    if column := match_label(wanted, table.columns, table.labels):
        return column
    titles = {name: title_of(name, table.labels) for name in table.columns}
    fitting = [name for name, title in titles.items() if fold(wanted) in fold(title)]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        fault = f"{quoted(wanted)} is in several columns of {table.source}: {listed(fitting, 10)}."
    else:
        fault = f"{table.source} has no column {quoted(wanted)}. Its columns are {listed(table.columns)}."
    raise PureTopicsError(fault, " Give one with ", Setting(setting), ".")


def refuse_closed(table: WholeTable, findings: Findings) -> PureTopicsError:
    return PureTopicsError(
        f"{table.source} has no open text. Its columns hold {describe_left(findings.left)}. ",
        "To code one all the same, name it with ",
        Setting("questions"),
        f": {listed(table.columns, 10)}.",
    )


def _list_codes(question: Question) -> list[str]:
    """The questionnaire's own code for it, if it has one: "Q5", also of the boxes "Q5_1" and "Q5_2"."""
    stem = os.path.commonprefix(question.columns).removesuffix("[SQ00").rstrip("_#")
    code = re.sub(r"[.#\[]", "_", stem).replace("]", "")
    return [code] if KEY.fullmatch(code) and len(code) > 1 else []
