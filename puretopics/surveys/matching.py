"""Tell which question of this wave an earlier model was made for."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from puretopics.ingest.read.column_names import fold
from puretopics.ingest.read.questions import Question
from puretopics.surveys.folder import Entry

_NUMBERING = re.compile(r"^(?:Q\s?)?\d{1,3}[a-z]?\s?[-.):]\s+", re.IGNORECASE)
#: A question that keeps its code and this much of its wording was reworded. With less, the code went to another.
_REWORDED = 0.6


def match_models(questions: Sequence[Question], entries: Sequence[Entry]) -> dict[Question, Entry]:
    """By the wording, which outlasts a new order of the questions; and then by the columns."""
    found: dict[Question, Entry] = {}
    for is_match in (_is_same, is_worded_alike, _has_same_code):
        for entry in entries:
            fitting = [question for question in questions if question not in found and is_match(question, entry)]
            if len(fitting) == 1 and entry not in found.values():
                found[fitting[0]] = entry
    return found


def is_worded_alike(question: Question, entry: Entry) -> bool:
    """But for its number, case and punctuation."""
    return entry.title is not None and _reduce(question.title) == _reduce(entry.title)


def _is_same(question: Question, entry: Entry) -> bool:
    return question.title == entry.title


def _has_same_code(question: Question, entry: Entry) -> bool:
    if set(map(fold, question.columns)) != set(map(fold, entry.columns)):
        return False
    if (
        entry.title is None
        or _is_only_code(entry.title, entry.columns)
        or _is_only_code(question.title, question.columns)
    ):
        return True
    return SequenceMatcher(None, _reduce(question.title), _reduce(entry.title), autojunk=False).ratio() >= _REWORDED


def _is_only_code(title: str, columns: Sequence[str]) -> bool:
    return all(title in name for name in columns)


def _reduce(title: str) -> str:
    return re.sub(r"[!-/:-@\[-`{-~¿¡‘-”？：؟]", "", fold(_NUMBERING.sub("", title)))
