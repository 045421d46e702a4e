"""Find a survey's open questions among the columns of a table."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from puretopics.ingest.read.boxes import join_boxes
from puretopics.ingest.read.column_kinds import FEW_ANSWERS, Kind, count_answers, judge_column, share, split_options
from puretopics.ingest.read.question_titles import asks, is_label, marks_survey_tool, tidy

Columns = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Question:
    #: Its wording, or else its code. No two of a table have the same.
    title: str
    #: Its boxes.
    columns: tuple[str, ...]


@dataclass(frozen=True)
class Findings:
    questions: list[Question]
    #: What each of the other columns holds.
    left: dict[str, Kind]


def find_questions(columns: Columns, labels: Mapping[str, str]) -> Findings:
    titles = {name: title_of(name, labels) for name in columns}
    kinds = {name: judge_column(name, titles[name], cells) for name, cells in columns.items()}
    kinds |= dict.fromkeys(_find_sparse_choices(columns, kinds), Kind.CHOICES)
    possible = {name: titles[name] for name in columns if _may_be_box(kinds[name], columns[name])}
    questions = [
        Question(title, names)
        for title, names in join_boxes(possible, columns)
        if any(kinds[name] is Kind.OPEN for name in names)
    ]
    used = {name for question in questions for name in question.columns}
    return Findings(tell_apart(questions), {name: kind for name, kind in kinds.items() if name not in used})


def title_of(name: str, labels: Mapping[str, str]) -> str:
    return tidy(labels.get(name, "")) or tidy(name) or name


def tell_apart(questions: Sequence[Question]) -> list[Question]:
    """Questions with the same title, such as "Please explain", get their first column after it."""
    times = Counter(question.title for question in questions)
    return [
        replace(question, title=f"{question.title} ({question.columns[0]})") if times[question.title] > 1 else question
        for question in questions
    ]


def describe_left(left: Mapping[str, Kind]) -> str:
    """Such as "tick boxes (6), numbers (1)"."""
    return ", ".join(f"{kind} ({times:,})" for kind, times in Counter(left.values()).most_common())


def is_survey(names: Iterable[str], labels: Mapping[str, str]) -> bool:
    """Whether the header is a questionnaire's: a survey tool wrote it, or much of it asks something."""
    names = list(names)
    asking = [title for name in names if asks(title := title_of(name, labels))]
    is_spelled_out = any(title.endswith(("?", "？", "؟")) and not is_label(title) for title in asking)
    fewest = max(1 if is_spelled_out else 2, len(names) / 4)
    return any(map(marks_survey_tool, names)) or len(asking) >= fewest


def _find_sparse_choices(columns: Columns, kinds: Mapping[str, Kind]) -> list[str]:
    """Columns with too few answers to show their options, which they share with other columns."""
    picked = (count_answers(columns[name]) for name, kind in kinds.items() if kind in (Kind.CHOICES, Kind.TICKS))
    options = {
        option
        for answers in picked
        for answer, times in answers.items()
        if times > 1
        for option in split_options(answer)
    }
    return [
        name
        for name, kind in kinds.items()
        if kind in (Kind.OPEN, Kind.NAMES, Kind.PLACES)
        and share(count_answers(columns[name]), lambda answer: options.issuperset(split_options(answer))) >= 0.7
    ]


def _may_be_box(kind: Kind, cells: Sequence[str]) -> bool:
    """A box with few or short answers may not look open by itself, but is so if its neighbours are."""
    if kind in (Kind.OPEN, Kind.EMPTY, Kind.NAMES):
        return True
    answers = count_answers(cells)
    return kind is Kind.CHOICES and (answers.total() < FEW_ANSWERS or len(answers) >= FEW_ANSWERS)
